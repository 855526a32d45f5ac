package video

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

func TestOnlyAStillSceneWithTextureShiftsTheLayers(t *testing.T) {
	p := media.Picture{Width: 456, Height: 256, FrameRate: 8}
	lines := add(p, 8, func(_, y int) float64 { return float64(90 + 100*(y/64%2)) })
	for name, c := range map[string]struct {
		frame  func(n int) media.Plane
		shifts bool
	}{
		"a fixed camera": {func(int) media.Plane { return scene(p, 8, 0) }, true},
		"a pan":          {func(n int) media.Plane { return scene(p, 8, float64(3*n)) }, false},
		"a screen":       {func(int) media.Plane { return lines }, false},
	} {
		m, plain := newMasker(NewGrid(p), p, Options{}), newMasker(NewGrid(p), p, Options{})
		plain.stillness = stillness{}
		for n := range 6 {
			frame := c.frame(n)
			m.update(frame)
			plain.update(frame)
		}
		main, still := sqrt(m.mean(m.main, m.main)/m.mean(plain.main, plain.main)), sqrt(m.mean(m.still, m.still)/m.mean(plain.still, plain.still))
		if c.shifts && (main < 0.79 || main > 0.85 || still < 2) || !c.shifts && (main != 1 || still != 1) {
			t.Errorf("%s: the main layer changes by %.2f, and the still layer by %.2f", name, main, still)
		}
	}
}

func TestAStepShowsTheStillLayerOfAStillScene(t *testing.T) {
	p := media.Picture{Width: 456, Height: 256, FrameRate: 25}
	payload, err := mark.ParseHex("a1")
	if err != nil {
		t.Fatal(err)
	}
	key, g := mark.KeyFromSecret([32]byte{1}), NewGrid(p)
	layer, still := format.NewStill(key, payload), scene(p, 8, 0)
	e, d := newEmbedder(t, p, Options{Still: &layer}), NewStepDetector(g, p.FrameRate)
	shrinker, correlator, picture := NewShrinker(g), NewCorrelator(e.signals, g, NativeView(p, g)), g.NewMatrix()
	var before, signs format.StillSigns
	layer.Signs(&before, 1)
	layer.Signs(&signs, 2)
	best, bestFrame := 0.0, 0
	for n := range 48 {
		frame := still
		frame.Pix = append([]byte(nil), still.Pix...)
		e.Mark(media.Frame{Planes: []media.Plane{frame}})
		shrinker.Shrink(picture, frame)
		if step, after, ok := d.Push(picture); ok {
			var spectrum format.StillSpectrum
			correlator.Correlate(step)
			correlator.Still(&spectrum)
			var sum float32
			for i, value := range spectrum {
				sum += value * (signs.Sign(i) - before.Sign(i)) / math.Sqrt2
			}
			if z := float64(sum / sqrt(dsp.Dot(spectrum[:], spectrum[:]))); z > best {
				best, bestFrame = z, n+1-after
			}
		}
	}
	// With no noise at all it would score √1116.
	if bestFrame != 24 || best < 0.8*math.Sqrt(format.StillLength) {
		t.Errorf("the step into the third half-second scores %.1f, at frame %d", best, bestFrame)
	}

	random := rand.New(rand.NewPCG(1, 1))
	for n := range 48 {
		for i := range picture.Data {
			picture.Data[i] = float32(128 + 30*random.NormFloat64())
		}
		if _, _, ok := d.Push(picture); ok && n > 2 {
			t.Fatalf("frame %d of footage that moves gave a step", n)
		}
	}
}
