package reference

import (
	"cmp"
	"math"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync/internal/align"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
)

// squared drops a pixel aspect that no camera or format has. ffmpeg leaves one on a film
// that it lays over an upright copy of itself, and on the grid of that aspect the film
// would have a third of its lines.
func squared(p media.Picture) media.Picture {
	const widest = 2.1 // a scope lens has 2
	if aspect := cmp.Or(p.PixelAspect, 1); max(aspect, 1/aspect) > widest {
		p.PixelAspect = 1
	}
	return p
}

// describe says how the middle of the leak's picture differs from the original. Of an
// odd pixel aspect and square pixels, it takes the one that leaves the film in better shape.
func describe(original, leak media.Picture, h align.Homography) timeline.Edit {
	grid := video.NewGrid(original)
	m := video.View{X: h[2], Y: h[5]}
	m.XX, m.XY, m.YX, m.YY = h.Slopes()
	editOf := func(leak media.Picture) timeline.Edit {
		view := video.NativeView(original, grid).After(spanning(grid)).After(spanning(video.NewGrid(leak)).After(m).Inverse())
		return timeline.ViewEdit(leak, view)
	}
	distortion := func(e timeline.Edit) float64 { return math.Abs(math.Log(cmp.Or(e.Stretch, 1))) }
	e := editOf(leak)
	if square := editOf(squared(leak)); distortion(square) < distortion(e) {
		e = square
	}
	// The edge of a caption or a fill can pull the fit off by this much.
	const slight = 0.035
	if distortion(e) < slight {
		e.Stretch = 0
	}
	return e
}
