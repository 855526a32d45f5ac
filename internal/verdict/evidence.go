package verdict

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/format"
)

// outlierModel is a model of how many rows show a symbol that is not the word's.
type outlierModel struct {
	share  float64 // share of the rows
	weight float64 // its share of the false-alarm bound
}

// oneCopy is the model for one copy with a few bad rows.
func oneCopy() outlierModel { return outlierModel{0.03, 0.99} }

// twoCopies is the model for two copies that were averaged or interleaved.
func twoCopies() outlierModel { return outlierModel{0.5, 0.01} }

func outlierModels() [2]outlierModel { return [2]outlierModel{oneCopy(), twoCopies()} }

// factor returns a row's likelihood ratio, given its e-value for a symbol.
func (m outlierModel) factor(eValue float64) float64 { return m.share + (1-m.share)*eValue }

// gain returns the same in nats.
func (m outlierModel) gain(eValue float64) float64 { return math.Log(m.factor(eValue)) }

// repeatCorrelation is the correlation above which two rows that are asked for the
// same symbol count as one. It is three deviations of that of unrelated rows.
const repeatCorrelation = 0.2

// hypothesis is one run of symbols held against a span of the received word.
type hypothesis struct {
	received *received
	rows     span
	symbols  []int // for each of the rows
	width    int   // a row may show any of so many symbols, from its own up
	outliers outlierModel
}

// eValue returns the e-value for the hypothesis in the i-th of its rows.
func (h hypothesis) eValue(i int) float64 {
	row, total := &h.received.soft[h.rows.first+i], 0.0
	for offset := range h.width {
		total += row.eValue(h.symbols[i]+offset, h.received.channel)
	}
	return total / float64(h.width)
}

func (h hypothesis) gain(row int) float64 { return h.outliers.gain(h.eValue(row - h.rows.first)) }

// strongest returns the part of some rows with the most evidence after its penalty,
// by Kadane's maximum-subarray algorithm.
func (h hypothesis) strongest(rows span) span {
	n := len(h.received.soft)
	best, bestSum := span{}, math.Inf(-1)
	first, sum := rows.first, math.Inf(-1)
	edge, inside := boundaryPenalties(n)
	penalty := func(boundary int) float64 {
		if boundary == 0 || boundary == n {
			return edge
		}
		return inside
	}
	for row := rows.first; row < rows.end; row++ {
		if fresh := -penalty(row); fresh > sum {
			first, sum = row, fresh
		}
		sum += h.gain(row)
		if closed := sum - penalty(row+1); closed > bestSum {
			best, bestSum = span{first, row + 1}, closed
		}
	}
	return best
}

// evidence returns the nats by which a span speaks for the hypothesis, after the
// penalties for the span and the outlier model. A row that repeats an earlier one is
// not independent of it, and can only count against.
func (h hypothesis) evidence(rows span) float64 {
	total := math.Log(h.outliers.weight) - spanPenalty(rows, len(h.received.soft))
	var earlier [format.Alphabet][]*softRow
	for row := rows.first; row < rows.end; row++ {
		current, gain, symbol := &h.received.soft[row], h.gain(row), h.symbols[row-h.rows.first]
		if gain > 0 && !current.erased {
			if repeats(current, earlier[symbol], symbol) {
				continue
			}
			earlier[symbol] = append(earlier[symbol], current)
		}
		total += gain
	}
	return total
}

func repeats(row *softRow, earlier []*softRow, symbol int) bool {
	for _, other := range earlier {
		if correlation(row, other, symbol) > repeatCorrelation {
			return true
		}
	}
	return false
}

// errors counts the rows of a span whose best symbol is not the hypothesis's.
func (h hypothesis) errors(rows span) (count int) {
	for row := rows.first; row < rows.end; row++ {
		if s := &h.received.soft[row]; !s.erased && s.best != h.symbols[row-h.rows.first] {
			count++
		}
	}
	return count
}

// roughEvidence returns the evidence of the best run of rows, or of them all as one of
// two copies. It is a quick test with nothing penalised or discounted, and it
// ignores the hypothesis's outlier model.
func (h hypothesis) roughEvidence() float64 {
	// Products take the place of sums of logarithms; a result above huge is
	// as good as any.
	const huge = 1e250
	best, run, all := 1.0, 1.0, 1.0
	for i := range h.rows.length() {
		eValue := h.eValue(i)
		run = max(run, 1) * oneCopy().factor(eValue)
		all *= twoCopies().factor(eValue)
		if best = max(best, run); best > huge || all > huge {
			break
		}
	}
	return math.Log(max(best, all*twoCopies().weight))
}
