package video

import "github.com/cyclemark/cyclemark/internal/dsp"

// StepDetector finds the still layer without the original. Where the footage stands still,
// the layer shows as a step from one half-second to the next. At every few frames the
// detector gives the matched filter of such a step,
//
//	(mean of the half-second after − mean of the half-second before) / local power
//
// since only a place in the source tells which of them are the layer's. It is not safe
// for concurrent use.
type StepDetector struct {
	// Spacing is the frames from one step to the next.
	Spacing int

	means                []dsp.Matrix // of Spacing frames each: a ring of two half-seconds
	frames               int
	step, power, scratch dsp.Matrix
}

// NewStepDetector returns a StepDetector for pictures on the grid.
func NewStepDetector(g Grid, frameRate float64) *StepDetector {
	// An encoder smears a step over about a quarter of a half-second.
	perStill := FramesPerStill(frameRate)
	d := &StepDetector{Spacing: max(1, perStill/4), step: g.NewMatrix(), power: g.NewMatrix(), scratch: g.NewMatrix()}
	for range 2 * (perStill / d.Spacing) {
		d.means = append(d.means, g.NewMatrix())
	}
	return d
}

// Push takes the next picture. It may return a step, which is valid until the next call,
// and how many of the pictures so far lie after it.
func (d *StepDetector) Push(picture dsp.Matrix) (step dsp.Matrix, after int, ok bool) {
	count := len(d.means)
	mean := d.means[d.frames/d.Spacing%count].Data
	dsp.Mix(mean, mean, picture.Data, float32(min(d.frames%d.Spacing, 1)), 1/float32(d.Spacing))
	if d.frames++; d.frames%d.Spacing != 0 || d.frames < count*d.Spacing {
		return d.step, 0, false
	}
	clear(d.step.Data)
	for i, oldest := 0, d.frames/d.Spacing; i < count/2; i++ {
		before, later := d.means[(oldest+i)%count], d.means[(oldest+i+count/2)%count]
		dsp.Mix3(d.step.Data, d.step.Data, later.Data, before.Data, 1, 2/float32(count), -2/float32(count))
	}
	// The floor is about the layer's own power, in squared grey levels. Where less than
	// leastQuiet of the picture lies near it, the layer would add nothing to the main one.
	const floor, leastQuiet = 0.1, 0.15
	bandPower(d.power, d.step, d.scratch)
	dsp.Affine(d.power.Data, d.power.Data, 1, floor)
	dsp.Affine(d.scratch.Data, d.power.Data, 0, floor)
	dsp.Div(d.power.Data, d.scratch.Data, d.power.Data)
	dsp.Mul(d.step.Data, d.step.Data, d.power.Data)
	quiet := dsp.Dot(d.power.Data, d.scratch.Data) / floor / float32(len(d.power.Data))
	return d.step, count / 2 * d.Spacing, quiet > leastQuiet
}
