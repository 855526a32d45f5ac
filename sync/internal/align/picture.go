package align

import (
	"encoding/binary"
	"math"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/media"
)

// The levels of a pyramid, each half the size of the one before.
const (
	fineLevel  = iota // two points to a cell, so that warping loses nothing
	gridLevel         // one point to a cell: what the mark is read from
	matchLevel        // where moments are compared
	roughLevel
	thumbLevel
	levelCount
)

func levelGrid(g video.Grid, level int) video.Grid {
	return video.Grid{Rows: 2 * g.Rows >> level, Cols: 2 * g.Cols >> level}
}

// Frame is a small copy of a picture, packed to half the size of floats.
type Frame struct {
	Time   float64 // seconds
	packed []byte
}

// packedSteps is the steps to a grey level in a packed frame.
const packedSteps = 128

func pack(m dsp.Matrix, time float64) Frame {
	packed := make([]byte, 2*len(m.Data))
	for i, v := range m.Data {
		binary.LittleEndian.PutUint16(packed[2*i:], uint16(v*packedSteps+0.5))
	}
	return Frame{time, packed}
}

// addTo adds weight times the frame to m.
func (f Frame) addTo(m dsp.Matrix, weight float64) {
	dsp.Accumulate(m.Data, dsp.Samples{Bytes: f.packed, Wide: true}, float32(weight/packedSteps))
}

// pyramid is one picture at every level.
type pyramid struct {
	levels   [levelCount]dsp.Matrix
	halvers  [levelCount]*dsp.Resizer // onto each level
	warpers  [levelCount]*dsp.Warper
	shrinker *video.Shrinker
}

func newPyramid(g video.Grid) *pyramid {
	p := &pyramid{shrinker: video.NewShrinker(levelGrid(g, fineLevel))}
	for i := range p.levels {
		m := levelGrid(g, i).NewMatrix()
		p.levels[i], p.warpers[i] = m, dsp.NewWarper(m.Rows, m.Cols)
		if i > 0 {
			p.halvers[i] = dsp.NewResizer(m, p.levels[i-1])
		}
	}
	return p
}

// show loads a decoded frame.
func (p *pyramid) show(f media.Frame) {
	p.shrinker.Shrink(p.levels[fineLevel], f.Planes[0])
	p.spread(fineLevel)
}

// unpack loads a frame that was packed from the given level.
func (p *pyramid) unpack(f Frame, level int) {
	clear(p.levels[level].Data)
	f.addTo(p.levels[level], 1)
	p.spread(level)
}

// spread fills the levels that are coarser than the given one.
func (p *pyramid) spread(from int) {
	for i := from + 1; i < levelCount; i++ {
		p.halvers[i].Apply(p.levels[i], p.levels[i-1])
	}
}

// warpLevel is one level of the original, onto which a leak is warped.
type warpLevel struct {
	u, v             dsp.Matrix // each point's coordinates
	inner            dsp.Matrix // 0 on the outermost points, where a bezel shows
	picture, mask    dsp.Matrix // the leak, and 1 where it reaches
	x, y, w, scratch dsp.Matrix
}

func newWarpLevel(g video.Grid) *warpLevel {
	c := &warpLevel{}
	for _, m := range []*dsp.Matrix{&c.u, &c.v, &c.inner, &c.picture, &c.mask, &c.x, &c.y, &c.w, &c.scratch} {
		*m = g.NewMatrix()
	}
	for i := range c.u.Data {
		row, col := i/g.Cols, i%g.Cols
		c.u.Data[i] = float32(2 * video.Centred(col, g.Cols) / float64(g.Cols))
		c.v.Data[i] = float32(2 * video.Centred(row, g.Rows) / float64(g.Rows))
		if min(row, col, g.Rows-1-row, g.Cols-1-col) > 0 {
			c.inner.Data[i] = 1
		}
	}
	return c
}

// warp sets picture and mask, from the leak's level of the nearest density.
func (c *warpLevel) warp(leak *pyramid, h Homography) {
	excess := h.area() * float64(len(leak.levels[0].Data)) / float64(len(c.u.Data))
	level := min(max(int(math.Log2(excess)/2+0.4), 0), levelCount-1)
	source := leak.levels[level]
	line := func(dst dsp.Matrix, row []float64) {
		dsp.Mix(dst.Data, c.u.Data, c.v.Data, float32(row[0]), float32(row[1]))
		dsp.Affine(dst.Data, dst.Data, 1, float32(row[2]))
	}
	line(c.w, h[6:])
	copy(c.mask.Data, c.inner.Data)
	for i, axis := range []dsp.Matrix{c.x, c.y} {
		half := float32([]int{source.Cols, source.Rows}[i]) / 2
		line(axis, h[3*i:])
		dsp.Div(axis.Data, axis.Data, c.w.Data)
		for _, side := range []float32{half, -half} {
			dsp.Clamp(c.scratch.Data, axis.Data, side, half-0.5, 0, 1)
			dsp.Min(c.mask.Data, c.mask.Data, c.scratch.Data)
		}
		dsp.Affine(axis.Data, axis.Data, half, half-0.5)
	}
	leak.warpers[level].Warp(c.picture, source, c.x, c.y)
}

// keepDetail reduces m to one octave of detail with an even contrast, which
// brightness, gamma and blur hardly change.
func (c *warpLevel) keepDetail(m dsp.Matrix) {
	const faintest = 1.5 // squared grey levels; below this lie noise and the mark
	dsp.Smooth(m, c.scratch, 1)
	copy(c.w.Data, m.Data)
	dsp.Blur(c.w, c.scratch, 2)
	dsp.Mix(m.Data, m.Data, c.w.Data, 1, -1)
	dsp.Mul(c.w.Data, m.Data, m.Data)
	dsp.Blur(c.w, c.scratch, 3)
	dsp.Affine(c.w.Data, c.w.Data, 1, faintest)
	dsp.Sqrt(c.w.Data, c.w.Data)
	dsp.Div(m.Data, m.Data, c.w.Data)
}

// details is a frame of the original after keepDetail, from gridLevel on.
type details [levelCount]dsp.Matrix
