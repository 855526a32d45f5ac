package align

import (
	"math"
	"slices"
	"sort"

	"github.com/cyclemark/cyclemark/internal/dsp"
)

// Placement says what one frame of the leak shows.
type Placement struct {
	H Homography
	// Position is the frame of the excerpt. A fraction is a blend with the next.
	Position float64
	// Correlation is a correlation of detail, on the scale of an [Anchor]'s.
	Correlation float64
}

// Run is the placements of consecutive frames of the leak.
type Run struct {
	First      int
	Placements []Placement
}

// registration follows a leak along an excerpt.
type registration struct {
	*Aligner
	frames, excerpt []Frame
	rate            float64 // the excerpt's frames a second
	direction       float64 // −1 if the leak plays backwards
	inStep          bool    // frames lie exactly where they are expected
	// Frame i of the excerpt is described in entry i modulo the size.
	cache [16]struct {
		frame int // plus 1
		details
	}
}

// Register follows the leak's frames both ways from an anchor, for as long as they
// show the excerpt. rate is the excerpt's frames a second.
func (a *Aligner) Register(frames, excerpt []Frame, rate float64, anchor Anchor) Run {
	if len(excerpt) == 0 {
		return Run{}
	}
	t := &registration{Aligner: a, frames: frames, excerpt: excerpt, rate: rate}
	start := t.polish(anchor)
	t.direction = t.likelierDirection(anchor.Frame, start)
	before := t.follow(anchor.Frame, start, -1)
	slices.Reverse(before)
	run := Run{anchor.Frame - len(before), slices.Concat(before, []Placement{start}, t.follow(anchor.Frame, start, 1))}
	t.steady(run)
	return run
}

func (t *registration) details(frame int) *details {
	entry := &t.cache[frame%len(t.cache)]
	if entry.frame != frame+1 {
		entry.frame = frame + 1
		t.original.unpack(t.excerpt[frame], gridLevel)
		t.fitter.describe(&entry.details, t.original, gridLevel)
	}
	return &entry.details
}

// polish tries the frames around an anchor, which a Locator may have skipped.
func (t *registration) polish(anchor Anchor) Placement {
	const patience = 8 // frames that are no better
	t.leak.unpack(t.frames[anchor.Frame], fineLevel)
	at := sort.Search(len(t.excerpt)-1, func(i int) bool { return t.excerpt[i].Time > anchor.Time-0.5/t.rate })
	best := Placement{H: anchor.H, Position: float64(at)}
	for _, step := range []int{1, -1} {
		h := anchor.H
		for frame, idle := at, 0; frame >= 0 && frame < len(t.excerpt) && idle < patience; frame += step {
			refined, like := t.fitter.refine(t.leak, h, t.details(frame), roughLevel)
			if idle++; like > best.Correlation {
				best, h, idle = Placement{refined, float64(frame), like}, refined, 0
			}
		}
	}
	return t.place(best.H, best.Position)
}

// likelierDirection returns −1 if the frames around the one that is placed at start
// fit the excerpt clearly better backwards, and else 1.
func (t *registration) likelierDirection(from int, start Placement) float64 {
	const clearly, leastMisfit = 0.8, 0.01
	var forwards, backwards float64
	for _, offset := range []int{-12, -6, 6, 12} {
		i := min(max(from+offset, 0), len(t.frames)-1)
		t.leak.unpack(t.frames[i], fineLevel)
		misfit := func(direction float64) float64 {
			expected := start.Position + direction*(t.frames[i].Time-t.frames[from].Time)*t.rate
			return 1 + leastMisfit - t.place(start.H, min(max(expected, 0), float64(len(t.excerpt)-1))).Correlation
		}
		forwards, backwards = forwards+misfit(1), backwards+misfit(-1)
	}
	if backwards < clearly*forwards {
		return -1
	}
	return 1
}

