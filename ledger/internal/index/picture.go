package index

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
)

// A frame is matched in two steps. Template matching by normalised
// cross-correlation, at half a thumbnail's size, tries every crop on every
// thumbnail. The best of those are then aligned at full size, and scored by
// their gradients.
const (
	coarse = side / 2
	// smallestCrop is in cells of the coarse grid: half the picture.
	smallestCrop = coarse / 2
	// whitening is how much of its neighbours is taken from each cell. Without it,
	// all pictures with a bright sky look alike; at 1, half a cell's shift loses a match.
	whitening = 0.8
	// hitsPerTitle is how many thumbnails of one title go on, for each frame.
	hitsPerTitle = 12
)

// crop is a place on the coarse grid, in cells.
type crop struct{ col, row, cols, rows int }

// templates holds each view at each crop that it could be of a title of one shape.
type templates struct {
	crops  []crop
	places []struct{ view, crop int }
	values dsp.Matrix // a column for each place
}

// newTemplates tries crops down to smallest cells along the longer side.
func newTemplates(views []view, aspect float64, smallest int) *templates {
	var t templates
	var columns []float32
	known := map[crop]int{}
	for v, view := range views {
		shape := view.box.width() / view.box.height() / aspect
		sizes := [][2]int{{coarse, coarse}} // squeezed, if the shapes differ
		for n := coarse; n >= smallest && (!view.whole || n >= coarse-1); n-- {
			size := [2]int{int(math.Round(float64(n) * min(shape, 1))), int(math.Round(float64(n) / max(shape, 1)))}
			if min(size[0], size[1]) >= 4 && size != sizes[0] {
				sizes = append(sizes, size)
			}
		}
		for _, size := range sizes {
			cols, rows := size[0], size[1]
			pattern := whiten(view.sums.cells(view.box, rows, cols))
			normalise(pattern.Data)
			for place := range (coarse - rows + 1) * (coarse - cols + 1) {
				c := crop{place % (coarse - cols + 1), place / (coarse - cols + 1), cols, rows}
				if _, ok := known[c]; !ok {
					known[c], t.crops = len(t.crops), append(t.crops, c)
				}
				canvas := dsp.NewMatrix(coarse-1, coarse-1)
				for r := range pattern.Rows {
					copy(canvas.Row(c.row + r)[c.col:], pattern.Row(r))
				}
				t.places, columns = append(t.places, struct{ view, crop int }{v, known[c]}), append(columns, canvas.Data...)
			}
		}
	}
	const cells = (coarse - 1) * (coarse - 1)
	t.values = dsp.Matrix{Rows: len(t.places), Cols: cells, Stride: cells, Data: columns}.Transposed()
	return &t
}

// whiten predicts each cell from its left and upper neighbours, and returns the errors.
func whiten(m dsp.Matrix) dsp.Matrix {
	white := dsp.NewMatrix(m.Rows-1, m.Cols-1)
	for r := range white.Rows {
		dsp.Mix3(white.Row(r), m.Row(r + 1)[1:], m.Row(r+1), m.Row(r)[1:], 1, -whitening/2, -whitening/2)
	}
	return white
}

// hit is a thumbnail that a view of the leak resembles.
type hit struct {
	title int
	thumb thumbnail
	view  view
	crop  crop
	score float64
}

func byScore(a, b hit) int { return cmp.Compare(b.score, a.score) }

// weight discounts the correlation of a small crop, which chance more often makes high.
func weight(share float64) float64 { return math.Pow(share, 0.15) }

