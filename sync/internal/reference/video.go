package reference

import (
	"context"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync/internal/align"
	"github.com/cyclemark/cyclemark/sync/internal/geometry"
	"github.com/cyclemark/cyclemark/sync/internal/subtract"
)

// What is held in memory: a window of the leak, the excerpt of the original that
// it shows, and the scores of the latest frames.
const (
	windowFrames, windowSeconds = 320, 20
	excerptFrames               = 1400
	// fewestFrames is too few to read, or to be sure of a match.
	fewestFrames = 6
)

// videoReader reads a video stream a window at a time.
type videoReader struct {
	*reader
	signals        *video.Signals
	grid, leakGrid video.Grid
	view           video.View // of the original
	rate           float64    // the original's frames a second
	aligner        *align.Aligner
	numbers        frameNumbers

	window  []align.Frame
	windows int     // so far, this one included
	offset  float64 // from the leak's times to the original's, if it is whole
	// latest is the run that reached the end of the window before.
	latest run
}

// run is consecutive frames of the leak that follow the original.
type run struct {
	frames []scoredFrame
	h      align.Homography // of the last
	// views is the number of geometries that the key helped to pick this one
	// from. The footage alone counts as 1, as it says nothing about the patterns.
	views float64
}

type scoredFrame struct {
	time     float64 // in the leak
	moment   float64 // in the original, in seconds
	position float64 // the same in frames, which may not be evenly spaced
	subtract.Scores
}

func (c *reader) readVideo(ctx context.Context) error {
	p := c.original.stream.Picture
	v := &videoReader{
		reader: c, signals: video.NewSignals(c.scheme.Key()), rate: p.FrameRate, numbers: frameNumbers{rate: p.FrameRate},
		grid: video.NewGrid(p), leakGrid: video.NewGrid(squared(c.leak.stream.Picture)),
	}
	v.view, v.aligner = video.NativeView(p, v.grid), align.New(v.grid, v.leakGrid)
	err := c.leak.frames(ctx, interval{}, nil, func(f media.Frame) (done bool, err error) {
		if n := len(v.window); n == windowFrames || n > 0 && math.Abs(f.Time-v.window[0].Time) > windowSeconds {
			err = v.readWindow(ctx)
			v.window = nil
		}
		v.window = append(v.window, v.aligner.KeepLeak(f))
		return v.answered(), err
	})
	if err != nil || v.answered() {
		return err
	}
	return v.readWindow(ctx)
}

// readWindow finds the window in the original, cheapest first: at its own time, where
// the last one ended, anywhere, and anywhere under the view that the pilot shows.
func (v *videoReader) readWindow(ctx context.Context) error {
	before := v.latest
	v.latest, v.windows = run{}, v.windows+1
	if len(v.window) < fewestFrames {
		return nil
	}
	if v.seemsWhole() {
		if fits, err := v.readInStep(ctx, before); fits || err != nil {
			return err
		}
	}
	if len(before.frames) > 0 {
		from := before.frames[len(before.frames)-1].moment
		next := interval{from - 1, from + 1.3*windowSeconds}
		if direction(before.frames, v.rate) < 0 {
			next = interval{from - 1.3*windowSeconds, from + 1}
		}
		placed, err := v.readPart(ctx, next, before)
		if err != nil || v.answered() || placed > len(v.window)*3/4 {
			return err
		}
	}
	if !v.maySearch() {
		return nil
	}
	if found, err := v.readNear(ctx); found || err != nil {
		return err
	}
	placed, err := v.readPart(ctx, interval{}, run{})
	if placed == 0 && err == nil {
		if hint, ok := v.pilotView(); ok {
			placed, err = v.readPart(ctx, interval{}, hint)
		}
	}
	v.searched(placed > 0)
	return err
}

// readPart reads whatever the window shows of a part of the original, and
// returns how many frames that was. before, if any, has a likely homography.
func (v *videoReader) readPart(ctx context.Context, part interval, before run) (placed int, err error) {
	anchors, err := v.locate(ctx, part, before)
	if err != nil {
		return 0, err
	}
	correlation := make([]float64, len(v.window)) // the best that each frame has had
	for _, anchor := range anchors {
		// In footage that stands still, a wrong moment may have been followed.
		const clearlyBetter = 0.8
		if v.answered() || 1-anchor.Correlation > clearlyBetter*(1-correlation[anchor.Frame]) {
			continue
		}
		excerpt, err := v.loadExcerpt(ctx, anchor)
		if err != nil {
			return placed, err
		}
		registered := v.aligner.Register(v.window, excerpt, v.rate, anchor)
		if len(registered.Placements) < fewestFrames {
			continue
		}
		for i, p := range registered.Placements {
			if correlation[registered.First+i] == 0 {
				placed++
			}
			correlation[registered.First+i] = max(correlation[registered.First+i], p.Correlation, math.SmallestNonzeroFloat64)
		}
		v.read(registered, excerpt, before)
	}
	return placed, nil
}