// follow places the frames after or before the one that is placed at start.
func (t *registration) follow(from int, start Placement, step int) []Placement {
	const patience = 1.5 // seconds: a fade through black is bridged
	var placed []Placement
	good, last, lastTime, speed := 0, start, t.frames[from].Time, t.direction
	for i := from + step; i >= 0 && i < len(t.frames) && math.Abs(t.frames[i].Time-lastTime) < patience; i += step {
		time := t.frames[i].Time
		expected := last.Position + (time-lastTime)*t.rate*speed
		if expected < -reach || expected > float64(len(t.excerpt)-1+reach) {
			break
		}
		expected = min(max(expected, 0), float64(len(t.excerpt)-1))
		t.leak.unpack(t.frames[i], fineLevel)
		p := t.place(last.H, expected)
		if p.Correlation < lost {
			placed = append(placed, Placement{last.H, expected, p.Correlation})
			continue
		}
		placed = append(placed, p)
		good, last, lastTime = len(placed), p, time
		// The source's own speed counts as much as half a second of the clip.
		prior := 0.5 * float64(step)
		speed = ((p.Position-start.Position)/t.rate + t.direction*prior) / (time - t.frames[from].Time + prior)
	}
	return placed[:good]
}

// lost is a correlation below which a frame is not placed.
const lost = 0.42

// reach is how many frames from where it is expected a frame is sought.
const reach = 3

// place fits the frame of the leak that is unpacked, from coarse to fine.
func (t *registration) place(h Homography, expected float64) Placement {
	p := Placement{H: h, Position: expected}
	for _, level := range []int{roughLevel, matchLevel, matchLevel, gridLevel, gridLevel} {
		around, span := int(math.Round(expected)), reach
		if level == gridLevel {
			around, span = int(math.Round(p.Position)), 1
		}
		if t.inStep {
			span = 0
		}
		first, last := max(around-span, 0), min(around+span, len(t.excerpt)-1)
		var originals []dsp.Matrix
		for frame := first; frame <= last; frame++ {
			originals = append(originals, t.details(frame)[level])
		}
		c := t.fitter.compare(level, t.leak, p.H, originals...)
		position := c.moment(expected - float64(first))
		next := Placement{c.step(position), float64(first) + position, p.Correlation}
		if level == matchLevel {
			next.Correlation = c.correlation(position)
		}
		// Coarse levels are for a jolt; on a steady picture they only add noise.
		if level != roughLevel || next.H.distance(h)*float64(originals[0].Rows) > 0.5 {
			p = next
		}
	}
	return p
}

// moment returns the position that fits best. Where the footage stands still,
// and all fit alike, that is the expected one.
func (c comparison) moment(expected float64) (best float64) {
	const steps, caution, leastMisfit = 16, 0.01, 1e-3
	count, _ := c.products.Dims()
	cost := func(position float64) float64 {
		return (1 + leastMisfit - c.correlation(position)) * (1 + caution*math.Abs(position-expected))
	}
	best = min(max(expected, 0), float64(count-2))
	for i := range (count-2)*steps + 1 {
		if position := float64(i) / steps; cost(position) < cost(best) {
			best = position
		}
	}
	return best
}

// steady gives all frames one homography if that fits as well as their own do.
// It is then exact even where the footage has too little detail to be followed.
func (t *registration) steady(run Run) {
	var middle corners
	values := make([]float64, len(run.Placements))
	for k := range middle {
		for i, p := range run.Placements {
			values[i] = p.H.corners()[k]
		}
		slices.Sort(values)
		middle[k] = values[len(values)/2]
	}
	h, ok := middle.homography()
	if !ok || !h.plausible() {
		return
	}
	const near = 0.03
	whole := slices.DeleteFunc(quarterTurns(), func(turn Homography) bool { return turn.distance(h) > near })
	for _, h := range append(whole, h) {
		if t.suitsAll(run, h) {
			for i := range run.Placements {
				run.Placements[i].H = h
			}
			return
		}
	}
}

func (t *registration) suitsAll(run Run, h Homography) bool {
	const samples, tolerance, leastMisfit = 12, 1.05, 1e-3
	var own, shared float64
	for i := range samples {
		at := i * len(run.Placements) / samples
		p := run.Placements[at]
		t.leak.unpack(t.frames[run.First+at], fineLevel)
		original := t.blend(t.excerpt, p.Position)
		t.fitter.levels[gridLevel].keepDetail(original)
		own += 1 + leastMisfit - t.fitter.correlation(gridLevel, t.leak, p.H, original)
		shared += 1 - t.fitter.correlation(gridLevel, t.leak, h, original)
	}
	return shared < tolerance*own
}
