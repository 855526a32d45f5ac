package video

import (
	"cmp"
	"math"
	"slices"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync/internal/geometry"
)

// maxBranches bounds the views that a receiver follows at once.
const maxBranches = 4

// receiver reads the whole picture, or one rectangle of it.
type receiver struct {
	*stream
	grid      carrier.Grid
	fromWhole carrier.View // maps the whole picture's grid to this one
	places    float64      // the rectangles that this one was picked from
	shrinker  *carrier.Shrinker
	canceller *carrier.Canceller
	steps     *carrier.StepDetector // nil without a list
	geometry  *geometry.Searcher
	working   dsp.Matrix

	history  history
	branches []*branch // the latest to give a find comes first
	found    bool      // anything, ever
	nextLong int       // the length of unexplained run that is next read as a whole
	searches int       // of geometry, since the last find

	// The frames that the latest look took in, and whether they were such a run.
	recent span
	long   bool
}

// newReceiver returns a receiver whose first frame has the given number. native is
// its view if the film fills it.
func (s *stream) newReceiver(g carrier.Grid, native, fromWhole carrier.View, first int) *receiver {
	v := &receiver{
		stream: s, grid: g, fromWhole: fromWhole, places: 1, shrinker: carrier.NewShrinker(g), canceller: carrier.NewCanceller(g),
		geometry: geometry.NewSearcher(s.signals, g), working: g.NewMatrix(), history: newHistory(g, first), nextLong: 2 * lookBack,
	}
	v.branches = []*branch{v.newBranch(geometry.Found{View: native, Tried: 1})}
	if s.listed.Tally != nil {
		v.steps = carrier.NewStepDetector(g, s.picture.FrameRate)
	}
	return v
}

func (v *receiver) add(p media.Plane, time float64) {
	v.shrinker.Shrink(v.working, p)
	v.history.addFrame(time)
	v.detectStep()
	if residual, ok := v.canceller.Push(v.working); ok {
		v.addResidual(residual)
	}
}

// flush adds the residual of the stream's last frame.
func (v *receiver) flush() { v.addResidual(v.canceller.Last()) }

func (v *receiver) addResidual(residual dsp.Matrix) {
	v.history.addResidual(residual)
	for _, t := range v.branches {
		t.add(residual)
	}
}

// readLatest reads the latest frames under the views in hand, and from time to time
// a longer run.
func (v *receiver) readLatest() {
	h := &v.history
	v.recent = span{max(h.first, h.end-lookBack, h.explainedEnd-overlap), h.end}
	v.readBranches(v.recent)

	unexplained := span{max(h.explainedEnd, v.explainedEnd), h.end}
	v.long = unexplained.length() >= v.nextLong || v.finished && unexplained.length() > lookBack
	if v.long {
		v.nextLong += min(v.nextLong, format.MaxRun/2)
		v.readBranches(span{max(unexplained.first, h.end-format.MaxRun), h.end})
		v.recent.first = max(unexplained.first, h.firstResidual())
	}
}

// searchLatest looks for a new view of those frames, unless another receiver has read them.
func (v *receiver) searchLatest() {
	if v.explainedEnd > v.history.explainedEnd {
		v.recent.first = max(v.recent.first, v.explainedEnd)
	}
	v.searchViews(v.recent, v.long)
}

// readBranches reads the frames under each view, and then each gap that is left
// on its own, since it may run on another clock.
func (v *receiver) readBranches(frames span) {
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
func (v *receiver) searchViews(frames span, long bool) {
	for _, gap := range v.history.gaps(frames, shortestSearch) {
		if v.answered() {
			return
		}
		// Most searches of a long unmarked run are quick ones, and so are all in a window.
		v.searches++
		found, believed := v.geometry.Search(v.history.residualsOf(gap), v.places == 1 && (v.searches == 2 || long || v.finished))
		// Noise reaches these log-odds now and then, but a reading costs far less than the search did.
		const worthReading = 0
		if found.LogOdds < worthReading {
			continue
		}
		t, fresh := v.branchFor(found, gap.length())
		if t == nil {
			continue
		}
		if fresh && believed {
			v.keep(t)
		}
		// Take in the neighbours too: a stretch may begin before the gap does.
		if !v.read(t, span{max(gap.first-overlap, t.first), min(gap.end+overlap, v.history.end)}) {
			continue
		}
		if fresh && !believed {
			v.keep(t)
		}
		if !slices.Contains(v.history.gaps(gap, 1), gap) {
			v.searchViews(gap, false)
		}
	}
}

// branchFor returns a fresh branch for what a search of so many frames found, or the one that
// has its view already. That is nil unless the search saw the pilot at a new rate.
func (v *receiver) branchFor(found geometry.Found, frames int) (t *branch, fresh bool) {
	at := slices.IndexFunc(v.branches, func(t *branch) bool { return v.sameView(t.view, found.View) })
	if at < 0 {
		return v.newBranch(found), true
	}
	const slight = 0.25 // symbols in all
	t = v.branches[at]
	if found.Rate == 0 || math.Abs(found.Rate-cmp.Or(t.pilotRate, 1))*float64(frames) < slight {
		return nil, false
	}
	t.pilotRate = found.Rate
	return t, false
}

// keep adds a branch, in place of the stalest if there are too many. The view of
// an untouched picture is always kept.
func (v *receiver) keep(t *branch) {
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
func (v *receiver) sameView(a, b carrier.View) bool {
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
