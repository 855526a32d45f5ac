// Package video finds marks in a stream of frames, blind, in bounded memory.
//
// Each frame is shrunk, has the footage cancelled, and is correlated under a few
// views. From time to time the latest frames are gathered into symbols by the
// likely clocks and given to the judge. What stays unexplained is searched for
// another view.
package video

import (
	"math"
	"slices"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync/internal/geometry"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
)

// The schedule of a video search, in frames.
const (
	// The first look comes after firstLook symbols' worth. The gap between looks
	// then grows to lookEvery, and each takes in the last lookBack.
	firstLook, lookEvery, lookBack = 20, 96, 160
	// overlap is how much of a known stretch is read again, to join onto it.
	overlap = 24
	// shortestGap is the least unexplained run that is worth a reading, and
	// shortestSearch the least that is worth a search of geometry.
	shortestGap, shortestSearch = 7, 14
	// maxBranches bounds the views that are followed at once.
	maxBranches = 4
)

// Searcher searches the frames of one stream, in bounded memory. It is not safe
// for concurrent use.
type Searcher struct {
	all     bool
	picture media.Picture
	judge   *verdict.Judge
	listed  timeline.Listed

	signals   *carrier.Signals
	grid      carrier.Grid
	shrinker  *carrier.Shrinker
	canceller *carrier.Canceller
	geometry  *geometry.Searcher
	working   dsp.Matrix

	history            history
	branches           []*branch // the latest to give a find comes first
	nextLook, nextLong int       // a frame number, and a length of unexplained run
	searches           int       // of geometry, since the last find
	timeline           *timeline.Timeline
	retimed            bool // the last find's symbols have no whole hold
	finished           bool
}

// New returns a Searcher for pictures that have been checked. Unless all is set,
// it stops at the first answer.
func New(judge *verdict.Judge, listed timeline.Listed, p media.Picture, all bool) *Searcher {
	g, signals := carrier.NewGrid(p), carrier.NewSignals(judge.Format().Key())
	v := &Searcher{
		all: all, picture: p, judge: judge, listed: listed, timeline: timeline.New(judge.Format().Period()),
		signals: signals, grid: g, shrinker: carrier.NewShrinker(g), canceller: carrier.NewCanceller(g),
		geometry: geometry.NewSearcher(signals, g), working: g.NewMatrix(), history: newHistory(g),
		nextLook: firstLook * carrier.FramesPerSymbol(p.FrameRate, 1), nextLong: 2 * lookBack,
	}
	if all {
		v.nextLook = lookBack // the early looks only serve a quick first answer
	}
	v.branches = []*branch{v.newBranch(geometry.Found{View: carrier.NativeView(p, g), Tried: 1})}
	return v
}

// Add takes the next frame, and reports whether the search is over.
func (v *Searcher) Add(f media.Frame) (done bool) {
	if v.done() {
		return true
	}
	v.shrinker.Shrink(v.working, f.Planes[0])
	v.history.addFrame(f.Time)
	if residual, ok := v.canceller.Push(v.working); ok {
		v.addResidual(residual)
	}
	if end := v.history.end; end >= v.nextLook {
		v.nextLook = end + min(end*3/4, lookEvery)
		v.look()
	}
	return v.done()
}

// Finish reads what is left and returns the marked stretches in order.
func (v *Searcher) Finish() []timeline.Find {
	if !v.done() && len(v.history.frames) > 1 {
		v.finished = true
		v.addResidual(v.canceller.Last())
		v.look()
	}
	v.finished = true
	return v.timeline.Finds()
}

func (v *Searcher) done() bool { return v.finished || v.answered() }

// answered reports whether the first answer is in. A clip whose time was edited
// is read a little further, since a few frames cannot say how.
func (v *Searcher) answered() bool {
	return !v.all && (!v.timeline.Empty() && !v.retimed || v.timeline.Empty() && v.listed.Tally.Answered())
}

func (v *Searcher) addResidual(residual dsp.Matrix) {
	v.history.addResidual(residual)
	for _, t := range v.branches {
		t.add(residual)
	}
}

// look tries to explain the latest frames, cheapest first: by the views in
// hand, by those views over a longer run, and by a new view.
func (v *Searcher) look() {
	h := &v.history
	unexplained := h.unexplained()
	recent := span{max(0, h.end-lookBack, unexplained.first-overlap), h.end}
	v.readBranches(recent)

	unexplained = h.unexplained()
	long := unexplained.length() >= v.nextLong || v.finished && unexplained.length() > lookBack
	if long {
		v.nextLong += min(v.nextLong, format.MaxRun/2)
		v.readBranches(span{max(unexplained.first, h.end-format.MaxRun), h.end})
		recent.first = max(unexplained.first, h.firstResidual())
	}
	// The early looks are for untouched clips; a search needs more frames.
	if h.end >= lookEvery/2 || v.finished {
		v.searchViews(recent, long)
	}
	v.retimed = v.retimed && h.end < lookEvery
}

// readBranches reads the frames under each view, and then each gap that is left
// on its own, since it may run on another clock.
func (v *Searcher) readBranches(frames span) {
	for _, t := range slices.Clone(v.branches) {
		for _, gap := range v.history.gaps(frames, shortestGap) {
			if gap.first-frames.first <= overlap {
				gap.first = frames.first
			}
			v.read(t, gap)
		}
	}
}

// searchViews looks for a new view in each gap, for as long as that helps.
func (v *Searcher) searchViews(frames span, long bool) {
	for _, gap := range v.history.gaps(frames, shortestSearch) {
		if v.answered() {
			return
		}
		// The costliest pass is left out of most searches of a long unmarked run.
		v.searches++
		found, ok := v.geometry.Search(v.history.residualsOf(gap), v.searches <= 2 || long || v.finished)
		if !ok || slices.ContainsFunc(v.branches, func(t *branch) bool { return v.sameView(t.view, found.View) }) {
			continue
		}
		t := v.newBranch(found)
		v.keep(t)
		// Take in the neighbours too: a stretch may begin before the gap does.
		if v.read(t, span{max(gap.first-overlap, t.first), min(gap.end+overlap, v.history.end)}) &&
			!slices.Contains(v.history.gaps(gap, 1), gap) {
			v.searchViews(gap, false)
		}
	}
}

// keep adds a branch, in place of the stalest if there are too many. The view of
// an untouched picture is always kept.
func (v *Searcher) keep(t *branch) {
	if len(v.branches) == maxBranches {
		stalest := maxBranches - 1
		if v.branches[stalest].native() {
			stalest--
		}
		v.branches = slices.Delete(v.branches, stalest, stalest+1)
	}
	v.branches = append(v.branches, t)
}

// sameView reports whether no corner lies far enough apart to cost any score.
func (v *Searcher) sameView(a, b carrier.View) bool {
	const tolerance = 0.5 // cells
	for corner := range 4 {
		x, y := float64((corner&1*2-1)*v.grid.Cols)/2, float64((corner&2-1)*v.grid.Rows)/2
		ax, ay := a.At(x, y)
		bx, by := b.At(x, y)
		if math.Hypot(ax-bx, ay-by) > tolerance {
			return false
		}
	}
	return true
}
