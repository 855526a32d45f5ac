package index

import (
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/media"
)

const (
	// side is a thumbnail's width and height, whatever the picture's shape.
	side = 32
	// A thumbnail is taken every minGap seconds, or every maxGap in a title of two
	// hours. A shorter gap finds more frames of fast motion, in a larger index.
	minGap, maxGap = 0.2, 0.5
	// alike is the correlation above which a thumbnail stands for the next one too.
	alike = 0.97
	// leastContrast, in 8-bit levels, leaves out frames that are all of one colour.
	leastContrast = 4
)

type thumbnail struct {
	span [2]float32 // the seconds that it stands for
	pix  []byte     // side × side, upright, stretched to the full range
}

func (t thumbnail) matrix() dsp.Matrix {
	m := dsp.NewMatrix(side, side)
	dsp.Accumulate(m.Data, dsp.Samples{Bytes: t.pix}, 1)
	return m
}

// sampler chooses the frames that get a thumbnail.
type sampler struct {
	picture   media.Picture
	gap, next float64
	last      []float32 // the edges of the latest thumbnail; nil after a blank frame
}

func newSampler(p media.Picture, duration float64) *sampler {
	return &sampler{picture: p, gap: min(max(maxGap*duration/7200, minGap), maxGap)}
}

func (s *sampler) add(thumbs []thumbnail, f media.Frame) []thumbnail {
	if f.Time < s.next {
		return thumbs
	}
	s.next = f.Time + s.gap - 1e-3
	span := [2]float32{float32(max(f.Time-s.gap/2, 0)), float32(f.Time + s.gap/2)}
	m := Shrink(f, s.picture, side, side)
	if blank(m) {
		s.last = nil
		return thumbs
	}
	edges := gradients(m)
	if s.last != nil && dsp.Dot(edges, s.last) > alike {
		thumbs[len(thumbs)-1].span[1] = span[1]
		return thumbs
	}
	s.last = edges
	low, high := slices.Min(m.Data), slices.Max(m.Data)
	pix := make([]byte, len(m.Data))
	for i, v := range m.Data {
		pix[i] = byte((v-low)/(high-low)*255 + 0.5)
	}
	return append(thumbs, thumbnail{span, pix})
}

// gradients returns the differences between neighbours as a unit vector, so that
// a dot product is a correlation. Their square roots are taken, or else one strong
// edge, of a subtitle or a border, would outweigh the picture.
func gradients(m dsp.Matrix) []float32 {
	edges := make([]float32, 0, 2*m.Rows*m.Cols)
	root := func(d float32) float32 {
		return float32(math.Copysign(math.Sqrt(math.Abs(float64(d))), float64(d)))
	}
	for r := 1; r < m.Rows; r++ {
		row, above := m.Row(r), m.Row(r-1)
		for c := 1; c < m.Cols; c++ {
			edges = append(edges, root(row[c]-row[c-1]), root(row[c]-above[c]))
		}
	}
	normalise(edges)
	return edges
}

// normalise gives v a mean of zero and a length of one, unless it is constant.
func normalise(v []float32) {
	var sum float32
	for _, x := range v {
		sum += x
	}
	dsp.Affine(v, v, 1, -sum/float32(len(v)))
	dsp.Affine(v, v, float32(1/math.Sqrt(float64(dsp.Dot(v, v))+1e-6)), 0)
}

func shownAspect(p media.Picture) float64 {
	aspect := float64(p.Width) / float64(p.Height)
	if p.PixelAspect > 0 {
		aspect *= p.PixelAspect
	}
	if p.Turns%2 == 1 {
		return 1 / aspect
	}
	return aspect
}

// Shrink averages a frame's brightness, in 8-bit levels, over a grid that lies on
// the picture as it is shown.
func Shrink(f media.Frame, p media.Picture, rows, cols int) dsp.Matrix {
	if p.Turns%2 == 1 {
		rows, cols = cols, rows
	}
	plane := f.Planes[0]
	m, line := dsp.NewMatrix(rows, cols), make([]float32, plane.Width)
	level := 1 / float32(int(1)<<(plane.Depth-8))
	for r := range rows {
		clear(line)
		overlaps(r, rows, plane.Height, func(y int, weight float32) {
			dsp.Accumulate(line, dsp.Samples{Bytes: plane.Pix[y*plane.Stride:], Wide: plane.Depth > 8}, weight*level)
		})
		for c := range cols {
			overlaps(c, cols, plane.Width, func(x int, weight float32) { m.Data[r*cols+c] += weight * line[x] })
		}
	}
	for range p.Turns {
		m = mirrored(m.Transposed())
	}
	if p.Mirrored {
		m = mirrored(m)
	}
	return m
}

// overlaps visits the pixels of a line that lie in one of its cells, with their share of it.
func overlaps(cell, cells, pixels int, visit func(pixel int, weight float32)) {
	from, to := cell*pixels, (cell+1)*pixels // in units of 1/cells of a pixel
	for pixel := from / cells; pixel*cells < to; pixel++ {
		visit(pixel, float32(min(to, (pixel+1)*cells)-max(from, pixel*cells))/float32(pixels))
	}
}

func mirrored(m dsp.Matrix) dsp.Matrix {
	flipped := m.Like()
	for r := range m.Rows {
		copy(flipped.Row(r), m.Row(r))
		slices.Reverse(flipped.Row(r))
	}
	return flipped
}
