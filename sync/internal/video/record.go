package video

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/sync/internal/clock"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
)

// record puts a match on the timeline.
func (v *Searcher) record(r reading, m verdict.Match) {
	within := r.framesOf(m)
	if within.length() < 2 {
		return
	}
	frames := span{r.frames.first + within.first, r.frames.first + within.end}
	_, _, clipRate := v.rates(r, within)
	r.branch.sourceRate = cmp.Or(v.sourceRate(r, frames, clipRate), r.branch.sourceRate)
	v.timeline.Add(m, v.timing(r, m, r.branch.sourceRate))

	v.retimed = r.clock.Hold == 0
	v.history.explain(frames)
	v.nextLong, v.searches = 2*lookBack, 0
	if at := slices.Index(v.branches, r.branch); at > 0 {
		v.branches = slices.Insert(slices.Delete(v.branches, at, at+1), 0, r.branch)
	}
}

// rates returns the frames a second, the symbols a frame and the symbols a second
// of two or more frames of a reading.
func (v *Searcher) rates(r reading, within span) (frameRate, perFrame, clipRate float64) {
	steps := float64(within.length() - 1)
	frameRate = steps / (r.times[within.end-1] - r.times[within.first])
	// The stream's own figure is exact where frame times are rounded, and it is
	// the one that the embedder went by where they vary.
	if r.clock.Hold > 0 && v.picture.FrameRate > 0 || !(frameRate > 0 && frameRate < math.Inf(1)) {
		frameRate = cmp.Or(v.picture.FrameRate, 1)
	}
	perFrame = cmp.Or(r.clock.Rate, float64(max(1, r.clock.Symbols[within.end-1]-r.clock.Symbols[within.first]))/steps)
	return frameRate, perFrame, perFrame * frameRate
}

// timing says where a match of two or more frames lies. labelRate is the symbols
// a second that the mark's label gave, or 0.
func (v *Searcher) timing(r reading, m verdict.Match, labelRate float64) timeline.Timing {
	within := r.framesOf(m)
	symbols := r.clock.Symbols[within.first:within.end]
	frameRate, perFrame, clipRate := v.rates(r, within)
	sourceRate := cmp.Or(labelRate, clipRate)

	// The clip may begin partway through a held symbol.
	shown, _ := slices.BinarySearch(symbols, symbols[0]+1)
	t := timeline.Timing{
		Start: r.times[within.first], End: r.times[within.end-1] + 1/frameRate, SymbolSeconds: 1 / sourceRate,
		Offset: float64(symbols[0]-m.First) + max(0, math.Floor(1/perFrame+0.01)-float64(shown))*perFrame,
		Edit:   timeline.ViewEdit(v.picture, r.branch.view),
	}
	describeClock(&t.Edit, r.clock, symbols, clipRate/sourceRate, frameRate)
	if labelRate == 0 {
		t.Edit.FrameRate = 0 // it may as well have been a change of speed
	}
	return t
}

// sourceRate returns the symbols a second that the mark's label gives, or 0.
func (v *Searcher) sourceRate(r reading, frames span, clipRate float64) float64 {
	if frames.first = max(frames.first, v.history.firstResidual()); frames.length() <= 0 {
		return 0
	}
	turns := r.pilot.Expected(r.clock)[frames.first-r.frames.first:][:frames.length()]
	return v.geometry.SourceRate(v.history.residualsOf(frames), turns, r.branch.view, clipRate)
}

// describeClock fills in what was done to the clip's time.
func describeClock(e *timeline.Edit, c clock.Clock, symbols []int, speed, frameRate float64) {
	// The rate of a clock that is not held is known to about a symbol in all.
	count := symbols[len(symbols)-1] - symbols[0] + 1
	tolerance := 0.002
	if c.Hold == 0 {
		tolerance += 1.5 / float64(count)
	}
	if math.Abs(speed-1) > tolerance {
		e.Speed = timeline.Round(speed, 0.001)
	}
	// Where many frames repeat, a skip is more likely a slip of the tracking;
	// where many are skipped, the rate was changed.
	if c.Rate == 0 && 10*count >= 9*len(symbols) && 6*count <= 7*len(symbols) {
		for _, advance := range clock.InnerAdvances(symbols) {
			e.LostFrames += max(0, advance-1)
		}
	}
	if c.Hold == 0 && e.Speed == 0 && e.LostFrames == 0 && math.Abs(float64(count)/float64(len(symbols))-1) > 0.02 {
		e.FrameRate = timeline.Round(frameRate, 0.01)
	}
}
