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
type spectra struct {
	size     int
	twiddles []complex128 // −i·exp(−2πik/size), for k up to half the size
}

// newSpectra returns transforms of at least the given size.
func newSpectra(size int) spectra {
	s := spectra{size: 1 << bits.Len(uint(max(size, 4)-1))}
	s.twiddles = make([]complex128, s.size/2+1)
	for k := range s.twiddles {
		s.twiddles[k] = cmplx.Rect(1, -math.Pi/2-2*math.Pi*float64(k)/float64(s.size))
	}
	return s
}

// of returns the spectrum of the samples, padded with silence. The even and odd
// samples go through one FFT of half the size, as its real and imaginary parts.
func (s spectra) of(samples []float32) []complex128 {
	half := s.size / 2
	packed := make([]complex128, half, half+1)
	for i, v := range samples {
		packed[i/2] += complex(float64(v)*float64(1-i%2), float64(v)*float64(i%2))
	}
	both, spectrum := fft.FFT(packed), packed[:half+1]
	for k := range spectrum {
		z, mirrored := both[k&(half-1)], cmplx.Conj(both[(half-k)&(half-1)])
		spectrum[k] = 0.5 * (z + mirrored + s.twiddles[k]*(z-mirrored))
	}
	return spectrum
}

// back returns the sound of a spectrum.
func (s spectra) back(spectrum []complex128) []float32 {
	// The inverse transform is the conjugate of the forward one of the conjugate.
	packed, samples := make([]complex128, s.size/2), make([]float32, s.size)
	for k := range packed {
		z, mirrored := cmplx.Conj(spectrum[k]), spectrum[len(packed)-k]
		packed[k] = z + mirrored + s.twiddles[k]*(z-mirrored)
	}
	for i, z := range fft.FFT(packed) {
		samples[2*i], samples[2*i+1] = float32(real(z)/float64(s.size)), float32(-imag(z)/float64(s.size))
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
