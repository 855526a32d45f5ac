package verdict

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
)

const (
	// shortfall is how many nats a quick estimate may lie below the threshold, and its
	// candidate still be weighed in full.
	shortfall = 12
	// maxShortlist bounds the candidates that one round can name.
	maxShortlist = 256
)

// shortlist returns the candidates that this round may name, the likeliest first.
func (r *round) shortlist() []int {
	estimates := r.estimate()
	for c := range r.named {
		estimates[c] = float32(math.Inf(-1))
	}
	return slices.DeleteFunc(highest(estimates, maxShortlist), func(c int) bool { return float64(estimates[c]) < r.threshold-shortfall })
}

// estimate returns about the evidence that each candidate would get from the better
// of the two tests in [round.weigh]. It raises r.evidence to what the best entry gives
// alone, as far as that is below the threshold.
func (r *round) estimate() []float32 {
	_, subset, each := r.penalties()
	estimates := make([]float32, len(r.words))
	var sums, stillSums [kindCount]weightedSum
	for _, e := range r.entries {
		best, scores, stillScores := r.survey(e, each)
		for c, nats := range best {
			estimates[c] += max(nats, 0)
			if alone := nats - float32(subset-math.Log1p(-spanShare)); float64(alone) < r.threshold {
				r.evidence[c] = max(r.evidence[c], alone)
			}
		}
		if e.summed {
			first := e.detectors[slices.IndexFunc(e.detectors, func(d *detector) bool { return len(d.known) > 0 })]
			sums[e.kind].add(scores, norm(first.soft))
			if still := newStillFilter(first.stillFor(first.known[0])); still != nil {
				stillSums[e.kind].add(stillScores, float32(still.norm))
			}
		}
	}
	for c := range estimates {
		var nats float64
		for kind := range kindCount {
			nats += sums[kind].evidence(c) + stillSums[kind].evidence(c)
		}
		estimates[c] = max(estimates[c], float32(nats))
	}
	return estimates
}

// survey returns, for each candidate, its best evidence in an entry less a penalty,
// and both layers' scores at its best known place.
func (r *round) survey(e *entry, penalty float64) (best, scores, stillScores []float32) {
	best = slices.Repeat([]float32{float32(math.Inf(-1))}, len(r.words))
	bestKnown, scores, stillScores := slices.Clone(best), make([]float32, len(best)), make([]float32, len(best))
	for _, d := range e.detectors {
		bank := d.filterBank()
		r.each(func(c int) {
			known, anywhere := bank.bestTrials(c)
			best[c] = max(best[c], float32(anywhere.evidence-penalty))
			if float32(known.evidence) > bestKnown[c] {
				bestKnown[c], scores[c], stillScores[c] = float32(known.evidence), float32(known.score), float32(known.stillScore)
			}
		})
	}
	return best, scores, stillScores
}

// weightedSum adds up every candidate's scores z, each with a weight w.
type weightedSum struct {
	sums  []float32 // Σ w·z
	power float64   // Σ w²
}

func (s *weightedSum) add(scores []float32, weight float32) {
	if s.sums == nil {
		s.sums = make([]float32, len(scores))
	}
	dsp.Mix(s.sums, s.sums, scores, 1, weight)
	s.power += float64(weight) * float64(weight)
}

// evidence returns z²/2 for the joint score z, which is what the best tuning would give.
func (s *weightedSum) evidence(candidate int) float64 {
	if s.power == 0 {
		return 0
	}
	return math.Pow(max(float64(s.sums[candidate]), 0), 2) / s.power / 2
}

// highest returns the indexes of the highest values, the highest first.
func highest(values []float32, count int) (top []int) {
	for i, v := range values {
		if len(top) < count || v > values[top[count-1]] {
			at, _ := slices.BinarySearchFunc(top, v, func(other int, v float32) int { return cmp.Or(cmp.Compare(v, values[other]), -1) })
			top = slices.Insert(top[:min(len(top), count-1)], at, i)
		}
	}
	return top
}
