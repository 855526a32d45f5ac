package audio

import (
	"math"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

// jitteredScore is the size that the true pattern's correlation is expected to have
// at the right timing.
const jitteredScore = 4

// correlateJittered fills r.superframes[0] for superframes that a change of tempo has moved
// about, or stretched. It picks no timing: a pattern gets the logarithm of its
// likelihood, averaged over them all.
func (r *reader) correlateJittered(a timing) {
	r.superframes[0] = dsp.Resized(r.superframes[0], a.count)
	const batch = (batchFrames - 2*jitter - longestSuperframe) / longestSuperframe
	for first := 0; first < a.count; first += batch {
		origin := a.at(first) - longestSuperframe/2
		residual := r.frontEnd.whiten(frames{first: origin, spacing: 1, count: batchFrames, perHop: hopTicks, pitch: a.pitch})
		for i := first; i < min(first+batch, a.count); i++ {
			r.average(&r.superframes[0][i], residual, a.at(i)+a.period/2-origin, a)
		}
	}
}

// average fills dst for the superframe whose middle is near the given row of the residual.
func (r *reader) average(dst *carrier.Correlations, residual dsp.Matrix, middle float64, a timing) {
	var c carrier.Correlations
	var sums [format.Alphabet]float64
	for _, hop := range []float64{hopTicks / a.pitch, a.period / carrier.SuperframeHops} {
		for d := -jitter; d <= jitter; d++ {
			r.patterns.Correlate(&c, residual, middle+float64(d)-hop*(carrier.SuperframeHops-1)/2+0.5, hop)
			norm := c.Norm()
			for pattern := 0; pattern < len(c) && norm > 0; pattern++ {
				if v := c[pattern]; v*v > 2*norm*norm { // the rest add next to nothing
					sums[pattern] += float64(jitterWeight(d)) * math.Exp(jitteredScore*math.Abs(float64(v/norm)))
				}
			}
		}
	}
	var mean float32
	for pattern, sum := range sums {
		dst[pattern] = float32(math.Log(sum + 1))
		mean += dst[pattern] / format.Alphabet
	}
	dsp.Affine(dst[:], dst[:], 1, -mean)
}
