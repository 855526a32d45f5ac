// Package subtract takes the original out of an aligned leak, and scores what is
// left against a key's patterns.
package subtract

import (
	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/sync/internal/align"
)

// Scores are the correlations of one frame.
type Scores struct {
	// Direct is of the leak less the original. It suits noise that is new in
	// each frame, as a camera's is.
	Direct video.Correlation
	// Change is of how that difference departs from its neighbours in time. It
	// suits an encoder's errors, which are carried along with the footage.
	Change video.Correlation
	// Coded is of the difference where an encoder has just renewed the picture, with
	// a little of Change. It suits heavy compression, and its scale is the same in every
	// frame, so that a frame which was only copied from another counts for little.
	Coded video.Correlation
	// Original is of the original alone, and shows a mark that it has itself.
	Original video.Correlation
	// Still is the same as Coded, in the still layer's band.
	Still format.StillSpectrum
}

// Score scores count consecutive frames, which pair may be asked for twice.
// view is the original's. opens says that the first is the leak's first, a key frame.
func Score(signals *video.Signals, g video.Grid, view video.View, count int, opens bool, pair func(frame int) align.Pair) []Scores {
	s := newSubtractor(g, video.NewCorrelator(signals, g, view))
	// What stays put, such as glare or an encoder's error in a still scene, is
	// not the mark.
	const enough = 60
	samples := min(count, enough)
	for i := range samples {
		s.predict(pair(i * count / samples))
		dsp.Mix3(s.fixed.Data, s.fixed.Data, s.leak.Data, s.prediction.Data, 1, 1/float32(samples), -1/float32(samples))
	}
	scores := make([]Scores, count)
	for frame := range scores {
		p := pair(frame)
		s.predict(p)
		s.expectMark(p)
		scores[frame].Direct = s.correlate(s.direct())
		s.flow.Advance(p.Original)
		if frame > 0 {
			s.innovate()
			s.estimateCodedShare()
			s.whiten(s.leakChange, changeFloor)
			s.whiten(s.originalChange, changeFloor)
		} else if opens {
			dsp.Affine(s.codedShare.Data, s.codedShare.Data, 0, 1)
		}
		scores[frame].Coded = s.correlate(s.coded())
		s.correlator.Still(&scores[frame].Still)
		if frame > 0 {
			s.credit(s.leakChange, &scores[frame].Change, &scores[frame-1].Change)
			s.credit(s.originalChange, &scores[frame].Original, &scores[frame-1].Original)
		}
		s.leak, s.leakBefore = s.leakBefore, s.leak
		s.prediction, s.predictionBefore = s.predictionBefore, s.prediction
	}
	return scores
}

// credit counts a change for the later of two frames, and against the earlier.
func (s *subtractor) credit(change dsp.Matrix, later, earlier *video.Correlation) {
	*later = s.correlate(change)
	s.flow.Follow(change, change, -1)
	back := s.correlate(change)
	dsp.Mix(earlier.Scores[:], earlier.Scores[:], back.Scores[:], 1, -1)
	earlier.Pilot -= back.Pilot
}

// subtractor holds the working pictures. Those of the leak and its prediction
// have only the mark's band.
type subtractor struct {
	correlator                   *video.Correlator
	flow                         video.Flow
	terms                        [termCount]dsp.Matrix
	leak, prediction             dsp.Matrix
	leakBefore, predictionBefore dsp.Matrix
	leakChange, originalChange   dsp.Matrix
	inherited                    dsp.Matrix // the last frame's difference, moved along the motion
	codedShare, fixed, amplitude dsp.Matrix
	a, b, c, scratch             dsp.Matrix
}

func newSubtractor(g video.Grid, c *video.Correlator) *subtractor {
	s := &subtractor{correlator: c, flow: video.NewFlow(g)}
	for _, m := range []*dsp.Matrix{
		&s.leak, &s.prediction, &s.leakBefore, &s.predictionBefore, &s.leakChange, &s.originalChange,
		&s.inherited, &s.codedShare, &s.fixed, &s.amplitude, &s.a, &s.b, &s.c, &s.scratch,
	} {
		*m = g.NewMatrix()
	}
	for i := range s.terms {
		s.terms[i] = g.NewMatrix()
	}
	return s
}

