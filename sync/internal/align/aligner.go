package align

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/media"
)

// Aligner aligns one stream of a leak with one of the original. It is not safe
// for concurrent use, and neither are its Locators with it.
type Aligner struct {
	originalGrid, leakGrid video.Grid
	original, leak         *pyramid
	fitter                 *fitter
}

// New returns an Aligner for pictures with the given grids.
func New(original, leak video.Grid) *Aligner {
	return &Aligner{original, leak, newPyramid(original), newPyramid(leak), newFitter(original)}
}

// KeepLeak copies a frame of the leak.
func (a *Aligner) KeepLeak(f media.Frame) Frame {
	a.leak.shrinker.Shrink(a.leak.levels[fineLevel], f.Planes[0])
	return pack(a.leak.levels[fineLevel], f.Time)
}

// KeepOriginal copies a frame of the original.
func (a *Aligner) KeepOriginal(f media.Frame) Frame {
	a.original.show(f)
	return pack(a.original.levels[gridLevel], f.Time)
}

// LeakPicture returns a frame of the leak on its own grid, until the next call.
func (a *Aligner) LeakPicture(f Frame) dsp.Matrix {
	a.leak.unpack(f, fineLevel)
	return a.leak.levels[gridLevel]
}

// Pair is a frame of the leak and what it shows, both on the original's grid.
type Pair struct {
	Leak, Original dsp.Matrix
	Mask           dsp.Matrix // 1 where the leak shows the original
}

// Pair lays a frame of the leak over the excerpt, which is consecutive frames of
// the original. The result is valid until the Aligner's next call.
func (a *Aligner) Pair(f Frame, excerpt []Frame, p Placement) Pair {
	fine, grid := a.fitter.levels[fineLevel], a.fitter.levels[gridLevel]
	a.leak.unpack(f, fineLevel)
	grid.warp(a.leak, p.H)
	fine.warp(a.leak, p.H)
	a.original.halvers[gridLevel].Apply(grid.picture, fine.picture)
	return Pair{Leak: grid.picture, Original: a.blend(excerpt, p.Position), Mask: grid.mask}
}

// blend returns the blend of the two frames around a position on the excerpt.
func (a *Aligner) blend(excerpt []Frame, position float64) dsp.Matrix {
	m := a.original.levels[gridLevel]
	whole, late := math.Modf(position)
	clear(m.Data)
	excerpt[int(whole)].addTo(m, 1-late)
	excerpt[min(int(whole)+1, len(excerpt)-1)].addTo(m, late)
	return m
}
