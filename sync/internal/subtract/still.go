package subtract

import (
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/sync/internal/align"
)

// stillFloor is lower than a clip's, since a picture's encoder skips nothing.
const stillFloor = 0.25

// ScoreStill scores one picture. It has no neighbours, so only Direct and Still are set.
//
// The main layer is the strongest noise in the still layer's band. It is taken out
// first, by interference cancellation, as the pattern that scores best.
func ScoreStill(signals *video.Signals, g video.Grid, view video.View, p align.Pair) (scores Scores) {
	s := newSubtractor(g, video.NewCorrelator(signals, g, view))
	s.predict(p)
	s.expectMark(p)
	scores.Direct = s.correlate(s.direct())

	rest, pattern := s.leakChange, s.originalChange
	dsp.Mix(rest.Data, s.leak.Data, s.prediction.Data, 1, -1)
	modulator := video.NewModulator(signals, g, view)
	modulator.Symbol(pattern, slices.Index(scores.Direct.Scores[:], slices.Max(scores.Direct.Scores[:])))
	s.cancel(rest, pattern, p.Mask, true)
	for _, wave := range modulator.Pilot {
		s.cancel(rest, wave, p.Mask, false)
	}
	s.whiten(rest, stillFloor)
	dsp.Mul(rest.Data, rest.Data, p.Mask.Data)
	s.correlator.Correlate(rest)
	s.correlator.Still(&scores.Still)
	return scores
}

// cancel subtracts a signal from m. Its gain is fitted by least squares, over the
// picture and, if local is set, around each point too.
func (s *subtractor) cancel(m, signal, mask dsp.Matrix, local bool) {
	shape, weighted := s.fixed, s.c
	dsp.Mul(shape.Data, signal.Data, s.amplitude.Data)
	s.highPass(shape, mask)
	copy(weighted.Data, shape.Data)
	s.localPower(m, stillFloor)
	dsp.Div(weighted.Data, weighted.Data, s.b.Data)
	power := dsp.Dot(weighted.Data, shape.Data) + 1e-9
	dsp.Mix(m.Data, m.Data, shape.Data, 1, -dsp.Dot(weighted.Data, m.Data)/power)
	if !local {
		return
	}
	// A wider window follows the mask less well, and a narrower one fits the noise.
	const octaves, prior = 4, 0.3
	dsp.Mul(s.a.Data, weighted.Data, m.Data)
	dsp.Mul(s.b.Data, weighted.Data, shape.Data)
	dsp.Blur(s.a, s.scratch, octaves)
	dsp.Blur(s.b, s.scratch, octaves)
	dsp.Affine(s.b.Data, s.b.Data, -1, -prior*power/float32(len(m.Data)))
	dsp.Div(s.a.Data, s.a.Data, s.b.Data)
	dsp.MulAdd(m.Data, s.a.Data, shape.Data)
}
