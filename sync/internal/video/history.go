package video

import (
	carrier "github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

// span is the frames from first up to, but not including, end.
type span struct{ first, end int }

func (s span) length() int { return s.end - s.first }

// Residuals are large, so only the latest keptResiduals are sure to be kept.
const keptResiduals, spareResiduals = 256, 64

// history remembers the latest frames of a stream. Frames are numbered from the
// stream's first.
type history struct {
	frames []frameNote
	first  int // the number of frames[0]
	// end is the first frame with no residual yet; residuals lag by one frame.
	end          int
	explainedEnd int // the end of the last stretch found

	residuals dsp.Matrix // one frame a row; the last of stored is frame end−1
	stored    int
}

type frameNote struct {
	time      float64
	explained bool // the frame is in a stretch that was found
}

func newHistory(g carrier.Grid, first int) history {
	// Padding keeps the rows off the same cache sets.
	const rows, padding = keptResiduals + spareResiduals, 16
	points := g.Rows * g.Cols
	return history{first: first, end: first, explainedEnd: first, residuals: dsp.NewMatrix(rows, points+padding).Part(0, 0, rows, points)}
}

// appendBounded appends v and, now and then, drops all but the last format.MaxRun
// elements before it. It returns how many it dropped.
func appendBounded[T any](list *[]T, v T) (dropped int) {
	if len(*list) >= format.MaxRun+format.MaxRun/4 {
		dropped = len(*list) - format.MaxRun - 1
		*list = (*list)[:copy(*list, (*list)[dropped:])]
	}
	*list = append(*list, v)
	return dropped
}

func (h *history) addFrame(time float64) { h.first += appendBounded(&h.frames, frameNote{time: time}) }

func (h *history) addResidual(residual dsp.Matrix) {
	if h.stored == h.residuals.Rows {
		copy(h.residuals.Data, h.residuals.Data[spareResiduals*h.residuals.Stride:])
		h.stored = keptResiduals
	}
	copy(h.residuals.Row(h.stored), residual.Data)
	h.stored++
	h.end++
}

// times returns a copy of the frames' times.
func (h *history) times(s span) []float64 {
	times := make([]float64, s.length())
	for i := range times {
		times[i] = h.frames[s.first+i-h.first].time
	}
	return times
}

func (h *history) firstResidual() int { return h.end - h.stored }

// residualsOf returns the residuals of frames that are still stored.
func (h *history) residualsOf(s span) dsp.Matrix {
	return h.residuals.Part(s.first-h.firstResidual(), 0, s.length(), h.residuals.Cols)
}

func (h *history) explain(s span) {
	for frame := s.first; frame < s.end; frame++ {
		h.frames[frame-h.first].explained = true
	}
	h.explainedEnd = max(h.explainedEnd, s.end)
}

// gaps returns the unexplained runs within s that have at least least frames.
func (h *history) gaps(s span, least int) []span {
	var gaps []span
	start := s.first
	for frame := s.first; frame <= s.end; frame++ {
		if frame == s.end || h.frames[frame-h.first].explained {
			if frame-start >= least {
				gaps = append(gaps, span{start, frame})
			}
			start = frame + 1
		}
	}
	return gaps
}
