package audio

import (
	"math"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// peakLikelihood says how much likelier a peak is where a symbol begins than elsewhere.
type peakLikelihood struct {
	ratio, log [peakSteps * 8]float32
}

// peakSteps is the number of table entries to a standard deviation.
const peakSteps = 32

// component is one term of a mixture: a mean size of the true pattern's correlation,
// and the share of symbols that have it.
type component struct{ mean, share float64 }

// newPeakLikelihood tabulates the likelihood ratio of the largest size of 256 normal values,
// when one has a mean drawn from the components. The remaining share of symbols is lost.
func newPeakLikelihood(components ...component) *peakLikelihood {
	normal := func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
	o := new(peakLikelihood)
	for i := range o.ratio {
		peak, ratio := (float64(i)+0.5)/peakSteps, 1.0
		for _, g := range components {
			own := math.Exp(g.mean*(peak-g.mean/2)) / (2 * carrier.Chips)
			rival := normal(peak-g.mean) / normal(peak)
			ratio += g.share * (own + rival - 1)
		}
		// The ceiling keeps a few freak peaks from passing for a run of symbols.
		ratio = min(ratio, 60)
		if i == 0 {
			ratio = 0.98 // an erasure
		}
		o.ratio[i], o.log[i] = float32(ratio), float32(math.Log(ratio))
	}
	return o
}

func peakIndex(peak float32) int { return min(int(peak*peakSteps), peakSteps*8-1) }

// evidence returns the log-likelihood ratio of each peak, in buffer.
func (o *peakLikelihood) evidence(buffer, peaks []float32) []float32 {
	buffer = dsp.Resized(buffer, len(peaks))
	for i, peak := range peaks {
		buffer[i] = o.log[peakIndex(peak)]
	}
	return buffer
}

// jitter is the most ticks by which a change of tempo is expected to move a
// superframe from its even place: such tools splice the sound at matching waveforms.
const jitter = 14

// jitterWeight is the chance that a superframe has been moved by so many ticks.
func jitterWeight(ticks int) float32 {
	return float32(jitter+1-max(ticks, -ticks)) / ((jitter + 1) * (jitter + 1))
}

// jitteredEvidence is evidence for superframes that may have been moved by jitter, and that
// are as likely to have the peaks of one shape as of the other.
func (o *peakLikelihood) jitteredEvidence(buffer, one, other []float32, scratch *[]float32) []float32 {
	*scratch = dsp.Resized(*scratch, len(one)+2*jitter)
	ratios := *scratch
	clear(ratios)
	for i, peak := range one {
		ratios[i+jitter] = (o.ratio[peakIndex(peak)] + o.ratio[peakIndex(other[i])]) / 2
	}
	buffer = dsp.Resized(buffer, len(one))
	clear(buffer)
	for d := -jitter; d <= jitter; d++ {
		dsp.Mix(buffer, buffer, ratios[jitter+d:], 1, jitterWeight(d))
	}
	for i, ratio := range buffer {
		buffer[i] = float32(math.Log(float64(ratio)))
	}
	return buffer
}
