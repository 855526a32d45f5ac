package audio

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/dsp"
)

// Margin is how many hops a residual looks to each side.
const Margin = 8

// quietest is an energy below that of any sound. It keeps silence from being
// divided by.
const quietest = 1e-13

// Whitener turns energies into the residual that is correlated with the
// patterns: what is left of the log spectrum when the sound's own shape has been
// taken away, weighted by how much of a mark each bin can be expected to show.
// It is not safe for concurrent use.
type Whitener struct {
	weight, a, b, c dsp.Matrix
	tilt            [Bins]float32
}

// NewWhitener returns a Whitener for up to the given number of frames.
func NewWhitener(frames int) *Whitener {
	m := dsp.NewMatrix(frames, Bins)
	w := &Whitener{weight: m, a: m.Like(), b: m.Like(), c: m.Like()}
	for bin := range w.tilt {
		w.tilt[bin] = float32(math.Pow(1+float64(bin)*BinHertz/trebleHertz, -0.3))
	}
	return w
}

// Residual fills dst from energy, whose rows are step to a hop. Its weights were
// fitted to marked recordings after AAC and Opus.
func (w *Whitener) Residual(dst, energy dsp.Matrix, step int) {
	n := energy.Rows
	weight, a, b, c := top(w.weight, n), top(w.a, n), top(w.b, n), top(w.c, n)

	// A little of the energy around a bin keeps its logarithm out of deep dips,
	// which any noise would fill.
	averageBins(a, energy, 1)
	alongTime(c, a, step, third, third)
	dsp.Mix3(b.Data, energy.Data, a.Data, c.Data, 0.9, 0.1, 0.2)
	dsp.Affine(b.Data, b.Data, 1, quietest)
	roughLog(b.Data, b.Data)

	alongTime(a, c, 3*step, third, third)
	w.expect(weight, a, c)

	// Take away the three frames on each side, then the 27 bins around.
	alongTime(a, b, step, -0.26, 1)
	alongTime(c, b, 2*step, -0.12, 0)
	alongTime(dst, b, 3*step, -0.12, 0)
	dsp.Mix3(dst.Data, dst.Data, a.Data, c.Data, 1, 1, 1)
	averageBins(a, dst, 1)
	averageBins(b, a, 3)
	averageBins(a, b, 9)
	dsp.Mix(dst.Data, dst.Data, a.Data, 1, -1)

	// Trust a bin less where the residual is restless, and limit what one can say.
	dsp.Mul(a.Data, dst.Data, dst.Data)
	alongTime(b, a, step, third, third)
	alongTime(a, b, 2*step, third, third)
	averageBins(b, a, 1)
	dsp.Affine(b.Data, b.Data, 1, 1)
	dsp.Div(weight.Data, weight.Data, b.Data)
	dsp.Clamp(dst.Data, dst.Data, 1, 0, -1.5, 3)
	dsp.Mul(dst.Data, dst.Data, weight.Data)
}

// A bin's weight is halved at these shares of its frame's mean energy.
const emptyShare, loudShare = 1e-6, 2

// expect sets dst to how deeply a bin with the given local energy is likely to be
// marked: hardly if it is among the frame's loudest, and not if it is empty.
func (w *Whitener) expect(dst, local, scratch dsp.Matrix) {
	for r := range dst.Rows {
		energy, out, divisor := local.Row(r), dst.Row(r), scratch.Row(r)
		mean := dsp.Dot(energy[firstBin:], w.tilt[firstBin:])/Bins + quietest
		dsp.Affine(divisor, energy, 1, mean*emptyShare+100*quietest)
		dsp.Div(out, energy, divisor)
		dsp.Affine(divisor, energy, 1/(loudShare*mean), 1)
		dsp.Div(out, out, divisor)
		dsp.Mul(out, out, w.tilt[:])
	}
}
