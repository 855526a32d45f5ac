package audio

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/format"
)

// span is a stretch of the clip, in ticks.
type span struct{ start, end float64 }

func (s span) length() float64 { return s.end - s.start }

// latest returns no more than the last so many ticks of the span, as whole ticks.
func (s span) latest(ticks int) (first, end int) {
	return max(int(s.start), int(s.end)-ticks), int(s.end)
}

// last returns no more than the last so many ticks of the span.
func (s span) last(ticks float64) span { return span{max(s.start, s.end-ticks), s.end} }

// timing is a run of superframes that may be worth reading.
type timing struct {
	run
	view
	reversed bool    // the sound is played backwards
	jittered bool    // the tempo was changed, so the superframes may have been moved about
	hold     int     // if known, and then the run begins with a symbol; else 0
	tried    float64 // the timings, speeds and tempos that it was picked from
}

func (a timing) pace() float64 { return superframeTicks / a.period }

// tempo is the part of the pace that did not move the pitch.
func (a timing) tempo() float64 { return a.pace() / a.pitch }

// edited reports whether the plain scan would miss more of the same.
func (a timing) edited() bool {
	return a.jittered || a.reversed || a.view != plainView() || a.period != superframeTicks
}

// surplus is by how many nats the run is better than the best of noise tends to be.
func (a timing) surplus() float64 { return a.evidence - math.Log(max(a.tried, 1)) }

const (
	// clockSpread is the error of speed that the plain scan covers.
	clockSpread = 0.0012
	// Near speeds and tempos are scanned in steps, to a little over 10% each way.
	speedStep, speedSteps = 0.017, 6
	tempoSteps            = speedSteps / 2 // every second speed
)

// finder proposes runs of superframes. It is noncoherent: it sees only peaks.
type finder struct {
	scanner       *scanner // of the plain view
	far           *scanner // of any other
	splices       *spliceScanner
	usual, slight *peakLikelihood

	held     []peakCache // at the source's speed, by hold; the first is the plain one
	backward peakCache
	speeds   [2*speedSteps + 1]peakCache
	tempos   [2*tempoSteps + 1]peakCache

	peaks, evidence, scratch []float32
}

func newFinder(e *frontEnd, l layouts) *finder {
	f := &finder{
		scanner: newScanner(e, l), far: newScanner(e, l), splices: &spliceScanner{frontEnd: e, layouts: l},
		backward: peakCache{shape: shape{pace: 1, pitch: 1, hold: 1, reversed: true}},
		usual:    newPeakLikelihood(component{2.8, 0.6}, component{4, 0.25}), slight: newPeakLikelihood(component{2, 0.9}, component{3, 0.05}),
	}
	for _, hold := range format.AudioHolds() {
		f.held = append(f.held, peakCache{shape: shape{pace: 1, pitch: 1, hold: hold}})
	}
	for i := range f.speeds {
		pace := 1 + float64(i-speedSteps)*speedStep
		f.speeds[i].shape = shape{pace: pace, pitch: pace, hold: 1}
		if i%2 == 0 {
			f.tempos[i/2].shape = shape{pace: pace, pitch: 1, hold: 1}
		}
	}
	return f
}

// plain returns the best run at or very near the source's speed, of any hold.
func (f *finder) plain(gap span) timing {
	first, end := gap.latest(windowTicks)
	var c selection
	for i := range f.held {
		l := &f.held[i]
		a := f.even(l.over(f.scanner, first, end, memoryTicks), first, l.shape, clockSpread)
		if c.add(a); a.surplus() > decisive {
			break
		}
	}
	return c.result()
}

// decisive is a surplus beyond which no other shape need be scanned.
const decisive = 40

// faint returns the best run in a longer stretch, at exactly the source's speed.
func (f *finder) faint(gap span) timing {
	first, end := gap.latest(memoryTicks)
	var c selection
	for i := range f.held {
		l := &f.held[i]
		f.evidence = f.slight.evidence(f.evidence, l.over(f.scanner, first, end, memoryTicks))
		r := comb(f.evidence, float64(l.hold*superframeTicks))
		c.add(timing{run: r.inSuperframes(first, l.hold), view: plainView(), tried: r.period})
	}
	return c.result()
}

// otherSpeeds returns the best run at a speed, tempo or pitch near the source's.
func (f *finder) otherSpeeds(gap span) timing {
	var c selection
	for i := range f.speeds {
		c.add(f.atSpeed(gap, i))
	}
	if c.best.surplus() > decisive {
		return c.result()
	}
	for i := range f.tempos {
		c.add(f.atTempo(gap, i))
	}
	for i := range f.speeds {
		if i != speedSteps {
			c.add(f.atPitch(gap, i))
		}
	}
	return c.result()
}

// reversed returns the best run that is played backwards at the source's speed.
func (f *finder) reversed(gap span) timing {
	first, end := gap.latest(otherSpeedTicks)
	return f.even(f.backward.over(f.scanner, first, end, otherSpeedTicks), first, f.backward.shape, clockSpread)
}

func (f *finder) atSpeed(gap span, i int) timing {
	first, end := gap.latest(otherSpeedTicks)
	l := &f.speeds[i]
	return f.even(l.over(f.scanner, first, end, otherSpeedTicks), first, l.shape, 0.55*speedStep)
}

// atTempo looks for superframes that were stretched, and for those that a tool which
// splices has left at their own length.
func (f *finder) atTempo(gap span, i int) timing {
	first, end := gap.latest(otherSpeedTicks)
	stretched := f.tempos[i].over(f.scanner, first, end, otherSpeedTicks)
	f.evidence = f.usual.jitteredEvidence(f.evidence, stretched, f.held[0].over(f.scanner, first, end, memoryTicks), &f.scratch)
	return f.jittered(first, f.tempos[i].pace, 1.15*speedStep, 1)
}

// atPitch looks for a change of pitch alone: one of speed, undone by one of tempo.
func (f *finder) atPitch(gap span, i int) timing {
	first, end := gap.latest(otherSpeedTicks)
	peaks := f.speeds[i].over(f.scanner, first, end, otherSpeedTicks)
	f.evidence = f.usual.jitteredEvidence(f.evidence, peaks, peaks, &f.scratch)
	return f.jittered(first, 1, 0, f.speeds[i].pitch)
}

// jittered returns the best run in f.evidence, which begins at the tick first.
func (f *finder) jittered(first int, pace, spread, pitch float64) timing {
	r, tried := combNear(f.evidence, superframeTicks/pace, spread, jitter/2)
	return timing{run: r.inSuperframes(first, 1), view: view{pitch: pitch}, jittered: true, tried: tried}
}

// even returns the best evenly spaced run among peaks that begin at the tick first.
func (f *finder) even(peaks []float32, first int, sp shape, spread float64) timing {
	f.evidence = f.usual.evidence(f.evidence, peaks)
	plain := float64(sp.hold * superframeTicks)
	r, tried := combNear(f.evidence, plain/sp.pace, spread, 2)
	if r.evidence > math.Log(tried) {
		var more float64
		r, more = refine(r, peaks, plain)
		tried += more
	}
	a := timing{run: r.inSuperframes(first, sp.hold), reversed: sp.reversed, tried: tried}
	a.pitch = a.pace()
	return a
}

// selection keeps the best of several timings, and the count of all that they tried.
type selection struct {
	best  timing
	tried float64
}

func (c *selection) add(a timing) {
	if c.tried += a.tried; a.evidence > c.best.evidence {
		c.best = a
	}
}

func (c *selection) result() timing {
	c.best.tried = c.tried
	return c.best
}
