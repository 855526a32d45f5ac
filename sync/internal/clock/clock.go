// Package clock works out which symbol each frame of a clip shows, from the
// turning of the pilot.
package clock

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
)

// Clock assigns symbols to consecutive frames.
type Clock struct {
	// Symbols has each frame's symbol. It starts at 0 and never falls.
	Symbols []int
	// Rate is in symbols a frame. It is 0 if the clock is irregular.
	Rate float64
	// Hold is the frames a symbol, if that is the same whole number throughout.
	Hold int
	// Score is how many frames' worth of the pilot's power the clock explains.
	// A guess at noise scores about 1.
	Score float64
	// Tried is the number of clocks that this one was picked from.
	Tried float64

	offset float64 // of a steady clock with no whole hold; see line
}

// Held returns the clock of a clip that shows each symbol for hold frames, and
// has lost the first phase frames of its first symbol.
func Held(frames, hold, phase int) Clock {
	c := Clock{Symbols: make([]int, frames), Rate: 1 / float64(hold), Hold: hold, Tried: float64(hold)}
	for t := range c.Symbols {
		c.Symbols[t] = (t + phase) / hold
	}
	return c
}

// InnerAdvances returns the symbols from each frame to the next, but for the frames
// at each end. The pilot is unsure there, above all in a key frame, and a splice
// looks like a loss.
func InnerAdvances(symbols []int) (advances []int) {
	const ends = 2
	for t := ends + 1; t < len(symbols)-ends; t++ {
		advances = append(advances, symbols[t]-symbols[t-1])
	}
	return advances
}

// AgreesInside reports whether two clocks of one clip have the same [InnerAdvances].
func (c Clock) AgreesInside(other Clock) bool {
	return slices.Equal(InnerAdvances(c.Symbols), InnerAdvances(other.Symbols))
}

// maxAdvance is the most symbols from one frame to the next. At half a turn a
// greater advance could not be told from a step back.
const maxAdvance = video.PilotPeriod / 2

// Pilot is the pilot's correlation in consecutive frames, whitened in time.
type Pilot struct {
	values []complex64 // with a mean power of 1
	// expected is a frame's value by its phase and the advance into it.
	expected [video.PilotPeriod][maxAdvance + 1]complex64
}

// mostCarried keeps the whitening filter's memory short, so that an outlier spoils few frames.
const mostCarried = 0.75

// carriedShare returns the share θ of a frame's mark, and of its noise, that a residual takes
// from the next. It is 1 in still footage, and near 0 where motion carries the mark off. Such
// noise is a moving average of order 1, whose neighbours have a correlation of −θ/(1 + θ²).
func carriedShare(correlation float64) float64 {
	r := min(-correlation, 0.5)
	if !(r > 0) {
		return 0
	}
	return min(2*r/(1+math.Sqrt(1-4*r*r)), mostCarried)
}

func turn(symbols int) complex128 {
	return cmplx.Rect(1, 2*math.Pi*float64(symbols)/video.PilotPeriod)
}

// NewPilot prepares the pilot's values, which it takes over, for fitting. correlation is
// that of the noise in one frame's residual with the next one's.
func NewPilot(values []complex64, correlation float64) *Pilot {
	p, carried := &Pilot{values: values}, complex(carriedShare(correlation), 0)
	// A residual is one frame's innovation less the next one's, so its noise rises with
	// frequency and would pass for a fast clock. The whitening filter leaves the innovation.
	// One that is too strong makes the noise pass for a slow clock.
	for t := len(values) - 2; t >= 0; t-- {
		values[t] += complex64(carried) * values[t+1]
	}
	for phase := range p.expected {
		for advance := range maxAdvance + 1 {
			p.expected[phase][advance] = complex64(turn(phase) - carried*turn(phase-advance))
		}
	}
	// Cuts and key frames give outliers, which must not outvote the rest.
	powers := make([]float32, len(values))
	for t, v := range values {
		powers[t] = power(v)
	}
	limit := 4*slices.Sorted(slices.Values(powers))[len(powers)*7/8] + 1e-12
	var total float32
	for _, v := range powers {
		total += min(v, limit)
	}
	for t, v := range powers {
		if v > 0 {
			values[t] *= complex(float32(math.Sqrt(float64(min(1, limit/v)*float32(len(values))/total))), 0)
		}
	}
	return p
}

func power(z complex64) float32 { return real(z)*real(z) + imag(z)*imag(z) }

// timesConj returns a times the conjugate of b.
func timesConj(a, b complex64) complex64 {
	return complex(real(a)*real(b)+imag(a)*imag(b), imag(a)*real(b)-real(a)*imag(b))
}

// expect returns the value that the symbols predict for frame t.
func (p *Pilot) expect(symbols []int, t int) complex64 {
	return p.expected[uint(symbols[t])%video.PilotPeriod][symbols[t]-symbols[max(t-1, 0)]]
}

// Turns returns the way that the pilot points in each frame, up to a common factor.
func (c Clock) Turns() []complex64 {
	turns := make([]complex64, len(c.Symbols))
	for t, symbol := range c.Symbols {
		turns[t] = complex64(turn(symbol))
	}
	return turns
}

// Place returns the source's symbol at a clock's first, modulo the pilot's period,
// and the clock's score.
func (p *Pilot) Place(c Clock) (place, score float64) {
	score, gain := p.match(c.Symbols, 0)
	if !(score > 0) {
		return 0, 0
	}
	return cmplx.Phase(complex128(gain)) / (2 * math.Pi) * video.PilotPeriod, score
}

// match fits the symbols to the frames from first on. It returns their score,
// and the factor from the expected values to the real ones. The factor's phase
// is free, because an encoder makes the mark lag.
func (p *Pilot) match(symbols []int, first int) (score float64, gain complex64) {
	var sum complex64
	var energy float32
	for t, v := range p.values[first : first+len(symbols)] {
		e := p.expect(symbols, t)
		sum += timesConj(v, e)
		energy += power(e)
	}
	return float64(power(sum) / energy), sum * complex(1/energy, 0)
}
