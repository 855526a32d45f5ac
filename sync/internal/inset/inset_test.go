package inset

import (
	"image"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/cyclemark/cyclemark/media"
)

// footage returns frames of noise around one grey level inside a rectangle, and another
// outside it. Only the inside moves, unless busy is set.
func footage(width, height int, window image.Rectangle, inside, outside int, busy bool) (frames []media.Plane) {
	r := rand.New(rand.NewPCG(1, 1))
	for n := range 12 {
		p := media.Plane{Pix: make([]byte, width*height), Width: width, Height: height, Stride: width, Depth: 8}
		for i := range p.Pix {
			switch {
			case image.Pt(i%width, i/width).In(window):
				p.Pix[i] = byte(inside + r.IntN(8))
			case busy || n == 0:
				p.Pix[i] = byte(outside + r.IntN(8))
			default:
				p.Pix[i] = frames[0].Pix[i]
			}
		}
		frames = append(frames, p)
	}
	return frames
}

func rectangleOf(r image.Rectangle) Rectangle {
	return Rectangle{float64(r.Min.X), float64(r.Min.Y), float64(r.Max.X), float64(r.Max.Y)}
}

func TestAWindowIsFoundAnywhere(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// A side lies on the picture's edge, or clear of it.
		side := func(length, whole int) int {
			return rapid.OneOf(rapid.Just(0), rapid.Just(whole-length), rapid.IntRange(5, whole-length-5)).Draw(t, "offset")
		}
		width, height := rapid.IntRange(180, 300).Draw(t, "columns"), rapid.IntRange(180, 300).Draw(t, "rows")
		w, h := rapid.IntRange(60, 150).Draw(t, "width"), rapid.IntRange(60, 150).Draw(t, "height")
		window := image.Rect(0, 0, w, h).Add(image.Pt(side(w, width), side(h, height)))
		if found := Find(footage(width, height, window, 120, 60, rapid.Bool().Draw(t, "busy")), 2); !slices.ContainsFunc(found, rectangleOf(window).Near) {
			t.Errorf("found %v, want %v", found, window)
		}
	})
}

func TestAWindowWithNoEdgesIsFoundByItsMotion(t *testing.T) {
	window := image.Rect(200, 20, 300, 80)
	if found := Find(footage(320, 180, window, 20, 20, false), 2); len(found) != 1 || found[0].overlap(rectangleOf(window)) < 0.75 {
		t.Errorf("found %v, want %v", found, window)
	}
}

func TestPlainFootageHasNoWindow(t *testing.T) {
	for _, busy := range []bool{false, true} {
		if found := Find(footage(320, 180, image.Rectangle{}, 0, 90, busy), 2); len(found) > 0 {
			t.Errorf("found %v", found)
		}
	}
}
