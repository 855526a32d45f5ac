package index

import (
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
)

// box is a rectangle by its left, top, right and bottom.
type box [4]float64

func (b box) width() float64  { return b[2] - b[0] }
func (b box) height() float64 { return b[3] - b[1] }

// summedArea is a picture's summed-area table, with a row and a column of zeros in front.
type summedArea struct {
	cols, rows int
	sums       []float64
}

func newSummedArea(m dsp.Matrix) *summedArea {
	s := &summedArea{m.Cols, m.Rows, make([]float64, (m.Rows+1)*(m.Cols+1))}
	for r := range m.Rows {
		var sum float64
		for c, v := range m.Row(r) {
			sum += float64(v)
			s.sums[(r+1)*(m.Cols+1)+c+1] = s.sums[r*(m.Cols+1)+c+1] + sum
		}
	}
	return s
}

// at returns the sum above and to the left of a point, which may lie within a pixel.
func (s *summedArea) at(x, y float64) float64 {
	c, r := min(max(int(x), 0), s.cols-1), min(max(int(y), 0), s.rows-1)
	dx, dy := x-float64(c), y-float64(r)
	above, below := s.sums[r*(s.cols+1)+c:], s.sums[(r+1)*(s.cols+1)+c:]
	return (1-dy)*(above[0]+dx*(above[1]-above[0])) + dy*(below[0]+dx*(below[1]-below[0]))
}

// cells returns the means over a grid that covers b.
func (s *summedArea) cells(b box, rows, cols int) dsp.Matrix {
	m := dsp.NewMatrix(rows, cols)
	dx, dy := b.width()/float64(cols), b.height()/float64(rows)
	above, below := make([]float64, cols+1), make([]float64, cols+1)
	for r := range rows + 1 {
		for c := range below {
			below[c] = s.at(b[0]+float64(c)*dx, b[1]+float64(r)*dy)
		}
		for c := 0; r > 0 && c < cols; c++ {
			m.Data[(r-1)*cols+c] = float32((below[c+1] - below[c] - above[c+1] + above[c]) / (dx * dy))
		}
		above, below = below, above
	}
	return m
}

// view is a part of a leaked frame that may show the title and nothing else.
type view struct {
	frame int
	sums  *summedArea
	box   box
	// whole is set for a window on a desktop, where a crop is too rare to be searched for.
	whole bool
}

// viewsOf returns the whole frame, the frame without its borders and its likeliest
// windows, each also mirrored.
func viewsOf(m dsp.Matrix, frame int) (views []view) {
	boxes := []box{{0, 0, float64(m.Cols), float64(m.Rows)}}
	if inner := withoutBorders(m); inner != boxes[0] {
		boxes = append(boxes, inner)
	}
	croppable := len(boxes)
	for _, window := range windows(m) {
		if !slices.ContainsFunc(boxes, window.near) {
			boxes = append(boxes, window)
		}
	}
	plain, flipped := newSummedArea(m), newSummedArea(mirrored(m))
	for i, b := range boxes {
		views = append(views,
			view{frame, plain, b, i >= croppable},
			view{frame, flipped, box{float64(m.Cols) - b[2], b[1], float64(m.Cols) - b[0], b[3]}, i >= croppable})
	}
	return views
}

func (b box) near(other box) bool {
	off := 0.0
	for i := range b {
		off += math.Abs(b[i] - other[i])
	}
	return off < (b.width()+b.height())/25
}

// withoutBorders trims the rows and columns that are all of one colour.
func withoutBorders(m dsp.Matrix) box {
	trim := func(m dsp.Matrix) (from, to int) {
		flat := func(r int) bool { return slices.Max(m.Row(r))-slices.Min(m.Row(r)) < leastContrast }
		for to = m.Rows; to-from > side && flat(to-1); {
			to--
		}
		for to-from > side && flat(from) {
			from++
		}
		return from, to
	}
	top, bottom := trim(m)
	left, right := trim(m.Part(top, 0, bottom-top, m.Cols).Transposed())
	return box{float64(left), float64(top), float64(right), float64(bottom)}
}
