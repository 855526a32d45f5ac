package measure

import (
	"math"
	"testing"

	"github.com/cyclemark/cyclemark/media"
)

// All three marks have the same PSNR.
func TestFlickerSeesWhatPSNRCannot(t *testing.T) {
	p := media.Picture{Width: 256, Height: 128, FrameRate: 25}
	plane := func(level func(x int) float64) media.Plane {
		pix := make([]byte, p.Width*p.Height)
		for i := range pix {
			pix[i] = byte(level(i % p.Width))
		}
		return media.Plane{Pix: pix, Width: p.Width, Height: p.Height, Stride: p.Width, Depth: 8}
	}
	jod := func(flickers int, contrast float64) float64 {
		f := NewFlicker(p)
		for n := range 12 {
			source := func(x int) float64 { return math.Round(120 + contrast*math.Sin(float64(x+4*n)/3)) }
			f.Add(plane(source), plane(func(x int) float64 { return source(x) + float64((x/8+flickers*n)%2) }))
		}
		return f.JOD()
	}
	if standing, masked, bare := jod(0, 0), jod(1, 30), jod(1, 0); standing != 10 || masked >= 10 || 10-bare < 10*(10-masked) {
		t.Errorf("a standing mark has %.3f JOD, one that flickers in motion %.3f, and on a flat field %.3f", standing, masked, bare)
	}
}
