// Package geometry finds how a clip's picture lies on the source, from the
// pilot alone.
//
// The pilot is a few plane waves that all turn at one rate, so it is a few
// peaks in the power spectrum of the residuals, wherever the picture was cut.
// Acquisition has two stages. The noncoherent one lays every scale, angle and
// mirror image over those peaks, at the cost of one look-up a wave. For the likeliest,
// the coherent one takes the translation from the waves' phases, and tells a true view
// from chance. Both rank by likelihood times prior, so a common edit needs less of the pilot.
package geometry

import (
	"math"
	"math/cmplx"
	"slices"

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

// Found is the view under which the pilot is likeliest.
type Found struct {
	View video.View
	// Tried is the number of views and rates that it was picked from.
	Tried float64
	// LogOdds is the posterior log-odds that the pilot is there. Noise gives about 0.
	LogOdds float64
	// Rate is the symbols a frame at which it turns, either way, or an overtone of that. It is
	// 0 unless the view is believed.
	Rate float64
}

// The log-odds at which a view is worth refining, is believed, and may end the search.
const promisingLogOdds, believedLogOdds, sureLogOdds = -2, 7, 15

// pass is one look for the pilot.
type pass struct {
	frames   dsp.Matrix
	rates    rates
	families []family
	// candidates is how many views of a family go on to the coherent stage, at 0.3 ms each.
	candidates int
}

// Search looks for the pilot in residuals, one frame a row, cheapest first. A thorough search
// takes three times as long: it also tries a rotation and a change of shape together, and odd
// rates over more frames. The best view is returned even if it is not believed, as the symbols
// may yet bear it out.
func (s *Searcher) Search(residuals dsp.Matrix, thorough bool) (best Found, believed bool) {
	if s.spectrum == nil {
		s.spectrum = newSpectrum(s.grid)
	}
	middle := func(frames int) dsp.Matrix {
		frames = min(frames, residuals.Rows)
		return residuals.Part((residuals.Rows-frames)/2, 0, frames, residuals.Cols)
	}
	simple := []family{simpleShapes}
	all := simple
	if thorough {
		all = []family{simpleShapes, compoundShapes}
	}
	// A pass over even rates may span only as many frames as keep their phase
	// between two of them. The short pass also copes with a wandering rate.
	const fastest = 0.42
	passes := []pass{
		{residuals, commonRates(), all, 64},
		{middle(112), evenRates(0, fastest/2), simple, 16},
		{middle(112), evenRates(fastest/2, fastest), simple, 16},
		{middle(32), evenRates(0, fastest), all, 8},
	}
	if !thorough {
		passes = slices.Delete(passes, 1, 3)
	}
	best.LogOdds = math.Inf(-1)
	var chosen fitter
	var turns float64
	for _, p := range passes {
		s.turn(p.frames, p.rates)
		s.spectrum.fill(func(rate int) field { return s.fieldAt(s.turned, rate) })
		for _, shapes := range p.families {
			candidates, count := s.spectrum.scan(&s.signals.Pilot, shapes, &p.rates, p.candidates)
			best.Tried += count * translations
			f, c, logOdds := s.confirm(candidates, &p.rates, best.LogOdds)
			if logOdds > best.LogOdds {
				best.View, best.LogOdds, chosen, turns = f.view, logOdds, c, p.rates[c.rate].turns
			}
			// A strong pilot also shows under a view that is only partly right, but in few waves.
			if logOdds >= sureLogOdds && f.coherence > video.PilotWaves/2 {
				best.Rate = s.sharpenRate(residuals, chosen, best.View, turns)
				return best, true
			}
		}
	}
	if believed = best.LogOdds >= believedLogOdds; believed {
		best.Rate = s.sharpenRate(residuals, chosen, best.View, turns)
	}
	return best, believed
}

// sharpenRate returns the symbols a frame, near so many turns, at which the pilot is strongest.
// Footage that pans puts its noise on each wave at another rate, so the weighted waves give the
// rate where their plain sum, which a clock is fitted to, does not.
func (s *Searcher) sharpenRate(residuals dsp.Matrix, f fitter, v video.View, turns float64) (rate float64) {
	const reach = 0.008 // turns a frame: more than the step between even rates
	r, most := evenRates(turns-reach, turns+reach), 0.0
	s.turn(residuals, r)
	for i := range r {
		at := s.fieldAt(s.turned, i)
		f.field.re, f.field.im = at.re, at.im
		if strength := fitOf(v, f.amplitudes(v), f.waves).strength; strength > most {
			rate, most = r[i].turns*video.PilotPeriod, strength
		}
	}
	return rate
}

// turn sums the frames at each rate.
func (s *Searcher) turn(frames dsp.Matrix, r rates) {
	if s.turned.Data == nil {
		s.turned = dsp.NewMatrix(2*len(r), frames.Cols)
	}
	weights := dsp.NewMatrix(s.turned.Rows, frames.Rows)
	for i, rate := range r {
		for t := range frames.Rows {
			sin, cos := math.Sincos(-2 * math.Pi * rate.turns * float64(t))
			weights.Row(2 * i)[t], weights.Row(2*i + 1)[t] = float32(cos), float32(sin)
		}
	}
	dsp.MatMul(s.turned, weights, frames)
}

// fieldAt returns rows 2i and 2i+1 of m as a complex picture.
func (s *Searcher) fieldAt(m dsp.Matrix, i int) field {
	shape := func(data []float32) dsp.Matrix {
		return dsp.Matrix{Rows: s.grid.Rows, Cols: s.grid.Cols, Stride: s.grid.Cols, Data: data}
	}
	return field{re: shape(m.Row(2 * i)), im: shape(m.Row(2*i + 1))}
}

// confirm returns the candidate whose phases agree best, its fitter and its log-odds. It is refined if
// that may lift it above toBeat.
func (s *Searcher) confirm(candidates []candidate, r *rates, toBeat float64) (best fit, chosen fitter, logOdds float64) {
	// Only the first few are sought at every translation, and backwards.
	const few, backwardsPrior = 6, -2
	logOdds = math.Inf(-1)
	for rank, c := range candidates {
		f := fitter{demodulator: s.demodulator, field: s.fieldAt(s.turned, c.rate), rate: c.rate, waves: s.signals.Pilot[:]}
		amplitudes := f.whiten(c.view, s.spectrum.noiseAt(&s.signals.Pilot, c.view, c.rate))
		try := func(view video.View, reach, prior float64) {
			located, shiftPrior := s.demodulator.locate(view, amplitudes, f.waves, reach)
			if o := located.strength + prior + shiftPrior + orientationPrior(view) + r[c.rate].prior; o > logOdds {
				best, logOdds, chosen = located, o, f
			}
		}
		if rank >= few {
			try(c.view, nearShift, c.prior)
			continue
		}
		try(c.view, maxShift, c.prior)
		// A pilot that turns backwards, as some overtones do too, looks like the
		// picture upside down and with its phases negated.
		f.field.conjugate, amplitudes = true, slices.Clone(amplitudes)
		for k, a := range amplitudes {
			amplitudes[k] = cmplx.Conj(a)
		}
		try(c.view.After(video.View{XX: -1, YY: -1}), maxShift, c.prior+backwardsPrior)
	}
	if logOdds < promisingLogOdds || logOdds < toBeat/2 {
		return best, chosen, logOdds
	}
	// Refining gains about this many nats on noise.
	const overfit = 1.5
	refined := chosen.refine(best.view)
	return refined, chosen, logOdds + max(0, refined.strength-best.strength-overfit)
}
