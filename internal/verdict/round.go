package verdict

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/format"
)

// Outcome is the verdict on a list.
type Outcome struct {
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
	// sumShare goes to the sum over all summed entries, if there are any, and the
	// rest to any choice of entries.
	sumShare = 0.7
)

const (
	// maxFailures is how many of a shortlist may fail before the rest are passed over.
	maxFailures = 16
	// noEvidence is reported for a candidate that nothing was held against.
	noEvidence = -20
)

// Verdict weighs the tallies of all streams of one leak, and calls Record for the
// matches of each candidate that it names. Unless all is set, that is only the
// likeliest. With all, it is successive interference cancellation: each round takes
// out those that it named, until one names nobody. It uses the tallies up.
func (l *List) Verdict(all bool) Outcome {
	r := &round{List: l, evidence: slices.Repeat([]float32{noEvidence}, len(l.words)), named: map[int]bool{}}
	for _, t := range l.tallies {
		r.entries, r.added = append(r.entries, t.entries...), r.added+t.added
	}
	for n := 0; len(r.entries) > 0; n++ {
		if r.penalty = -math.Log(firstRound); n > 0 {
			r.penalty = -math.Log(laterRounds / float64(n*(n+1)))
		}
		recorded := r.run(all)
		if !all || len(recorded) == 0 {
			break
		}
		for _, t := range recorded {
			t.cancel()
		}
	}
	out := Outcome{Threshold: l.threshold, Evidence: make([]float64, len(l.index))}
	for i, c := range l.index {
		out.Evidence[i] = float64(r.evidence[c])
	}
	return out
}

// round is one pass over the candidates that are not yet named.
type round struct {
	*List
	entries  []*entry
	added    int     // entries, those that were dropped included
	penalty  float64 // for the round
	evidence []float32
	named    map[int]bool
}

// run names whom it can, and returns the trials that it recorded.
func (r *round) run(all bool) (recorded []trial) {
	shortlist := r.shortlist()
	summed, anywhere := r.trials(shortlist)
	failures := 0
	for i, c := range shortlist {
		evidence, shown := r.weigh(summed[i], anywhere[i])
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
		for _, t := range shown {
			m := t.report()
			m.LogFalseAlarm = math.Log(format.FalseAlarmLimit) + r.threshold - evidence
			t.record(m)
		}
		recorded = append(recorded, shown...)
	}
	return recorded
}

// trials returns each candidate's best trial in each entry: at the known places of
// the summed entries, and at any place of all.
func (r *round) trials(candidates []int) (summed, anywhere [][]trial) {
	summed, anywhere = make([][]trial, len(candidates)), make([][]trial, len(candidates))
	if len(candidates) == 0 {
		return summed, anywhere
	}
	for _, e := range r.entries {
		var banks []filterBank
		for _, d := range e.detectors {
			banks = append(banks, d.filterBank())
		}
		for i, c := range candidates {
			bestKnown, best := noTrial(), noTrial()
			for _, bank := range banks {
				known, other := bank.bestTrials(c)
				bestKnown, best = better(bestKnown, known), better(best, other)
			}
			if best.detector != nil {
				anywhere[i] = append(anywhere[i], best)
			}
			if e.summed {
				summed[i] = append(summed[i], bestKnown)
			}
		}
	}
	return summed, anywhere
}

// penalties returns that of the sum over all summed entries, that of a free choice
// of entries, and that of each entry in such a choice. Over all subsets of n entries,
// the products of the weights w = 2^(1/n) − 1 add up to 1.
func (r *round) penalties() (sum, subset, each float64) {
	sum, subset = r.penalty-math.Log(sumShare), r.penalty
	if slices.ContainsFunc(r.entries, func(e *entry) bool { return e.summed }) {
		subset -= math.Log(1 - sumShare)
	}
	return sum, subset, -math.Log(math.Exp2(1/float64(r.added)) - 1)
}

// weigh returns a candidate's evidence, and the trials that show where it is. It is the
// better of two tests. The sum over all summed entries suits a faint mark in all of a
// leak, and the best subset of entries suits a mark in a part of it. A candidate that
// an observation refuses has no evidence.
func (r *round) weigh(summed, anywhere []trial) (evidence float64, shown []trial) {
	sumPenalty, subsetPenalty, each := r.penalties()
	subset := bestSubset(anywhere, each)
	evidence = combinedEvidence(subset) - subsetPenalty
	// A place is reported where chance would hardly give it.
	const sureNats, sureScore = 5, 2.5
	shown = surest(subset, func(t trial) bool { return t.evidence > sureNats })
	if sum := combinedEvidence(summed) - sumPenalty; sum > evidence {
		if slices.SortStableFunc(summed, byEvidence); evidence < r.threshold {
			shown = nil
		}
		for _, t := range surest(summed, func(t trial) bool { return max(t.score, t.stillScore) > sureScore }) {
			if !slices.ContainsFunc(shown, t.overlaps) {
				shown = append(shown, t)
			}
		}
		evidence = sum
	}
	if len(shown) == 0 || !shown[0].accepted() {
		return noEvidence, nil
	}
	return evidence, shown
}

// bestSubset trims the trials, and greedily takes those that overlap no better one
// and are worth the penalty for taking one more.
func bestSubset(trials []trial, penalty float64) (subset []trial) {
	for i := range trials {
		trials[i] = trials[i].trimmed()
	}
	slices.SortStableFunc(trials, byEvidence)
	for _, t := range trials {
		if t.evidence > penalty && !slices.ContainsFunc(subset, t.overlaps) {
			t.penalty += penalty
			subset = append(subset, t)
		}
	}
	return subset
}

func byEvidence(a, b trial) int { return cmp.Compare(b.evidence, a.evidence) }

// surest returns the first of the trials, and those others that are sure.
func surest(trials []trial, sure func(trial) bool) (kept []trial) {
	for i, t := range trials {
		if i == 0 || sure(t) {
			kept = append(kept, t)
		}
	}
	return kept
}
