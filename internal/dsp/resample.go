package dsp

import (
	"math"
)

// Interpolator is a polyphase low-pass filter: a sinc under a Hann window, with
// one row of taps for each fraction of a sample. It is read-only.
type Interpolator struct{ taps Matrix }

// sincLobes is the filter's half-length, in samples at the lower rate. It trades
// time against the width of the band that is damped below the cutoff.
const sincLobes = 11

// NewInterpolator returns a filter for taking ratio samples, at most 1, for each
// one that it is given. It passes the given share of the lower rate's band, and
// rounds positions down to 1/phases of a sample.
func NewInterpolator(ratio, band float64, phases int) Interpolator {
	half := (int(sincLobes/ratio) + 7) / 8 * 8 // whole vectors
	taps := NewMatrix(phases, 2*half)
	for phase := range phases {
		for i := range 2 * half {
			x := float64(i-half+1) - float64(phase)/float64(phases)
			taper, angle := math.Cos(math.Pi/2*x/float64(half)), math.Pi*x*ratio*band+1e-9
			taps.Row(phase)[i] = float32(ratio * band * taper * taper * math.Sin(angle) / angle)
		}
	}
	return Interpolator{taps}
}

// Reach is how many samples the filter takes in on each side of a position.
func (f Interpolator) Reach() int { return f.taps.Cols / 2 }

// At returns the signal between its samples, or 0 within Reach of its ends.
func (f Interpolator) At(samples []float32, position float64) float32 {
	whole := math.Floor(position)
	first := int(whole) - f.Reach() + 1
	if first < 0 || first+f.taps.Cols > len(samples) {
		return 0
	}
	return Dot(f.taps.Row(min(int((position-whole)*float64(f.taps.Rows)), f.taps.Rows-1)), samples[first:])
}

// Resampler changes the sample rate of one channel, with no shift in time. Its
// output does not depend on how the input is divided among calls.
type Resampler struct {
	filter   Interpolator
	from, to uint32
	pending  []float32 // input that the filter still needs
	fraction uint32    // of a sample, in 1/to, by which the next output lies past its taps' middle
}

// NewResampler returns a Resampler between two positive rates.
func NewResampler(from, to int) *Resampler {
	// The band stops short of half the lower rate, to keep aliases down.
	const band, phases = 0.98, 128
	filter := NewInterpolator(min(1, float64(to)/float64(from)), band, phases)
	return &Resampler{filter: filter, from: uint32(from), to: uint32(to), pending: make([]float32, filter.Reach()-1)}
}

// Append takes the next samples, and appends to dst the output that is ready.
func (r *Resampler) Append(dst, samples []float32) []float32 {
	r.pending = append(r.pending, samples...)
	taps := r.filter.taps
	first, part := 0, r.fraction
	for step, rest := int(r.from/r.to), r.from%r.to; first+taps.Cols <= len(r.pending); first += step {
		dst = append(dst, Dot(taps.Row(int(part*uint32(taps.Rows)/r.to)), r.pending[first:]))
		if part += rest; part >= r.to {
			first, part = first+1, part-r.to
		}
	}
	r.pending, r.fraction = append(r.pending[:0], r.pending[first:]...), part
	return dst
}

// Flush ends the input, and appends the rest of the output.
func (r *Resampler) Flush(dst []float32) []float32 {
	return r.Append(dst, make([]float32, r.filter.Reach()))
}
