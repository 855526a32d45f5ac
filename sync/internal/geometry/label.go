package geometry

import (
	"math"
	"math/cmplx"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// SourceRate reads the label beside the pilot, and returns the symbols a second
// of the source. turns holds the pilot expected in each row of residuals, and
// measured is the clip's own rate, known to within a share of doubt. It is favoured. The
// result is 0 if the source had no standard rate or the label is too faint.
func (s *Searcher) SourceRate(residuals dsp.Matrix, turns []complex64, v video.View, measured, doubt float64) float64 {
	weights, sum := dsp.NewMatrix(2, len(turns)), dsp.NewMatrix(2, residuals.Cols)
	for t, turn := range turns {
		weights.Row(0)[t], weights.Row(1)[t] = real(turn), -imag(turn)
	}
	dsp.MatMul(sum, weights, residuals)
	f, pilot := s.fieldAt(sum, 0), s.signals.Pilot[:]
	amplitudes := s.demodulator.amplitudes(f, v, pilot)
	mean := aligned(v, amplitudes, pilot) / video.PilotWaves
	noise := power(amplitudes...)/video.PilotWaves - power(mean)
	amplitudes = s.demodulator.amplitudes(f, v, s.signals.Labels[0][:])

	// Log-likelihoods, in nats.
	const benefit, margin = 4, 6
	var rate float64
	best, second := math.Inf(-1), math.Inf(-1)
	for label := range s.signals.Labels {
		match := aligned(v, amplitudes, s.signals.Labels[label][:])
		likelihood := 2 * video.LabelAmplitude() * real(match*cmplx.Conj(mean)) / noise
		if label == 0 || math.Abs(video.LabelRate(label)/measured-1) < 3e-4+doubt {
			likelihood += benefit
		}
		if likelihood > best {
			rate, best, second = video.LabelRate(label), likelihood, best
		} else {
			second = max(second, likelihood)
		}
	}
	if best-second >= margin {
		return rate
	}
	return 0
}
