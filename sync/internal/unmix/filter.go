// Package unmix finds a leak's sound in the original, and takes the original out
// of it as an echo canceller would. All its sound is one channel at
// [audio.WorkingRate]. It looks at the sound alone, and knows nothing of keys.
package unmix

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/cyclemark/cyclemark/internal/dsp"
)

// A channel is fitted as a filter of one of two lengths, in samples: one for
// codecs and equalisers, and one for the echoes of a room. Both begin earlyTaps
// before the direct sound.
const shortTaps, earlyTaps = 320, 64

// LongestEcho is how many samples of the original before the leak's beginning
// are of use.
const LongestEcho = 4800

// Separation is a leak taken apart. The sounds are all on the original's clock.
type Separation struct {
	Leak, Original []float32
	// Explained is the share of the leak's power that the original explains.
	Explained float64
	// prediction is the original as the leak's channel would pass it, and rest is
	// the leak less that. Both went backwards through the channel once more, which
	// gathers the mark's echoes into their place.
	prediction, rest []float32
}

// Separate takes the original out of a leak of the same length and clock. The
// leak is silent outside the samples from first up to end.
func Separate(leak, original []float32, first, end int) Separation {
	s := newSpectra(len(leak) + LongestEcho)
	// The fit heeds what is loud, and most of the mark is in the quieter treble.
	f := channelFitter{spectra: s, source: s.of(emphasised(original)), target: emphasised(leak), first: first, end: end}
	f.own = s.back(timesConj(f.source, f.source))[:LongestEcho]
	response, misfit := f.fit(shortTaps)
	if long, longMisfit := f.fit(min(LongestEcho, max(shortTaps, (end-first)/8))); longMisfit < 0.9*misfit {
		response, misfit = long, longMisfit
	}
	prediction := s.back(times(s.of(original), response))[:len(leak)]
	rest := make([]float32, len(leak))
	dsp.Mix(rest[first:end], leak[first:], prediction[first:], 1, -1)
	gathered := func(samples []float32) []float32 { return s.back(timesConj(s.of(samples), response))[:len(leak)] }
	return Separation{leak, original, 1 - misfit, gathered(prediction), gathered(rest)}
}

func emphasised(samples []float32) []float32 {
	out := make([]float32, len(samples))
	dsp.Mix(out[1:], samples[1:], samples, 1, -0.95)
	return out
}

// channelFitter fits the Wiener filter that turns a source into a target.
type channelFitter struct {
	spectra    spectra
	source     []complex128
	own        []float32 // the source's autocorrelation
	target     []float32
	first, end int
}

// fit returns the filter's spectrum, and the share of the target's power that it
// would leave on sound that it was not fitted to.
func (f channelFitter) fit(taps int) (response []complex128, misfit float64) {
	// The normal equations are Toeplitz but for the sound's ends, which a second
	// round mends.
	const rounds = 2
	size := f.spectra.size
	filter, rest := make([]float32, size), make([]float32, f.end)
	copy(rest[f.first:], f.target[f.first:])
	before := float64(dsp.Dot(rest, rest))
	for range rounds {
		cross, wanted := f.spectra.back(timesConj(f.spectra.of(rest), f.source)), make([]float64, taps)
		for i := range wanted {
			wanted[i] = float64(cross[(size+i-earlyTaps)%size])
		}
		for i, change := range solveToeplitz(f.own[:taps], wanted) {
			filter[(size+i-earlyTaps)%size] += float32(change)
		}
		response = f.spectra.of(filter)
		dsp.Mix(rest[f.first:], f.target[f.first:], f.spectra.back(times(f.source, response))[f.first:], 1, -1)
	}
	optimism := 1 + 3*float64(taps)/float64(f.end-f.first)
	return response, math.Min(1, optimism*(float64(dsp.Dot(rest, rest))+tiny)/(before+tiny))
}

// tiny is a power below that of any sound.
const tiny = 1e-15

// solveToeplitz solves T·x = b by Levinson's recursion, where T is symmetric and
// has the given first row. A little is added to the diagonal, for the
// frequencies that the sound lacks.
func solveToeplitz(row []float32, b []float64) []float64 {
	n := len(b)
	reversed := make([]float64, n) // ends with the diagonal
	for i, v := range row {
		reversed[n-1-i] = float64(v)
	}
	miss := reversed[n-1]*(1+1e-5) + tiny
	// backward solves the leading equations for a last unit of miss.
	x, backward, forward := make([]float64, n), make([]float64, n), make([]float64, n)
	backward[n-1], forward[0], x[0] = 1, 1, b[0]/miss
	for m := 1; m < n; m++ {
		lags := reversed[n-1-m : n-1]
		reflection := -floats.Dot(lags, forward[:m]) / miss
		tail := backward[n-1-m:]
		for i, f := range forward[:m+1] {
			forward[i], tail[i] = f+reflection*tail[i], tail[i]+reflection*f
		}
		miss *= 1 - reflection*reflection
		floats.AddScaled(x[:m+1], (b[m]-floats.Dot(lags, x[:m]))/miss, tail)
	}
	return x
}
