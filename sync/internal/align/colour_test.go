package align

import (
	"slices"
	"testing"

	"github.com/cyclemark/cyclemark/media"
)

func TestColourIsTakenOutOfAStillsLuma(t *testing.T) {
	t.Parallel()
	original, frame := media.Picture{Width: 640, Height: 360}, sampleFrames(t, "null", 640, 360, 1)[0]
	// Other footage stands for the colour, and is mixed in about as BT.709 differs from BT.601.
	cb, cr := sampleFrames(t, "vflip", 640, 360, 1)[0].Planes[0], sampleFrames(t, "hflip", 640, 360, 1)[0].Planes[0]
	mixed := frame.Planes[0]
	mixed.Pix = slices.Clone(mixed.Pix)
	for i, y := range mixed.Pix {
		mixed.Pix[i] = byte(float64(y) + 0.10*(float64(cb.Pix[i])-128) + 0.19*(float64(cr.Pix[i])-128) + 0.5)
	}
	left := func(luma media.Plane, chroma ...media.Plane) float64 {
		s := NewStill(original, original, luma, chroma...)
		s.Add(frame)
		rms, _ := difference(s.Matches(1)[0].Pair)
		return rms
	}
	if with, without, clean := left(mixed, cb, cr), left(mixed), left(frame.Planes[0], cb, cr); with > 0.3 || without < 3 || clean > 0.1 {
		t.Errorf("%.2f grey levels are left with the chroma, %.2f without, and %.2f where none was mixed in", with, without, clean)
	}
}
