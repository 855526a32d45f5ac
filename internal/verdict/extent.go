package verdict

import "math"

// report returns the match that is told of a named candidate. Evidence may rest on all of
// a piece though the mark fills only a part, so the stretch is narrowed to its extent.
func (t trial) report() Match {
	t.rows = t.extent()
	m := t.match()
	m.Support = t.evidence
	return m
}

// extent returns the trial's rows, less the ends that speak against the mark. With x the
// score of a row's symbol and w the row's weight, the mark's amplitude is about
// μ·w, where μ = Σ w·x / Σ w². The log-likelihood ratio of half that amplitude is
//
//	Σ (μ/2)·w·x − (μ/2)²·w²/2
//
// and Kadane's algorithm finds the stretch with the most. Taking half keeps an end
// at which the mark is only fainter.
func (t trial) extent() span {
	// An end is cut off only if that gains cutNats. The second pass has a truer μ.
	const cutNats, passes = 4, 2
	symbols, best := t.against().symbols, t.rows
	terms := func(row int) (product, power float64) {
		soft := &t.soft[row]
		return float64(soft.weight) * limitedScore(soft.levels[symbols[row]]), float64(soft.weight) * float64(soft.weight)
	}
	cut := func(boundary, edge int) float64 {
		if boundary == edge {
			return 0
		}
		return cutNats
	}
	for range passes {
		var products, powers float64
		for row := best.first; row < best.end; row++ {
			product, power := terms(row)
			products, powers = products+product, powers+power
		}
		if !(products > 0) {
			break
		}
		half, first, sum, most := products/powers/2, t.rows.first, math.Inf(-1), math.Inf(-1)
		for row := t.rows.first; row < t.rows.end; row++ {
			if fresh := -cut(row, t.rows.first); fresh > sum {
				first, sum = row, fresh
			}
			product, power := terms(row)
			sum += half*product - half*half*power/2
			if closed := sum - cut(row+1, t.rows.end); closed > most {
				best, most = span{first, row + 1}, closed
			}
		}
	}
	return best
}
