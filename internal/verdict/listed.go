package verdict

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

// Listed is the verdict on a list.
type Listed struct {
	// Evidence is in nats, after all penalties but that for the list's length, for
	// each payload that was given. An innocent's reaches x with a chance below e⁻ˣ.
	Evidence []float64
	// Threshold is the evidence that names a candidate.
	Threshold float64
}

// How a list's share of the bound is shared out.
const (
	// The first round gets most. Later ones, after the named candidates have been
	// cancelled, share laterRounds, and 1% is kept for stopping early.
	firstRound, laterRounds = 0.9, 0.09
	// sumShare goes to the sum over all placed pieces, if there are any, and the
	// rest to any choice of pieces.
	sumShare = 0.7
)

const (
	// Candidates are tested jointly while a quick estimate of their evidence is
	// within shortfall nats of the threshold, until maxFailures have failed.
	shortfall, maxFailures = 12, 16
	// maxShortlist bounds the candidates that one round can name.
	maxShortlist = 256
	// noEvidence is reported for a candidate that nothing was held against.
	noEvidence = -20
)

// Verdict weighs the tallies of all streams of one leak, and calls Record for the
// matches of each candidate that it names. Unless all is set, that is only the
// likeliest. It uses the tallies up.
func (l *List) Verdict(all bool) Listed {
	r := &round{List: l, evidence: slices.Repeat([]float32{noEvidence}, len(l.words)), named: map[int]bool{}}
	for _, t := range l.tallies {
		r.pieces, r.added = append(r.pieces, t.pieces...), r.added+t.added
	}
	for n := 0; len(r.pieces) > 0; n++ {
		if r.penalty = -math.Log(firstRound); n > 0 {
			r.penalty = -math.Log(laterRounds / float64(n*(n+1)))
		}
		fits := r.run(all)
		if !all || len(fits) == 0 {
			break
		}
		for _, f := range fits {
			f.cancel(l)
		}
	}
	out := Listed{Threshold: l.threshold, Evidence: make([]float64, len(l.index))}
	for i, c := range l.index {
		out.Evidence[i] = float64(r.evidence[c])
	}
	return out
}

// round is one pass over the candidates that are not yet named.
type round struct {
	*List
	pieces   []*piece
	added    int
	penalty  float64 // for the round
	evidence []float32
	named    map[int]bool
}

// choice is a candidate's best fit in one piece.
type choice struct {
	*piece
	fit
}

// run names whom it can, and returns their fits.
func (r *round) run(all bool) (fits []fit) {
	estimates := r.estimate()
	for c := range r.named {
		estimates[c] = float32(math.Inf(-1))
	}
	shortlist := highest(estimates, maxShortlist)
	if far := slices.IndexFunc(shortlist, func(c int) bool { return float64(estimates[c]) < r.threshold-shortfall }); far >= 0 {
		shortlist = shortlist[:far]
	}
	free, known := r.choices(shortlist)
	failures := 0
	for i, c := range shortlist {
		evidence, chosen := r.weigh(free[i], known[i])
		if evidence < r.threshold {
			r.evidence[c] = max(r.evidence[c], float32(evidence))
			if failures++; failures == maxFailures {
				break
			}
			continue
		}
		if r.evidence[c] = float32(evidence); len(r.named) > 0 && !all {
			continue
		}
		r.named[c] = true
		for _, one := range chosen {
			m := one.match(r.List)
			m.LogFalseAlarm = math.Log(format.FalseAlarmLimit) + r.threshold - evidence
			one.Record(m)
			fits = append(fits, one.fit)
		}
	}
	return fits
}

// penalties returns that of the sum over all placed pieces, that of a free choice
// of pieces, and that of each piece in such a choice. Over all subsets of n pieces,
// the products of the weights w = 2^(1/n) − 1 add up to 1.
func (r *round) penalties() (sum, subset, each float64) {
	sum, subset = r.penalty-math.Log(sumShare), r.penalty
	if slices.ContainsFunc(r.pieces, func(p *piece) bool { return p.placed }) {
		subset -= math.Log(1 - sumShare)
	}
	return sum, subset, -math.Log(math.Exp2(1/float64(r.added)) - 1)
}

