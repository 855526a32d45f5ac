package align

import (
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
)

// extent is where the original's two edges lie along one axis of a picture, which
// spans 0 to 1. They lie outside it in a crop, and swap in a mirror image.
type extent struct{ from, to float64 }

func (e extent) at(share float64) float64 { return e.from + share*(e.to-e.from) }

// box is where an upright original lies in a picture.
type box struct{ x, y extent }

func wholeBox() box { return box{extent{0, 1}, extent{0, 1}} }

// mirrored returns the box in the same place, flipped left to right.
func (b box) mirrored() box { return box{extent{b.x.to, b.x.from}, b.y} }

func (b box) homography() Homography {
	return Homography{b.x.to - b.x.from, 0, b.x.from + b.x.to - 1, 0, b.y.to - b.y.from, b.y.from + b.y.to - 1, 0, 0, 1}
}

// distance is the farthest that an edge moves from b to other, in points of a
// matrix that holds the original.
func (b box) distance(other box, m dsp.Matrix) float64 {
	along := func(e, o extent, points int) float64 {
		return max(math.Abs(e.from-o.from), math.Abs(e.to-o.to)) * float64(points) / math.Abs(e.to-e.from)
	}
	return max(along(b.x, other.x, m.Cols), along(b.y, other.y, m.Rows))
}

// taps returns the filter of [dsp.ResizeTaps] for an extent in a line of so many
// pixels, divided into so many points. It leaves out the points that the line does
// not show in full: first is the first that is left. The taps are in the line's order.
func (e extent) taps(pixels, points int) (first int, taps []dsp.Taps) {
	const slack = 0.3 // points by which the original may overhang and still count as whole
	from, to := min(e.from, e.to)*float64(pixels), max(e.from, e.to)*float64(pixels)
	ratio := (to - from) / float64(points)
	reach := max(1, ratio)
	// The filter stops at the original's edge, as it does when the original is shrunk.
	low, high := max(0, int(math.Round(from))), min(pixels, int(math.Round(to)))-1
	cutLow, cutHigh := from < -slack*ratio, to > float64(pixels)+slack*ratio
	weights := make([]float32, 0, points*int(min(2*reach+1, float64(pixels))))
	for i := range points {
		centre := from + (float64(i)+0.5)*ratio - 0.5
		left, right := int(math.Floor(centre-reach))+1, int(math.Ceil(centre+reach))-1
		if cutLow && left < 0 || cutHigh && right >= pixels || max(left, low) > min(right, high) {
			continue
		}
		if len(taps) == 0 {
			first = i
		}
		start, sum := len(weights), float32(0)
		for k := max(left, low); k <= min(right, high); k++ {
			weights = append(weights, float32(1-math.Abs(float64(k)-centre)/reach))
			sum += weights[len(weights)-1]
		}
		dsp.Affine(weights[start:], weights[start:], 1/max(sum, 1e-9), 0)
		taps = append(taps, dsp.Taps{First: max(left, low), Weights: weights[start:]})
	}
	if e.to < e.from {
		first = points - first - len(taps)
	}
	return first, taps
}

// overlap is the part of the original that a picture shows.
type overlap struct {
	row, col int        // of its first point in the original
	picture  dsp.Matrix // empty if there is next to none
}

// of returns the same part of a matrix that holds the whole original.
func (o overlap) of(m dsp.Matrix) dsp.Matrix {
	return m.Part(o.row, o.col, o.picture.Rows, o.picture.Cols)
}

// resampler shrinks a box of a picture onto the points of the original.
type resampler struct{ between, out []float32 }

// resample returns the overlap on rows × cols points, until the next call.
func (z *resampler) resample(picture dsp.Matrix, b box, rows, cols int) overlap {
	const fewest = 5 // points each way, which a derivative needs
	row, down := b.y.taps(picture.Rows, rows)
	col, across := b.x.taps(picture.Cols, cols)
	if min(len(down), len(across)) < fewest {
		return overlap{}
	}
	left, last := across[0].First, across[len(across)-1]
	width := last.First + len(last.Weights) - left
	for i := range across {
		across[i].First -= left
	}
	between, out := shaped(&z.between, len(down), width), shaped(&z.out, len(down), len(across))
	dsp.ApplyDown(between, picture.Part(0, left, picture.Rows, width), down)
	dsp.NewAcross(across).Apply(out, between)
	if b.x.to < b.x.from {
		flip(out)
	}
	return overlap{row, col, out}
}

// shaped returns a matrix with any contents, kept in the buffer.
func shaped(buffer *[]float32, rows, cols int) dsp.Matrix {
	*buffer = dsp.Resized(*buffer, rows*cols)
	return dsp.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: *buffer}
}

func copyMatrix(dst, src dsp.Matrix) {
	for r := range src.Rows {
		copy(dst.Row(r), src.Row(r))
	}
}

// flip mirrors m left to right.
func flip(m dsp.Matrix) {
	for r := range m.Rows {
		slices.Reverse(m.Row(r))
	}
}

// mipmap is a picture, and then the same at half the size, and so on.
type mipmap []dsp.Matrix

func newMipmap(m dsp.Matrix) mipmap {
	const smallest = 32
	levels := mipmap{m}
	for min(m.Rows, m.Cols) >= 2*smallest {
		half := dsp.NewMatrix(m.Rows/2, m.Cols/2)
		dsp.NewResizer(half, m).Apply(half, m)
		levels, m = append(levels, half), half
	}
	return levels
}

// enough returns the smallest level that has three pixels to each of so many rows of a box.
func (m mipmap) enough(b box, rows int) dsp.Matrix {
	level := 0
	for level+1 < len(m) && float64(m[level+1].Rows)*(b.y.to-b.y.from) >= 3*float64(rows) {
		level++
	}
	return m[level]
}
