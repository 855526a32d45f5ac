package audio

import (
	carrier "github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// cellBuffer holds the residual of a stretch of frames, one to a tick, with the bins
// of a cell summed. Time runs along its rows, so that one vector operation
// serves many timings, and a change of shape only changes which rows are read.
type cellBuffer struct {
	frontEnd   *frontEnd
	view       view       // whose ticks are the clip's times its pitch
	cells      dsp.Matrix // row b is the cell whose middle bin is b
	first, end int        // the ticks that it holds
	summed     []float32
}

// The cellBuffer can cover cellTicks at once, and has room for half as many again.
const (
	cellTicks = windowTicks + lagTicks + scanWidth
	cellRoom  = cellTicks*3/2 + 12 // rows then fall on different cache lines
)

// look changes the view, and empties the cellBuffer.
func (s *cellBuffer) look(v view) { s.view, s.end = v, s.first }

// cover makes the cellBuffer hold the ticks from first to end, cellTicks at most.
func (s *cellBuffer) cover(first, end int) {
	if s.cells.Data == nil {
		s.cells = dsp.NewMatrix(carrier.Bins, cellRoom)
	}
	if first < s.first || first > s.end {
		s.first, s.end = first, first
	}
	if end-s.first > cellRoom {
		keep := max(s.first, end-cellTicks)
		for b := range s.cells.Rows {
			copy(s.cells.Row(b), s.cells.Row(b)[keep-s.first:s.end-s.first])
		}
		s.first = keep
	}
	for s.end < end {
		count := min(batchFrames, end-s.end)
		s.append(s.frontEnd.whiten(frames{float64(s.end) / s.view.pitch, 1 / s.view.pitch, count, hopTicks, s.view}))
	}
}

func (s *cellBuffer) append(residual dsp.Matrix) {
	data := residual.Data
	s.summed = dsp.Resized(s.summed, len(data))
	dsp.Mix3(s.summed[1:len(data)-1], data, data[1:], data[2:], 1, 1, 1)
	for b := 1; b < carrier.Bins-1; b++ {
		row, weight := s.cells.Row(b)[s.end-s.first:][:residual.Rows], trebleCut(b)
		for i := range row {
			row[i] = weight * s.summed[i*carrier.Bins+b]
		}
	}
	s.end += residual.Rows
}

// trebleCut is a weight for a bin that suits sound from a codec, which keeps less
// of the mark above 4 kHz.
func trebleCut(bin int) float32 {
	x := float32(bin) * carrier.BinHertz / 4000
	return 1 / (1 + x*x)
}

// from returns a row from the given tick on.
func (s *cellBuffer) from(bin, tick int) []float32 { return s.cells.Row(bin)[tick-s.first:] }