// estimate returns about the evidence that each candidate would get from all the
// pieces together. It raises r.evidence to what the best piece gives alone, as far
// as that is below the threshold.
func (r *round) estimate() []float32 {
	_, subset, each := r.penalties()
	count := len(r.words)
	subsets, best, scores := make([]float32, count), make([]float32, count), make([]float32, count)
	stillScores := make([]float32, count)
	// The still layer is summed as one more kind.
	var sums [kindCount + 1][]float32
	var powers [kindCount + 1]float64
	add := func(kind Kind, weight float32, scores []float32) {
		if sums[kind] == nil {
			sums[kind] = make([]float32, count)
		}
		dsp.Mix(sums[kind], sums[kind], scores, 1, weight)
		powers[kind] += float64(weight) * float64(weight)
	}
	for _, p := range r.pieces {
		known := slices.Repeat([]float32{float32(math.Inf(-1))}, count)
		copy(best, known)
		for _, o := range p.observations {
			table := o.filters(r.List)
			r.each(func(c int) {
				f := o.bestFit(r.List, table, c, false)
				best[c] = max(best[c], float32(f.evidence-each))
				if len(o.found) > 0 && f.observation != nil && !slices.Contains(o.Known, f.place) {
					f = o.bestFit(r.List, table, c, true)
				}
				if float32(f.evidence) > known[c] {
					known[c], scores[c], stillScores[c] = float32(f.evidence), float32(f.score), float32(f.stillScore)
				}
			})
		}
		for c, nats := range best {
			subsets[c] += max(nats, 0)
			if alone := nats - float32(subset-math.Log1p(-spanShare)); float64(alone) < r.threshold {
				r.evidence[c] = max(r.evidence[c], alone)
			}
		}
		if first := p.observations[0]; p.placed {
			add(p.kind, norm(first.soft), scores)
			if still := newStillFilter(first.Still); still != nil {
				add(kindCount, float32(still.norm), stillScores)
			}
		}
	}
	for c := range subsets {
		var sum float64
		for kind, power := range powers {
			if power > 0 {
				sum += math.Pow(max(float64(sums[kind][c]), 0), 2) / power / 2
			}
		}
		subsets[c] = max(subsets[c], float32(sum))
	}
	return subsets
}

// choices returns each candidate's best fit in each piece: at any place, and at the
// known places of the placed pieces.
func (r *round) choices(candidates []int) (free, known [][]choice) {
	free, known = make([][]choice, len(candidates)), make([][]choice, len(candidates))
	for _, p := range r.pieces {
		var tables []filters
		for i, c := range candidates {
			best := [2]fit{{evidence: math.Inf(-1)}, {evidence: math.Inf(-1)}}
			for k, o := range p.observations {
				if i == 0 {
					tables = append(tables, o.filters(r.List))
				}
				for onlyKnown := range best {
					if f := o.bestFit(r.List, tables[k], c, onlyKnown == 1); f.evidence > best[onlyKnown].evidence {
						best[onlyKnown] = f
					}
				}
			}
			if best[0].observation != nil {
				free[i] = append(free[i], choice{p, best[0]})
			}
			if p.placed {
				known[i] = append(known[i], choice{p, best[1]})
			}
		}
	}
	return free, known
}

// weigh returns a candidate's evidence, the better of its two tests, and the fits
// that show where it is. A candidate that an observation refuses has none.
func (r *round) weigh(free, known []choice) (evidence float64, shown []choice) {
	sumPenalty, subsetPenalty, each := r.penalties()
	for i := range free {
		free[i].fit = free[i].trimmed(r.List)
	}
	slices.SortStableFunc(free, byEvidence)
	var chosen []choice
	for _, next := range free {
		if next.evidence > each && !slices.ContainsFunc(chosen, next.overlaps) {
			next.penalty += each
			chosen = append(chosen, next)
		}
	}
	evidence = r.joint(chosen) - subsetPenalty
	// A place is reported where chance would hardly give it.
	const sureNats, sureScore = 5, 2.5
	shown = r.surest(chosen, func(c choice) bool { return c.evidence > sureNats })
	if sum := r.joint(known) - sumPenalty; sum > evidence {
		if slices.SortStableFunc(known, byEvidence); evidence < r.threshold {
			shown = nil
		}
		for _, next := range r.surest(known, func(c choice) bool { return max(c.score, c.stillScore) > sureScore }) {
			if !slices.ContainsFunc(shown, next.overlaps) {
				shown = append(shown, next)
			}
		}
		evidence = sum
	}
	if len(shown) == 0 || !shown[0].accepts(shown[0].match(r.List)) {
		return noEvidence, nil
	}
	return evidence, shown
}

func byEvidence(a, b choice) int { return cmp.Compare(b.evidence, a.evidence) }

// surest returns the first of the choices, and those others that are sure.
func (r *round) surest(choices []choice, sure func(choice) bool) (kept []choice) {
	for i, c := range choices {
		if i == 0 || sure(c) {
			kept = append(kept, c)
		}
	}
	return kept
}

func (r *round) joint(choices []choice) float64 {
	if len(choices) == 0 {
		return math.Inf(-1)
	}
	var fits [kindCount][]fit
	for _, c := range choices {
		fits[c.kind] = append(fits[c.kind], c.fit)
	}
	return jointFit(r.List, fits)
}

// overlaps reports whether two choices read mostly the same part of one stream.
func (c choice) overlaps(other choice) bool {
	start, end := c.seconds()
	otherStart, otherEnd := other.seconds()
	return c.tally == other.tally && min(end, otherEnd)-max(start, otherStart) > min(end-start, otherEnd-otherStart)/2
}

func (c choice) seconds() (start, end float64) {
	row := (c.end - c.start) / float64(len(c.soft))
	return c.start + row*float64(c.rows.first), c.start + row*float64(c.rows.end)
}
