// Package geometry finds how a clip's picture lies on the source, from the
// pilot alone.
//
// The pilot is a few plane waves that all turn at one rate, so it is a few
// peaks in the power spectrum of the residuals, wherever the picture was cut.
// The search first lays every scale, angle and mirror image over those peaks,
// at the cost of one look-up a wave. For the best, the waves' phases then give
// the translation and tell a true view from chance.
package geometry

import (
	"math"
	"math/cmplx"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// Searcher searches residuals on one grid. It is not safe for concurrent use.
type Searcher struct {
	signals     *video.Signals
	grid        video.Grid
	demodulator *demodulator
	// These are large, and are made when first needed.
	turned   dsp.Matrix // for each rate a real row and an imaginary one
	spectrum *spectrum
}

// NewSearcher returns a Searcher for the signals.
func NewSearcher(s *video.Signals, g video.Grid) *Searcher {
	return &Searcher{signals: s, grid: g, demodulator: newDemodulator(g)}
}

// Found is a view under which the pilot is present.
type Found struct {
	View video.View
	// Tried is the number of views and rates that it was picked from.
	Tried float64
}

// rates are the turns a frame at which one pass looks for the pilot.
type rates [dsp.RunLength]float64

// commonRates are those of the usual holds, conversions and speeds.
func commonRates() rates {
	// In symbols a frame. A held symbol turns in steps, which have overtones
	// at 1±6j times the rate; the second line has the strongest of those.
	r := rates{
		1, 1. / 2, 2, 1. / 3, 1. / 4, 1. / 8, 5. / 4, 4. / 5, 6. / 5, 5. / 6, 25. / 24, 24. / 25, 2. / 5, 5. / 12, 3. / 5, 12. / 25, 3. / 2, 3. / 4, 11. / 10,
		5. / 2, 5. / 3, 7. / 3, 7. / 4, 11. / 4, 5. / 8, 7. / 8, 11. / 8, 7. / 5, 35. / 16, 25. / 16, 21. / 10, 35. / 24,
	}
	for i := range r {
		r[i] /= video.PilotPeriod
	}
	return r
}

// evenRates are spaced evenly above low, up to high.
func evenRates(low, high float64) rates {
	var r rates
	for i := range r {
		r[i] = low + (high-low)*float64(i+1)/float64(len(r))
	}
	return r
}

// Search looks for the pilot in residuals, one frame a row, cheapest first.
// With compound set it also tries a rotation and a change of shape together.
func (s *Searcher) Search(residuals dsp.Matrix, compound bool) (Found, bool) {
	if s.spectrum == nil {
		s.turned, s.spectrum = dsp.NewMatrix(2*len(rates{}), residuals.Cols), newSpectrum(s.grid)
	}
	middle := func(frames int) dsp.Matrix {
		frames = min(frames, residuals.Rows)
		return residuals.Part((residuals.Rows-frames)/2, 0, frames, residuals.Cols)
	}
	// A pass over even rates may span only as many frames as keep their phase
	// between two of them. The short pass also copes with a wandering rate.
	const fastest = 0.42
	passes := []struct {
		frames   dsp.Matrix
		rates    rates
		compound bool
	}{
		{residuals, commonRates(), compound},
		{middle(112), evenRates(0, fastest/2), false},
		{middle(112), evenRates(fastest/2, fastest), false},
		{middle(32), evenRates(0, fastest), compound},
	}
	var tried float64
	for _, pass := range passes {
		s.turn(pass.frames, pass.rates)
		families := []family{simpleShapes}
		if pass.compound {
			families = append(families, compoundShapes)
		}
		for _, shapes := range families {
			candidates, count := s.spectrum.scan(&s.signals.Pilot, shapes)
			tried += count
			if view, ok := s.confirm(candidates); ok {
				return Found{view, tried * translations}, true
			}
		}
	}
	return Found{}, false
}

// turn sums the frames at each rate, and takes the power spectra of the sums.
func (s *Searcher) turn(frames dsp.Matrix, r rates) {
	weights := dsp.NewMatrix(s.turned.Rows, frames.Rows)
	for i, rate := range r {
		for t := range frames.Rows {
			sin, cos := math.Sincos(-2 * math.Pi * rate * float64(t))
			weights.Row(2 * i)[t], weights.Row(2*i + 1)[t] = float32(cos), float32(sin)
		}
	}
	dsp.MatMul(s.turned, weights, frames)
	s.spectrum.fill(func(rate int) field { return s.fieldAt(s.turned, rate) })
}

// fieldAt returns rows 2i and 2i+1 of m as a complex picture.
func (s *Searcher) fieldAt(m dsp.Matrix, i int) field {
	shape := func(data []float32) dsp.Matrix {
		return dsp.Matrix{Rows: s.grid.Rows, Cols: s.grid.Cols, Stride: s.grid.Cols, Data: data}
	}
	return field{re: shape(m.Row(2 * i)), im: shape(m.Row(2*i + 1))}
}

// Coherence is how many of the pilot's waves, in effect, agree in phase. Noise
// reaches about 12 at its best translation.
const (
	promisingCoherence = 12.5
	trueCoherence      = 17
)

// confirm returns the best of the candidates whose phases agree.
func (s *Searcher) confirm(candidates []candidate) (video.View, bool) {
	var best fit
	for _, c := range candidates {
		f := s.fieldAt(s.turned, c.rate)
		amplitudes := s.demodulator.amplitudes(f, c.view, s.signals.Pilot[:])
		// An overtone may turn backwards, which looks like the picture upside
		// down and with its phases negated.
		for range 2 {
			view, coherence := s.demodulator.locate(c.view, amplitudes, s.signals.Pilot[:])
			if coherence >= promisingCoherence {
				if refined := s.demodulator.refine(f, view, s.signals.Pilot[:]); refined.coherence > best.coherence {
					best = refined
				}
			}
			f.conjugate = true
			c.view = c.view.After(video.View{XX: -1, YY: -1})
			for k, a := range amplitudes {
				amplitudes[k] = cmplx.Conj(a)
			}
		}
		if best.coherence > video.PilotWaves*3/4 {
			break
		}
	}
	return best.view, best.coherence >= trueCoherence
}