// read subtracts the original from registered frames, and reads them blind and by the list.
func (v *videoReader) read(registered align.Run, excerpt []align.Frame, before run) {
	r := v.score(registered, excerpt, before)
	v.showResiduals(r.frames[len(r.frames)-len(registered.Placements):])
	v.readRun(r)
	v.tallyRun(r, len(registered.Placements))
	if registered.First+len(registered.Placements) == len(v.window) {
		v.latest = r
	}
}

func (v *videoReader) locate(ctx context.Context, part interval, before run) ([]align.Anchor, error) {
	var hints []align.Homography
	if before.views > 0 {
		hints = append(hints, before.h)
	}
	locator := v.aligner.NewLocator(v.window, hints...)
	defer locator.Close()
	err := v.original.frames(ctx, part, v.Progress, func(f media.Frame) (bool, error) {
		if part.start <= 0 {
			v.numbers.note(f.Time)
		}
		return locator.Add(f), nil
	})
	return locator.Anchors(), err
}

// loadExcerpt returns the frames of the original that the window may show.
func (v *videoReader) loadExcerpt(ctx context.Context, anchor align.Anchor) ([]align.Frame, error) {
	const fastest, slack = 2, 1 // a speed, and seconds
	since := func(frame int) float64 { return math.Abs(v.window[frame].Time - v.window[anchor.Frame].Time) }
	// The window's other end lies on this side if it plays backwards.
	reach := func(end, other int) float64 {
		return min(max(fastest*since(end), since(other))+slack, excerptFrames/2/v.rate)
	}
	return v.load(ctx, interval{anchor.Time - reach(0, len(v.window)-1), anchor.Time + reach(len(v.window)-1, 0)})
}

func (v *videoReader) load(ctx context.Context, part interval) (excerpt []align.Frame, err error) {
	err = v.original.frames(ctx, part, nil, func(f media.Frame) (bool, error) {
		excerpt = append(excerpt, v.aligner.KeepOriginal(f))
		return len(excerpt) == excerptFrames, nil
	})
	return excerpt, err
}

// score subtracts the original from registered frames. If that carries on from the run
// before, the two are joined, so that a faint mark can add up.
func (v *videoReader) score(registered align.Run, excerpt []align.Frame, before run) run {
	placements, frames := registered.Placements, v.window[registered.First:]
	r := run{h: placements[len(placements)-1].H, views: max(1, before.views)}
	for i, scores := range subtract.Score(v.signals, v.grid, v.view, len(placements), v.windows == 1 && registered.First == 0, func(i int) align.Pair {
		return v.aligner.Pair(frames[i], excerpt, placements[i])
	}) {
		at := placements[i].Position
		r.frames = append(r.frames, scoredFrame{frames[i].Time, excerpt[int(math.Round(at))].Time, float64(v.numbers.at(excerpt[0].Time)) + at, scores})
	}
	if n := len(before.frames); n > 0 {
		const slip = 3 // frames
		last, next := &before.frames[n-1], &r.frames[0]
		if registered.First == 0 && math.Abs(next.position-last.position-(next.time-last.time)*v.rate*direction(before.frames, v.rate)) < slip {
			r.frames = slices.Concat(before.frames[max(0, n+len(r.frames)-format.MaxRun):], r.frames)
		}
	}
	return r
}

// pilotView runs the blind search for geometry, which copes with any rotation.
// It returns a run with no frames.
func (v *videoReader) pilotView() (run, bool) {
	const mostFrames = 160
	frames := v.window[:min(len(v.window), mostFrames)]
	canceller, residuals := video.NewCanceller(v.leakGrid), dsp.NewMatrix(len(frames)-1, v.leakGrid.Rows*v.leakGrid.Cols)
	for i, f := range frames {
		if residual, ok := canceller.Push(v.aligner.LeakPicture(f)); ok {
			copy(residuals.Row(i-1), residual.Data)
		}
	}
	found, ok := geometry.NewSearcher(v.signals, v.leakGrid).Search(residuals, true)
	if !ok {
		return run{}, false
	}
	m := found.View.After(spanning(v.leakGrid)).Inverse().After(v.view.After(spanning(v.grid)))
	return run{h: align.Homography{m.XX, m.XY, m.X, m.YX, m.YY, m.Y, 0, 0, 1}, views: found.Tried}, true
}

// spanning maps the coordinates of a homography to the points of a grid.
func spanning(g video.Grid) video.View {
	return video.View{XX: float64(g.Cols) / 2, YY: float64(g.Rows) / 2}
}
