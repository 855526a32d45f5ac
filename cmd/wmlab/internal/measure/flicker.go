package measure

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/media"
)

// Flicker measures how visible a mark's change from frame to frame is, which PSNR
// cannot see. The change is taken in the mark's band, divided by the threshold
// elevation that the source gives it, and pooled by a Minkowski sum of order 4.
type Flicker struct {
	shrinker                       *video.Shrinker
	masking                        *video.Masking
	source, added, before, scratch dsp.Matrix
	frames                         int
	sum                            float64
}

// NewFlicker returns a Flicker for one stream.
func NewFlicker(p media.Picture) *Flicker {
	g := video.NewGrid(p)
	return &Flicker{
		shrinker: video.NewShrinker(g), masking: video.NewMasking(g, p.FrameRate),
		source: g.NewMatrix(), added: g.NewMatrix(), before: g.NewMatrix(), scratch: g.NewMatrix(),
	}
}

// Add takes the next frame's luma, before and after marking.
func (f *Flicker) Add(source, marked media.Plane) {
	f.added, f.before = f.before, f.added
	f.shrinker.Shrink(f.source, source)
	f.shrinker.Shrink(f.added, marked)
	dsp.Mix(f.added.Data, f.added.Data, f.source.Data, 1, -1)
	dsp.Smooth(f.added, f.scratch, 1)
	squaredElevation := f.masking.Push(f.source)
	if f.frames++; f.frames == 1 {
		return
	}
	change := f.scratch.Data
	dsp.Mix(change, f.added.Data, f.before.Data, 1, -1)
	dsp.Mul(change, change, change)
	dsp.Div(change, change, squaredElevation.Data)
	f.sum += float64(dsp.Dot(change, change)) / float64(len(change))
}

// JOD estimates ColorVideoVDP's score, where 10 is no visible difference. docs/lab.md
// says how well the power law fits.
func (f *Flicker) JOD() float64 {
	const scale, power = 0.324, 1.56
	return 10 - scale*math.Pow(f.sum/float64(max(f.frames-1, 1)), power/4)
}
