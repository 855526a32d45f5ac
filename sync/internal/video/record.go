package video

import (
	"cmp"
	"math"
	"slices"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/sync/internal/clock"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
)

// record puts a match on the timeline.
func (v *receiver) record(r reading, m verdict.Match) {
	within := r.framesOf(m)
	if within.length() < 2 {
		return
	}
	v.history.explain(r.inStream(within))
	r, m = v.retrace(r, m)
	r.branch.sourceRate = cmp.Or(v.sourceRate(r, r.framesOf(m)), r.branch.sourceRate)
	v.timeline.Add(m, v.timing(r, m, r.branch.view.After(v.fromWhole), r.branch.sourceRate))

	v.retimed, v.explainedEnd = r.clock.Hold == 0, max(v.explainedEnd, v.history.explainedEnd)
	v.found, v.nextLong, v.searches = true, 2*lookBack, 0
	if at := slices.Index(v.branches, r.branch); at > 0 {
		v.branches = slices.Insert(slices.Delete(v.branches, at, at+1), 0, r.branch)
	}
}

// retrace checks a clock with no whole hold against the payload's own symbols, so that
// no edit is claimed that they do not bear out. It may narrow the reading to the match.
func (s *stream) retrace(r reading, m verdict.Match) (reading, verdict.Match) {
	sequence, err := s.judge.Format().Sequence(m.Payload)
	if r.clock.Hold > 0 || m.Recognised || err != nil {
		return r, m
	}
	within, period := r.framesOf(m), s.judge.Format().Period()
	rows := gather(r.correlations[within.first:within.end], clock.Held(within.length(), 1, 0))
	r.frames, r.times, r.correlations = r.inStream(within), r.times[within.first:within.end], r.correlations[within.first:within.end]
	r.clock = clock.Retrace(r.clock.Symbols[within.first:within.end], func(frame, symbol int) float32 {
		return rows[frame][sequence.At(format.Modulo(m.Symbol+symbol-m.First, period))]
	})
	symbols := r.clock.Symbols
	m.Symbol, m.First, m.End = format.Modulo(m.Symbol+symbols[0]-m.First, period), symbols[0], symbols[len(symbols)-1]+1
	return r, m
}

// rates returns the frames a second, the symbols a frame and the symbols a second
// of two or more frames of a reading.
func (s *stream) rates(r reading, within span) (frameRate, perFrame, clipRate float64) {
	steps := float64(within.length() - 1)
	frameRate = steps / math.Abs(r.times[within.end-1]-r.times[within.first])
	// The stream's own figure is exact where frame times are rounded, and it is
	// the one that the embedder went by where they vary.
	if r.clock.Hold > 0 && s.picture.FrameRate > 0 || !(frameRate > 0 && frameRate < math.Inf(1)) {
		frameRate = cmp.Or(s.picture.FrameRate, 1)
	}
	perFrame = cmp.Or(r.clock.Rate, float64(max(1, r.clock.Symbols[within.end-1]-r.clock.Symbols[within.first]))/steps)
	return frameRate, perFrame, perFrame * frameRate
}

// timing says where a match of two or more frames lies. view is that of the whole
// picture, and labelRate the symbols a second that the mark's label gave, or 0.
func (s *stream) timing(r reading, m verdict.Match, view carrier.View, labelRate float64) timeline.Timing {
	within := r.framesOf(m)
	symbols := r.clock.Symbols[within.first:within.end]
	frameRate, perFrame, clipRate := s.rates(r, within)
	sourceRate := cmp.Or(labelRate, clipRate)

	// The clip may begin partway through a held symbol.
	shown, _ := slices.BinarySearch(symbols, symbols[0]+1)
	t := timeline.Timing{
		Start: r.times[within.first], End: r.times[within.end-1] + 1/frameRate, SymbolSeconds: 1 / sourceRate,
		Offset: float64(symbols[0]-m.First) + max(0, math.Floor(1/perFrame+0.01)-float64(shown))*perFrame,
		Edit:   timeline.ViewEdit(s.picture, view),
	}
	if t.Edit.Reversed = r.reversed; r.reversed {
		last := symbols[len(symbols)-1]
		before, _ := slices.BinarySearch(symbols, last)
		t.Start, t.End = r.times[within.end-1], r.times[within.first]+1/frameRate
		t.Offset = float64(last-m.First) + float64(len(symbols)-1-before)*perFrame
	}
	describeClock(&t.Edit, r.clock, symbols, clipRate/sourceRate, frameRate)
	if labelRate == 0 {
		// It may as well have been a change of speed, and then the clip's rate is not the source's.
		t.Edit.FrameRate, t.PlaceUnknown = 0, r.clock.Hold == 0
	}
	return t
}

// sourceRate returns the symbols a second that the mark's label gives, or 0.
func (v *receiver) sourceRate(r reading, within span) float64 {
	frames := r.inStream(within)
	if frames.first = max(frames.first, v.history.firstResidual()); frames.length() <= 0 {
		return 0
	}
	turns := r.clock.Turns()
	if r.reversed {
		slices.Reverse(turns)
	}
	turns = turns[frames.first-r.frames.first:][:frames.length()]
	_, _, clipRate := v.rates(r, within)
	return v.geometry.SourceRate(v.history.residualsOf(frames), turns, r.branch.view, clipRate, doubt(r.clock))
}

// doubt is the share by which a clock's rate may be off: about a symbol in all, unless it is held.
func doubt(c clock.Clock) float64 {
	if c.Hold > 0 {
		return 0
	}
	return 1.5 / float64(c.Symbols[len(c.Symbols)-1]-c.Symbols[0]+1)
}

// describeClock fills in what was done to the clip's time.
func describeClock(e *timeline.Edit, c clock.Clock, symbols []int, speed, frameRate float64) {
	count := symbols[len(symbols)-1] - symbols[0] + 1
	if math.Abs(speed-1) > 0.002+doubt(c) {
		e.Speed = timeline.Round(speed, 0.001)
		// Players and editors offer speeds in quarters.
		if offered := timeline.Round(speed, 0.25); math.Abs(offered/speed-1) < doubt(c)/2 {
			e.Speed = offered
		}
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
