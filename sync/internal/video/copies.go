package video

import (
	"cmp"
	"math"
	"slices"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/media"
)

// copySide is the short side of a copy, in pixels. A window of a third of that
// has about a pixel to a cell.
const copySide = 360

// copies holds the latest frames, finer than the grid, so that a window can be read
// from its beginning once it has been found.
type copies struct {
	size        carrier.Grid
	pixelAspect float64
	shrinker    *carrier.Shrinker
	working     dsp.Matrix
	frames      []media.Plane
	first       int // the number of frames[0]
}

func newCopies(p media.Picture) copies {
	g := carrier.NewGrid(p)
	side := func(pixels, points int) int {
		return min(pixels, int(math.Round(float64(points)*copySide/carrier.TileCells)))
	}
	size := carrier.Grid{Rows: side(p.Height, g.Rows), Cols: side(p.Width, g.Cols)}
	return copies{
		size: size, shrinker: carrier.NewShrinker(size), working: size.NewMatrix(),
		pixelAspect: cmp.Or(p.PixelAspect, 1) * float64(p.Width*size.Rows) / float64(p.Height*size.Cols),
	}
}

func (c *copies) end() int { return c.first + len(c.frames) }

// add copies the next frame, in place of the oldest, and returns the copy.
func (c *copies) add(p media.Plane) media.Plane {
	out := media.Plane{Width: c.size.Cols, Height: c.size.Rows, Stride: c.size.Cols, Depth: 8}
	if len(c.frames) > lookBack {
		out, c.first = c.frames[0], c.first+1
		c.frames = slices.Delete(c.frames, 0, 1)
		clear(out.Pix)
	} else {
		out.Pix = make([]byte, out.Width*out.Height)
	}
	c.shrinker.Shrink(c.working, p)
	// With black far below it, adding to zeros only rounds.
	dsp.Nudge(dsp.Samples{Bytes: out.Pix}, c.working.Data, c.working.Data, 1, 0, -math.MaxUint8, math.MaxUint8)
	c.frames = append(c.frames, out)
	return out
}

// skip passes over the next frame, and forgets those before it.
func (c *copies) skip() { c.first, c.frames = c.end()+1, nil }

func (c *copies) planes(s span) []media.Plane { return c.frames[s.first-c.first : s.end-c.first] }