// expectMark sets amplitude to about what an embedder gives each point: more
// where the original has more detail.
func (s *subtractor) expectMark(p align.Pair) {
	a := s.amplitude.Data
	copy(a, p.Original.Data)
	dsp.Smooth(s.amplitude, s.scratch, 1)
	dsp.Mix(a, p.Original.Data, a, 1, -1)
	dsp.Mul(a, a, a)
	dsp.Sqrt(a, a)
	dsp.Smooth(s.amplitude, s.scratch, 1)
	dsp.Erode(s.amplitude, s.scratch)
	dsp.Smooth(s.amplitude, s.scratch, 1)
	dsp.Sqrt(a, a)
	const flat, most = 0.6, 3.4
	dsp.Clamp(a, a, 1, flat, 0, most)
	dsp.Mul(a, a, p.Mask.Data)
}

// correlate scores m, weighted by the expected mark.
func (s *subtractor) correlate(m dsp.Matrix) video.Correlation {
	dsp.Mul(s.a.Data, m.Data, s.amplitude.Data)
	return s.correlator.Correlate(s.a)
}

// direct returns the whitened difference, until the next step.
func (s *subtractor) direct() dsp.Matrix {
	dsp.Mix3(s.c.Data, s.leak.Data, s.prediction.Data, s.fixed.Data, 1, -1, -1)
	s.whiten(s.c, directFloor)
	return s.c
}

// innovate sets the changes to what the previous frame does not foretell.
func (s *subtractor) innovate() {
	leak, original := s.leakChange.Data, s.originalChange.Data
	s.flow.Follow(s.leakChange, s.leakBefore, 1)
	s.flow.Follow(s.originalChange, s.predictionBefore, 1)
	dsp.Mix(s.inherited.Data, leak, original, 1, -1)
	dsp.Mix(leak, s.leak.Data, leak, 1, -1)
	dsp.Mix(original, s.prediction.Data, original, 1, -1)

	// An encoder passes on the original's changes in some places and skips them
	// in others, so the share to take away is fitted around each point.
	const usual, prior, most = 0.4, 1, 1.2 // prior is the power that usual counts for
	share, power := s.a.Data, s.b.Data
	dsp.Mul(share, leak, original)
	dsp.Mul(power, original, original)
	dsp.Blur(s.a, s.scratch, 3)
	dsp.Blur(s.b, s.scratch, 3)
	dsp.Affine(share, share, 1, prior*usual)
	dsp.Affine(power, power, 1, prior)
	dsp.Div(share, share, power)
	dsp.Clamp(share, share, -1, 0, -most, 0)
	dsp.MulAdd(leak, share, original)
}

// estimateCodedShare finds how much of each place an encoder coded anew, from 0 to 1.
// One that codes the share g of its prediction's error takes away that share of the
// error which it inherited. So g is the local regression of the change on that error.
// After x264 at CRF 40, weighting by it raised the score on 14 films by 40%.
func (s *subtractor) estimateCodedShare() {
	const prior = 0.3 // a power, which keeps g near 0 where there is no error to judge by
	g, power := s.codedShare.Data, s.b.Data
	dsp.Mul(g, s.leakChange.Data, s.inherited.Data)
	dsp.Mul(power, s.inherited.Data, s.inherited.Data)
	dsp.Blur(s.codedShare, s.scratch, 3)
	dsp.Blur(s.b, s.scratch, 3)
	dsp.Affine(power, power, 1, prior)
	dsp.Div(g, g, power)
	dsp.Clamp(g, g, -1, 0, 0, 1)
}

// coded returns the whitened difference, weighted by the coded share, until the next step.
func (s *subtractor) coded() dsp.Matrix {
	const changeWeight = 0.12 // by least squares, on the same films
	dsp.Mix(s.c.Data, s.leak.Data, s.prediction.Data, 1, -1)
	s.whiten(s.c, directFloor)
	dsp.Mul(s.c.Data, s.c.Data, s.codedShare.Data)
	dsp.Mix(s.c.Data, s.c.Data, s.leakChange.Data, 1, changeWeight)
	return s.c
}

// The floors are in squared grey levels. Where an encoder left the picture alone
// there is no noise, but no mark either, so quiet places must not count for much.
const directFloor, changeFloor = 1.2, 2.5

// whiten divides m by its local power.
func (s *subtractor) whiten(m dsp.Matrix, floor float32) {
	s.localPower(m, floor)
	dsp.Div(m.Data, m.Data, s.b.Data)
}

// localPower sets b to m's local power in the mark's band, plus a floor.
func (s *subtractor) localPower(m dsp.Matrix, floor float32) {
	power := s.b.Data
	copy(power, m.Data)
	dsp.Smooth(s.b, s.scratch, 1)
	dsp.Mul(power, power, power)
	dsp.Blur(s.b, s.scratch, 3)
	dsp.Affine(power, power, 1, floor)
}