// matchCoarsely returns, for each of the leak's frames, the thumbnails that are most like it.
func (x *Index) matchCoarsely(t *templates, views []view, frames int) [][]hit {
	const batch = 64
	hits, best := make([][]hit, frames), make([]hit, frames)
	thumbs, products := dsp.NewMatrix(batch, t.values.Rows), dsp.NewMatrix(batch, t.values.Cols)
	scales := dsp.NewMatrix(batch, len(t.crops))
	for chunk := range slices.Chunk(x.thumbs, batch) {
		for i, thumb := range chunk {
			white := whiten(newSummedArea(thumb.matrix()).cells(box{0, 0, side, side}, coarse, coarse))
			copy(thumbs.Row(i), white.Data)
			inverseNorms(scales.Row(i), white, t.crops)
		}
		rows := max(len(chunk), 4)
		dsp.MatMul(products.Part(0, 0, rows, products.Cols), thumbs.Part(0, 0, rows, thumbs.Cols), t.values)
		for i, thumb := range chunk {
			clear(best)
			product, scale := products.Row(i), scales.Row(i)
			for p, place := range t.places {
				if score, b := float64(product[p]*scale[place.crop]), &best[views[place.view].frame]; score > b.score {
					*b = hit{thumb: thumb, view: views[place.view], crop: t.crops[place.crop], score: score}
				}
			}
			for frame, h := range best {
				if h.score > 0 {
					hits[frame] = append(hits[frame], h)
				}
			}
		}
		for frame := range hits {
			slices.SortStableFunc(hits[frame], byScore)
			hits[frame] = hits[frame][:min(len(hits[frame]), hitsPerTitle)]
		}
	}
	return hits
}

// inverseNorms sets what turns a product with a template into a weighted correlation, for each crop.
func inverseNorms(scales []float32, white dsp.Matrix, crops []crop) {
	squared := white.Like()
	dsp.Mul(squared.Data, white.Data, white.Data)
	sums, squares := newSummedArea(white), newSummedArea(squared)
	for i, c := range crops {
		over := func(s *summedArea) float64 {
			top, bottom := s.sums[c.row*coarse+c.col:], s.sums[(c.row+c.rows-1)*coarse+c.col:]
			return bottom[c.cols-1] - bottom[0] - top[c.cols-1] + top[0]
		}
		cells := float64((c.cols - 1) * (c.rows - 1))
		variance := over(squares) - over(sums)*over(sums)/cells
		scales[i] = float32(weight(float64(c.cols*c.rows)/(coarse*coarse)) / math.Sqrt(variance+cells/4))
	}
}

// align moves the sides of a hit's crop by coordinate descent, and returns the best score.
func (h hit) align() float64 {
	thumb := h.thumb.matrix()
	at := box{float64(2 * h.crop.col), float64(2 * h.crop.row), float64(2 * (h.crop.col + h.crop.cols)), float64(2 * (h.crop.row + h.crop.rows))}
	best := h.compare(thumb, at)
	for _, step := range []float64{1, 1, 0.5, 0.25} {
		for _, move := range []box{{1, 0, 1, 0}, {0, 1, 0, 1}, {1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}} {
			for _, by := range []float64{step, -step} {
				moved := box{at[0] + by*move[0], at[1] + by*move[1], at[2] + by*move[2], at[3] + by*move[3]}
				if score := h.compare(thumb, moved); score > best {
					best, at = score, moved
					break
				}
			}
		}
	}
	return best
}

// compare lays the view on a part of the thumbnail, and correlates the cells that it covers whole.
func (h hit) compare(thumb dsp.Matrix, at box) float64 {
	left, top := max(math.Ceil(at[0]), 0), max(math.Ceil(at[1]), 0)
	right, bottom := min(math.Floor(at[2]), side), min(math.Floor(at[3]), side)
	rows, cols := int(bottom-top), int(right-left)
	if min(rows, cols) < 6 {
		return 0
	}
	v := h.view.box
	sx, sy := v.width()/at.width(), v.height()/at.height()
	seen := h.view.sums.cells(box{v[0] + (left-at[0])*sx, v[1] + (top-at[1])*sy, v[0] + (right-at[0])*sx, v[1] + (bottom-at[1])*sy}, rows, cols)
	correlation := dsp.Dot(gradients(seen), gradients(thumb.Part(int(top), int(left), rows, cols)))
	return float64(correlation) * weight(float64(rows*cols)/(side*side))
}
