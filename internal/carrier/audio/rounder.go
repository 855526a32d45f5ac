package audio

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/dsp"
)

// rounder is a dead-zone quantiser for the added signal, where samples have few bits.
//
// A change well under half a step is lost in plain rounding, and dither would bury
// it in noise. The rounder moves only the samples whose change is largest, by a whole
// step, and as many as keep the change's own size in the result. That adds the least
// noise that can. The zero rounder does nothing.
type rounder struct {
	bits   int
	length int // samples that share a threshold
}

func newRounder(bits, rate int) rounder { return rounder{bits, max(1, int(HopSeconds*float64(rate)))} }

// round rounds added to whole steps.
func (r rounder) round(added, source []float32) {
	if r.bits == 0 {
		return
	}
	steps := float32(int(1) << (r.bits - 1)) // to full scale
	for at := 0; at < len(added); at += r.length {
		piece := added[at:min(at+r.length, len(added))]
		dsp.Affine(piece, piece, steps, 0)
		n := float32(len(piece))
		threshold := deadZone(float64(sqrt(power(piece)/n)), float64(steps*steps*power(source[at:at+len(piece)])/n))
		for i, d := range piece {
			size := math.Floor(math.Abs(float64(d)) + 1 - threshold)
			piece[i] = float32(math.Copysign(size, float64(d))) / steps
		}
	}
}

// deadZone returns the threshold T, in steps, for a normal change of deviation σ in a
// sound of the given power. The result q keeps the change d if E[q·d] = 2σφ(T/σ) = σ².
// It adds a power of 2Q(T/σ), which is held to limiterShare of the sound's.
func deadZone(deviation, power float64) float64 {
	// Plain rounding does as well from coarse up. Under faint, the noise would be
	// over 12 dB above the change.
	const coarse, faint = 0.3, 0.02
	switch {
	case deviation > coarse:
		return 0.5
	case deviation < faint:
		return 1
	}
	keeping := math.Sqrt(2 * math.Log(2/(deviation*math.Sqrt(2*math.Pi))))
	hidden := math.Sqrt2 * math.Erfcinv(min(1, limiterShare*power))
	return min(1, deviation*max(keeping, hidden))
}
