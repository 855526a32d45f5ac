package unmix

import (
	"math"
	"math/bits"
	"math/cmplx"

	"github.com/mjibson/go-dsp/fft"
	"github.com/mjibson/go-dsp/window"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
)

// spectra convolves and correlates through FFTs of one size. A spectrum holds the
// frequencies from 0 to half the rate.
type spectra struct{ size int }

// newSpectra returns transforms of at least the given size.
func newSpectra(size int) spectra { return spectra{1 << bits.Len(uint(size-1))} }

// of returns the spectrum of the samples, padded with silence.
func (s spectra) of(samples []float32) []complex128 {
	padded := make([]complex128, s.size)
	for i, v := range samples {
		padded[i] = complex(float64(v), 0)
	}
	return fft.FFT(padded)[:s.size/2+1]
}

// back returns the sound of a spectrum.
func (s spectra) back(spectrum []complex128) []float32 {
	// For a real signal, the inverse transform is the forward one of the conjugate.
	whole, samples := make([]complex128, s.size), make([]float32, s.size)
	for i, z := range spectrum {
		whole[(s.size-i)%s.size], whole[i] = z, cmplx.Conj(z)
	}
	for i, z := range fft.FFT(whole) {
		samples[i] = float32(real(z) / float64(s.size))
	}
	return samples
}

// times returns the spectrum of a convolution.
func times(a, b []complex128) []complex128 {
	product := make([]complex128, len(a))
	for i := range product {
		product[i] = a[i] * b[i]
	}
	return product
}

// timesConj returns the spectrum of a correlation, whose element n is for a
// lagging n samples behind b.
func timesConj(a, b []complex128) []complex128 {
	product := make([]complex128, len(a))
	for i := range product {
		product[i] = a[i] * complex(real(b[i]), -imag(b[i]))
	}
	return product
}

// phases returns a spectrum with the same size at each frequency that any
// channel passes. Correlating two gives one sharp peak, even for held notes.
func (s spectra) phases(samples []float32) []complex128 {
	const lowest, highest = 150, 3800 // hertz
	spectrum := s.of(faded(samples, audio.WorkingRate/100))
	for i, z := range spectrum {
		spectrum[i] = 0
		if hertz := i * audio.WorkingRate / s.size; hertz >= lowest && hertz < highest {
			spectrum[i] = z * complex(1/math.Sqrt(real(z)*real(z)+imag(z)*imag(z)+1e-12), 0)
		}
	}
	return spectrum
}

// faded returns a copy of the samples under a Tukey window.
func faded(samples []float32, length int) []float32 {
	out := append([]float32(nil), samples...)
	length = min(length, len(out)/2)
	for i, gain := range window.Hann(2*length + 1)[:length] {
		out[i] *= float32(gain)
		out[len(out)-1-i] *= float32(gain)
	}
	return out
}

// peak returns the place of the value that is farthest from 0 among the first
// count, to a fraction, and its size as a multiple of the rms of them all.
func peak(values []float32, count int) (place, height float64) {
	var best int
	var power float64
	for i, v := range values {
		if power += float64(v * v); i < count && v*v > values[best]*values[best] {
			best = i
		}
	}
	if power == 0 {
		return 0, 0
	}
	before, top, after := float64(values[(best+len(values)-1)%len(values)]), float64(values[best]), float64(values[(best+1)%len(values)])
	place = float64(best)
	if shift := (after - before) / (2 * (2*top - before - after)); math.Abs(shift) < 1 {
		place += shift
	}
	return place, math.Abs(top) / math.Sqrt(power/float64(len(values)))
}
