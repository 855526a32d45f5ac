package align

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/media"
)

// sampleFrames returns the luma of the sample's first frames, after a filter graph that
// leaves them this size.
func sampleFrames(t *testing.T, graph string, width, height, count int) (frames []media.Frame) {
	t.Helper()
	pix, err := exec.CommandContext(t.Context(), "ffmpeg", "-v", "error", "-i", "../../../samples/landscape.mp4",
		"-lavfi", graph+",format=yuv420p,extractplanes=y", "-frames:v", fmt.Sprint(count), "-fps_mode", "passthrough", "-f", "rawvideo", "-").Output()
	if err != nil || len(pix) != count*width*height {
		t.Fatalf("%s: %d bytes: %v", graph, len(pix), err)
	}
	for i := range count {
		plane := media.Plane{Pix: pix[i*width*height:][:width*height], Width: width, Height: height, Stride: width, Depth: 8}
		frames = append(frames, media.Frame{Planes: []media.Plane{plane}, Time: float64(i) / 30})
	}
	return frames
}

func matchesOf(original, shown media.Picture, frames []media.Frame, shot media.Frame) []Match {
	s := NewStill(original, shown, shot.Planes[0])
	for _, f := range frames {
		s.Add(f)
	}
	return s.Matches(3)
}

// difference returns the root mean square of a pair's difference under its mask, and
// the share of the mask that is 1.
func difference(p Pair) (rms, shown float64) {
	for i, m := range p.Mask.Data {
		rms, shown = rms+float64(m)*math.Pow(float64(p.Leak.Data[i]-p.Original.Data[i]), 2), shown+float64(m)
	}
	return math.Sqrt(rms / shown), shown / float64(len(p.Mask.Data))
}

const pickFrame = `select=eq(n\,13),setpts=0`

func TestAStillIsLaidExactlyOverItsFrame(t *testing.T) {
	t.Parallel()
	original, frames := media.Picture{Width: 640, Height: 360}, sampleFrames(t, "null", 640, 360, 20)
	type shot struct {
		edit                     string
		width, height            int
		left, top, right, bottom float64 // the original's edges, in pixels
		rms, shown               float64
	}
	shots := []shot{
		{"null", 640, 360, 0, 0, 640, 360, 1e-3, 1},
		{"crop=448:252:128:36", 448, 252, -128, -36, 512, 324, 1e-3, 0.47},
		{"crop=256:160:300:180,hflip", 256, 160, 556, -180, -84, 180, 1e-3, 0.16},
		{"pad=720:1560:40:900:gray", 720, 1560, 40, 900, 680, 1260, 1e-3, 1},
		{"scale=400:400", 400, 400, 0, 0, 400, 400, 0.4, 1},
		{"drawbox=100:290:440:30:white:fill", 640, 360, 0, 0, 640, 360, 0.5, 0.9},
	}
	r := rand.New(rand.NewPCG(3, 3))
	for range 3 {
		height := 240 + 18*r.IntN(20)
		width := height * 8 / 9 * 2
		x, y := 2*r.IntN(640-width/2), 2*r.IntN(360-height/2)
		edit := fmt.Sprintf("split[a][b];[a]scale=1280:720,vflip[desk];[b]scale=%d:%d[film];[desk][film]overlay=%d:%d", width, height, x, y)
		shots = append(shots, shot{edit, 1280, 720, float64(x), float64(y), float64(x + width), float64(y + height), 0.5, 1})
	}
	for _, c := range shots {
		matches := matchesOf(original, media.Picture{}, frames, sampleFrames(t, pickFrame+","+c.edit, c.width, c.height, 1)[0])
		if len(matches) == 0 {
			t.Errorf("%s: not found", c.edit)
			continue
		}
		m, w, h := matches[0], float64(c.width), float64(c.height)
		want := box{extent{c.left / w, c.right / w}, extent{c.top / h, c.bottom / h}}.homography()
		if rms, shown := difference(m.Pair); m.Index != 13 || m.H.distance(want) > 1e-9 || rms > c.rms || shown < c.shown {
			t.Errorf("%s: frame %d, %.3g pixels off, differs by %.3g on %.2f of it", c.edit, m.Index, m.H.distance(want)*w/2, rms, shown)
		}
	}
}

func TestAStillAndItsOriginalMayBeStoredTurned(t *testing.T) {
	t.Parallel()
	original := media.Picture{Width: 360, Height: 640, Turns: 1}
	shot := sampleFrames(t, pickFrame+",crop=448:252:128:36,vflip", 448, 252, 1)[0]
	matches := matchesOf(original, media.Picture{Turns: 2, Mirrored: true}, sampleFrames(t, "transpose=cclock", 360, 640, 16), shot)
	if len(matches) == 0 {
		t.Fatal("not found")
	}
	// The stored original's first corner is shown top right.
	x, y := matches[0].H.At(-1, -1)
	p := matches[0].Pair
	if rms, _ := difference(p); rms > 1e-3 || p.Leak.Rows != video.NewGrid(original).Rows || math.Hypot((x+1)*224-512, (y+1)*126-288) > 1e-6 {
		t.Errorf("differs by %g on %d rows, with a corner at %g, %g", rms, p.Leak.Rows, x, y)
	}
}

func TestAStillOfSomethingElseIsNotPlaced(t *testing.T) {
	t.Parallel()
	frames := sampleFrames(t, "null", 640, 360, 5)
	shots := []media.Frame{newScene(1).shoot(0, Identity(), 1), sampleFrames(t, "drawbox=t=fill", 640, 360, 1)[0]}
	for _, size := range [][2]int{{1, 1}, {3, 2}, {600, 1}, {2, 360}} {
		plane := frames[0].Planes[0]
		plane.Width, plane.Height = size[0], size[1]
		shots = append(shots, media.Frame{Planes: []media.Plane{plane}})
	}
	for i, shot := range shots {
		if matches := matchesOf(media.Picture{Width: 640, Height: 360}, media.Picture{}, frames, shot); len(matches) > 0 {
			t.Errorf("picture %d has a misfit of %g", i, matches[0].Misfit)
		}
	}
}

func TestAWindowOnWholePixelsHasTheShrinkersFilter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size, points := rapid.IntRange(8, 2000).Draw(t, "size"), rapid.IntRange(8, 300).Draw(t, "points")
		before, after := rapid.IntRange(0, 99).Draw(t, "before"), rapid.IntRange(0, 99).Draw(t, "after")
		pixels := before + size + after
		line, got, want := dsp.NewMatrix(pixels, 1), dsp.NewMatrix(points, 1), dsp.NewMatrix(points, 1)
		for i := range line.Data {
			line.Data[i] = float32(i * i % 255)
		}
		first, taps := extent{float64(before) / float64(pixels), float64(before+size) / float64(pixels)}.taps(pixels, points)
		dsp.ApplyDown(got, line, taps)
		dsp.ApplyDown(want, line.Part(before, 0, size, 1), dsp.ResizeTaps(size, points))
		if first != 0 || !slices.EqualFunc(got.Data, want.Data, func(a, b float32) bool { return math.Abs(float64(a-b)) < 0.01 }) {
			t.Errorf("from point %d: got %v, want %v", first, got.Data, want.Data)
		}
	})
}
