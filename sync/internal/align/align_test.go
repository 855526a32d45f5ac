package align

import (
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/media"
)

func drawHomography(t *rapid.T) Homography {
	h := Identity()
	for i := range freedoms {
		h[i] += rapid.Float64Range(-0.15, 0.15).Draw(t, "element")
	}
	return h
}

func TestHomographiesComposeAndAreFixedByTheirCorners(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := drawHomography(t), drawHomography(t)
		x, y := a.After(b).At(0.3, -0.7)
		if wantX, wantY := a.At(b.At(0.3, -0.7)); math.Hypot(x-wantX, y-wantY) > 1e-12 {
			t.Errorf("the product gives %g, %g, want %g, %g", x, y, wantX, wantY)
		}
		if back, ok := a.corners().homography(); !ok || back.distance(a) > 1e-9 {
			t.Errorf("the corners give %v", back)
		}
	})
}

const width, height, rate = 256, 144, 25

// scene is footage that is known at every place and moment: two textures that
// slide over each other.
type scene [2]dsp.Matrix

func newScene(seed uint64) (s scene) {
	r := rand.New(rand.NewPCG(seed, 0))
	for i := range s {
		s[i] = dsp.NewMatrix(2*height, 2*width)
		for octaves := 2; octaves <= 4; octaves++ {
			layer := s[i].Like()
			for k := range layer.Data {
				layer.Data[k] = float32(r.NormFloat64()) * float32(int(9)<<octaves)
			}
			dsp.Blur(layer, layer.Like(), octaves)
			dsp.Mix(s[i].Data, s[i].Data, layer.Data, 1, 1)
		}
	}
	return s
}

// shoot returns a frame in which each point shows where back maps it.
func (s scene) shoot(position float64, back Homography, gamma float64) media.Frame {
	sum, layer, xs, ys := dsp.NewMatrix(height, width), dsp.NewMatrix(height, width), dsp.NewMatrix(height, width), dsp.NewMatrix(height, width)
	for i, texture := range s {
		for k := range xs.Data {
			x, y := back.At(float64(2*(k%width)+1)/width-1, float64(2*(k/width)+1)/height-1)
			xs.Data[k], ys.Data[k] = float32((x+2)*width/2+position*float64(2*i-1)), float32((y+2)*height/2+position*float64(i)/2)
		}
		dsp.NewWarper(texture.Rows, texture.Cols).Warp(layer, texture, xs, ys)
		dsp.Mix(sum.Data, sum.Data, layer.Data, 1, 1)
	}
	plane := media.Plane{Pix: make([]byte, width*height), Width: width, Height: height, Stride: width, Depth: 8}
	for k, v := range sum.Data {
		plane.Pix[k] = byte(255 * math.Pow(min(max(0.5+float64(v)/255, 0), 1), gamma))
	}
	return media.Frame{Planes: []media.Plane{plane}, Time: position / rate}
}

// place aligns the frames of a leak with 50 of the scene.
func place(s scene, leak []media.Frame) Run {
	g := video.NewGrid(media.Picture{Width: width, Height: height})
	a := New(g, g)
	var frames, excerpt []Frame
	for _, f := range leak {
		frames = append(frames, a.KeepLeak(f))
	}
	locator := a.NewLocator(frames)
	defer locator.Close()
	for i := range 50 {
		f := s.shoot(float64(i), Identity(), 1)
		locator.Add(f)
		excerpt = append(excerpt, a.KeepOriginal(f))
	}
	if anchors := locator.Anchors(); len(anchors) > 0 {
		return a.Register(frames, excerpt, rate, anchors[0])
	}
	return Run{}
}

func TestAShakenViewIsFollowedToAFractionOfAPixel(t *testing.T) {
	const count, first, pace = 16, 21, 1.2
	s := newScene(1)
	for name, c := range map[string]struct {
		back  Homography
		shake float64
	}{
		"a screen":         {Homography{1.3, 0.06, 0.1, -0.05, 1.35, -0.1, 0.06, -0.05, 1}, 0.015},
		"a mirrored crop":  {Homography{-0.7, 0, 0.2, 0, 0.7, -0.1, 0, 0, 1}, 0},
		"the whole source": {Identity(), 0},
	} {
		leak, backs := make([]media.Frame, count), make([]Homography, count)
		for i := range leak {
			sin, cos := math.Sincos(float64(i))
			backs[i] = c.back.After(Homography{1, c.shake * sin / 3, c.shake * cos, -c.shake * sin, 1, c.shake * sin, 0, 0, 1})
			leak[i] = s.shoot(first+pace*float64(i), backs[i], 1.3)
			leak[i].Time -= first / float64(rate)
		}
		run := place(s, leak)
		if len(run.Placements) != count {
			t.Fatalf("%s: %d of %d frames were placed", name, len(run.Placements), count)
		}
		for i, p := range run.Placements {
			pixels, frames := backs[i].After(p.H).distance(Identity())*width/2, p.Position-first-pace*float64(i)
			if pixels > 0.4 || math.Abs(frames) > 0.2 {
				t.Errorf("%s: frame %d is off by %.2f pixels and %.2f frames", name, i, pixels, frames)
			}
		}
	}
}

func TestOtherFootageAndBlackAreNotPlaced(t *testing.T) {
	other, leak := newScene(2), make([]media.Frame, 4)
	for i := range leak {
		if leak[i] = other.shoot(float64(i), Identity(), 1); i >= 2 {
			clear(leak[i].Planes[0].Pix)
		}
	}
	if run := place(newScene(1), leak); len(run.Placements) > 0 {
		t.Errorf("got %+v", run)
	}
}
