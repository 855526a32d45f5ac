package audio

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/format"
)

// The range of the far search, with a little to spare.
const (
	slowest, fastest = 0.49, 2.04
	// Pitch is scanned in half semitones, which leaves a cell at 3 kHz at most a
	// fifth of its width out of place.
	pitchesPerOctave, pitchSteps = 24, 8
)

func pitchOf(step float64) float64 { return math.Exp2(step / pitchesPerOctave) }

// farScan is a scan for edits beyond the near ones.
type farScan struct {
	best func(gap span, inverted bool) timing
	// least is the surplus at which its best run is read. A spliced mark can be
	// decoded when it hardly stands out, so that of the usual edits always is.
	least float64
}

// farScans returns them from cheap to dear.
func (f *finder) farScans() []farScan {
	always := math.Inf(-1)
	return []farScan{{f.anyTempo, always}, {f.anySpeed, enoughSurplus}, {f.anyPitch, always}, {f.anyPitchAndTempo, -2}}
}

// inverted returns the best run at the source's speed, with one channel inverted.
func (f *finder) inverted(gap span) timing {
	f.far.cellBuffer.look(view{pitch: 1, inverted: true})
	var c selection
	for _, hold := range format.AudioHolds() {
		c.add(f.evenFar(gap, shape{pace: 1, pitch: 1, hold: hold}, clockSpread))
	}
	return c.result()
}

// like returns the best run with about the edit of an earlier one.
func (f *finder) like(earlier timing, gap span) timing {
	const spread = 0.005
	if earlier.jittered {
		return f.splices.best(gap.last(otherSpeedTicks), earlier.view, earlier.reversed, around(earlier.tempo(), spread))
	}
	f.far.cellBuffer.look(earlier.view)
	return f.evenFar(gap, shape{pace: 1, pitch: 1, hold: 1, reversed: earlier.reversed}, spread)
}

// evenFar returns the best evenly spaced run in the far scanner's view, to which the
// shape is relative.
func (f *finder) evenFar(gap span, sp shape, spread float64) timing {
	v := f.far.cellBuffer.view
	gap = gap.last(otherSpeedTicks)
	first, end := span{gap.start * v.pitch, gap.end * v.pitch}.latest(windowTicks)
	f.peaks = f.far.peaks(f.peaks[:0], first, end, sp)
	a := f.even(f.peaks, first, sp, spread)
	a.start, a.period, a.view = a.start/v.pitch, a.period/v.pitch, v
	a.pitch = a.pace()
	return a
}

// anyTempo looks for overlap-add at the source's pitch.
func (f *finder) anyTempo(gap span, inverted bool) timing {
	return f.splices.best(gap.last(windowTicks), view{1, inverted}, false, tempoRange{slowest, fastest})
}

// anySpeed looks for resampling. Each view serves several speeds around its own.
func (f *finder) anySpeed(gap span, inverted bool) timing {
	const viewsPerOctave, reach = 6, 2
	var c selection
	for i := range 2*viewsPerOctave + 1 {
		octaves := float64((i+1)/2*(2*(i%2)-1)) / viewsPerOctave // outwards from the source's speed
		f.far.cellBuffer.look(view{math.Exp2(octaves), inverted})
		const step = 1.0 / viewsPerOctave / (2*reach + 1)
		for j := -reach; j <= reach; j++ {
			if speed := math.Exp2(float64(j) * step); math.Abs(octaves+float64(j)*step) < 1+step/2 {
				c.add(f.evenFar(gap.last(farSpeedTicks/f.far.cellBuffer.view.pitch), shape{pace: speed, pitch: speed, hold: 1}, 0.55*step*math.Ln2))
			}
		}
		if c.best.surplus() > decisive {
			break
		}
	}
	return c.result()
}

// farSpeedTicks is how much of the source a scan for resampling looks at: 8 s.
const farSpeedTicks = 77 * superframeTicks

// anyPitch looks for a change of pitch alone: one of speed, undone by one of tempo.
func (f *finder) anyPitch(gap span, inverted bool) timing {
	return f.pitched(gap.last(2*farSpeedTicks), inverted, tempoRange{1, 1})
}

func (f *finder) anyPitchAndTempo(gap span, inverted bool) timing {
	return f.pitched(gap.last(otherSpeedTicks), inverted, tempoRange{slowest, fastest})
}

// pitched looks for overlap-add at each pitch, and a range of paces.
func (f *finder) pitched(gap span, inverted bool, paces tempoRange) timing {
	var c selection
	try := func(pitch float64) {
		c.add(f.splices.best(gap, view{pitch, inverted}, false, tempoRange{paces.low / pitch, paces.high / pitch}))
	}
	for step := pitchSteps; step > 0 && c.best.surplus() < 2*decisive; step-- {
		try(pitchOf(float64(step)))
		try(pitchOf(float64(-step)))
	}
	if c.result().surplus() < 2*enoughSurplus { // too faint to tell finer steps apart
		return c.result()
	}
	if paces.low < paces.high {
		paces = around(c.best.pace(), 0.002)
	}
	for _, step := range []float64{0.5, 0.25} {
		from := c.best.pitch
		if semitones := 12 * math.Log2(from); step < 0.5 && math.Abs(semitones-math.Round(semitones)) < 0.01 {
			break // a whole semitone gets the benefit of the doubt
		}
		try(from * pitchOf(step))
		try(from / pitchOf(step))
	}
	return c.result()
}
