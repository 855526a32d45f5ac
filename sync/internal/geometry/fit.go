package geometry

import (
	"math"
	"math/cmplx"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// fit is a view and how well the pilot agrees with it.
type fit struct {
	view video.View
	// strength is |Σ amplitudes|²/waves, the log-likelihood ratio in nats if their noise
	// has a power of 1. coherence is how many waves, in effect, agree in phase.
	strength, coherence float64
}

func fitOf(v video.View, amplitudes []complex128, waves []video.Wave) fit {
	sum := power(aligned(v, amplitudes, waves))
	return fit{v, sum / float64(len(waves)), sum / (power(amplitudes...) + math.SmallestNonzeroFloat64)}
}

// refineShift moves the view to the nearest best translation.
func refineShift(v video.View, amplitudes []complex128, waves []video.Wave) fit {
	ascend([]*float64{&v.X, &v.Y}, 0.5, 0.03, func() float64 { return power(aligned(v, amplitudes, waves)) })
	return fitOf(v, amplitudes, waves)
}

// fitter fits views to the pilot in one field.
type fitter struct {
	demodulator *demodulator
	field       field
	rate        int // the field's, among those of its pass
	waves       []video.Wave
	weights     []float64
}

// whiten sets the waves' weights from the noise's power at each, and returns their weighted
// amplitudes. A wave that is far stronger than the rest lies on the footage, and is clipped.
func (f *fitter) whiten(v video.View, noise []float64) []complex128 {
	const leastLimit, ofMedian = 2.4, 1.8 // deviations of the noise, and a factor
	amplitudes, sizes := f.demodulator.amplitudes(f.field, v, f.waves), make([]float64, len(f.waves))
	for k, a := range amplitudes {
		sizes[k] = cmplx.Abs(a) / math.Sqrt(noise[k])
	}
	limit := max(leastLimit, ofMedian*dsp.Median(sizes))
	f.weights = make([]float64, len(f.waves))
	for k, a := range amplitudes {
		f.weights[k] = 1 / max(math.Sqrt(noise[k]), cmplx.Abs(a)/limit)
	}
	return f.weigh(amplitudes)
}

func (f *fitter) weigh(amplitudes []complex128) []complex128 {
	for k, weight := range f.weights {
		amplitudes[k] *= complex(weight, 0)
	}
	return amplitudes
}

func (f *fitter) amplitudes(v video.View) []complex128 {
	return f.weigh(f.demodulator.amplitudes(f.field, v, f.waves))
}

// at returns the fit of a view's shape, at the nearest best translation.
func (f *fitter) at(v video.View) fit { return refineShift(v, f.amplitudes(v), f.waves) }

// refine adjusts all six terms of the view until the pilot is strongest, and then takes back
// whatever the pilot does not call for. Terms that fit only noise would cost the symbols
// some of their score, and be reported as edits.
func (f *fitter) refine(v video.View) fit {
	best := fit{view: v}
	ascend([]*float64{&v.XX, &v.YY, &v.XY, &v.YX}, shapeStep/2, shapeStep/40, func() float64 {
		v.X, v.Y = best.view.X, best.view.Y
		tried := f.at(v)
		if tried.strength > best.strength {
			best = tried
		}
		return tried.strength
	})
	// A likelihood-ratio test. Two idle terms gain more than the first in one case of fifty,
	// and the second allows for a strong pilot, which the mask bends more than noise does.
	const nats, share = 4, 0.01
	prefer := func(simpler fit) {
		if simpler.strength > (1-share)*best.strength-nats {
			best = simpler
		}
	}
	for _, simplify := range []func(video.View) video.View{unrotated, unstretched, unscaled} {
		// Where the mark lies far from the centre, the translation has to move far as well.
		simpler := simplify(best.view)
		if simpler != best.view {
			located, _ := f.demodulator.locate(simpler, f.amplitudes(simpler), f.waves, maxShift)
			prefer(refineShift(located.view, f.amplitudes(simpler), f.waves))
		}
	}
	v = best.view
	v.X, v.Y = 0, 0
	prefer(fitOf(v, f.amplitudes(v), f.waves))
	return best
}

// unrotated returns the nearest view that runs along the grid's axes.
func unrotated(v video.View) video.View {
	if math.Abs(v.XX) > math.Abs(v.XY) {
		v.XY, v.YX = 0, 0
	} else {
		v.XX, v.YY = 0, 0
	}
	return v
}

// unstretched returns the nearest similarity.
func unstretched(v video.View) video.View {
	sign := math.Copysign(1, v.Det())
	cos, sin := (v.XX+sign*v.YY)/2, (v.YX-sign*v.XY)/2
	v.XX, v.XY, v.YX, v.YY = cos, -sign*sin, sin, sign*cos
	return v
}

// unscaled returns the view with a cell to each grid point.
func unscaled(v video.View) video.View {
	return v.After(video.View{XX: 1 / math.Hypot(v.XX, v.YX), YY: 1 / math.Hypot(v.XY, v.YY)})
}

// ascend is coordinate ascent. It changes the terms, one at a time and by ever smaller
// steps, while that raises the height.
func ascend(terms []*float64, step, leastStep float64, height func() float64) {
	const maxRounds = 24
	best := height()
	for round := 0; step >= leastStep && round < maxRounds; round++ {
		before := best
		for _, term := range terms {
			start := *term
			for _, direction := range []float64{1, -1} {
				*term = start + direction*step
				if h := height(); h > best {
					best = h
					break
				}
				*term = start
			}
		}
		if best == before {
			step /= 2
		}
	}
}
