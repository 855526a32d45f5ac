package video

import (
	"encoding/binary"
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

func symbolAt(n int) int { return (n*n*31 + n*7 + 5) % format.Alphabet }

// scene paints a textured picture that has moved by shift pixels, in 8-bit levels.
func scene(p media.Picture, depth int, shift float64) media.Plane {
	r := rand.New(rand.NewPCG(1, 2))
	var waves [12][3]float64
	for i := range waves {
		waves[i] = [3]float64{r.NormFloat64() / 4, r.NormFloat64() / 4, 7 * r.Float64()}
	}
	return add(p, depth, func(x, y int) float64 {
		level := 120.0
		for _, w := range waves {
			level += 8 * math.Sin(w[0]*(float64(x)+shift)+w[1]*float64(y)+w[2])
		}
		return level
	})
}

func add(p media.Picture, depth int, level func(x, y int) float64) media.Plane {
	size := (depth + 7) / 8
	plane := media.Plane{Width: p.Width, Height: p.Height, Stride: size*p.Width + 6, Depth: depth}
	plane.Pix = make([]byte, plane.Stride*p.Height)
	for y := range p.Height {
		for x := range p.Width {
			v := uint16(math.Round(level(x, y) * float64(greyLevel(plane))))
			if size == 1 {
				plane.Pix[y*plane.Stride+x] = byte(v)
			} else {
				binary.LittleEndian.PutUint16(plane.Pix[y*plane.Stride+2*x:], v)
			}
		}
	}
	return plane
}

func newEmbedder(t testing.TB, p media.Picture, o Options) *Embedder {
	e, err := NewEmbedder(mark.KeyFromSecret([32]byte{1}), symbolAt, p, o)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// change marks a plane and returns the mean square of the change in a block.
func change(e *Embedder, plane media.Plane) func(x0, y0, x1, y1 int) float64 {
	before := slices.Clone(plane.Pix)
	e.Mark(media.Frame{Planes: []media.Plane{plane}})
	return func(x0, y0, x1, y1 int) float64 {
		var sum float64
		for y := y0; y < y1; y++ {
			for i := y*plane.Stride + x0; i < y*plane.Stride+x1; i++ {
				sum += math.Pow(float64(plane.Pix[i])-float64(before[i]), 2)
			}
		}
		return sum / float64((x1-x0)*(y1-y0))
	}
}

func TestEachFrameGivesItsSymbolAndPilotPhase(t *testing.T) {
	for name, c := range map[string]struct {
		picture media.Picture
		depth   int
	}{
		"plain":      {media.Picture{Width: 320, Height: 180}, 8},
		"odd, small": {media.Picture{Width: 97, Height: 131}, 8},
		"ten bits":   {media.Picture{Width: 320, Height: 180}, 10},
		"turned":     {media.Picture{Width: 320, Height: 180, Turns: 1, Mirrored: true}, 8},
		"anamorphic": {media.Picture{Width: 240, Height: 180, PixelAspect: 4.0 / 3}, 8},
		"very wide":  {media.Picture{Width: 900, Height: 150}, 8},
	} {
		t.Run(name, func(t *testing.T) {
			e, g := newEmbedder(t, c.picture, Options{}), NewGrid(c.picture)
			shrinker, canceller, small := NewShrinker(g), NewCanceller(g), g.NewMatrix()
			correlator := NewCorrelator(e.signals, g, NativeView(c.picture, g))
			for n := range 8 {
				plane := scene(c.picture, c.depth, 1.7*float64(n))
				e.Mark(media.Frame{Planes: []media.Plane{plane}})
				shrinker.Shrink(small, plane)
				residual, ok := canceller.Push(small)
				if !ok || n < 2 {
					continue
				}
				got := correlator.Correlate(residual)
				if best := slices.Index(got.Scores[:], slices.Max(got.Scores[:])); best != symbolAt(n-1) {
					t.Errorf("frame %d reads as pattern %d, want %d", n-1, best, symbolAt(n-1))
				}
				turns := cmplx.Phase(complex128(got.Pilot)) / (2 * math.Pi) * PilotPeriod
				if miss := math.Remainder(turns-float64(n-1), PilotPeriod); math.Abs(miss) > 0.5 {
					t.Errorf("frame %d: the pilot is off by %.2f symbols", n-1, miss)
				}
			}
		})
	}
}

// The oracle is the format's own formula, summed point by point.
func TestPatternMatchesTheFormula(t *testing.T) {
	p := media.Picture{Width: 300, Height: 200, Turns: 3, FrameRate: 25}
	e, g := newEmbedder(t, p, Options{}), NewGrid(p)
	const n = 11
	e.draw(n)
	s := e.signals
	for i := 0; i < len(e.pattern.Data); i += 997 {
		x, y := NativeView(p, g).At(Centred(i%g.Cols, g.Cols), Centred(i/g.Cols, g.Rows))
		var want float64
		for _, c := range s.coefficients {
			sign := float64(c.sign) * math.Pow(-1, float64(bits.OnesCount(uint(c.bin&s.rows[symbolAt(n)]))))
			want += sign * math.Cos(math.Pi*float64(c.u)*(x+64)/128) * math.Cos(math.Pi*float64(c.v)*(y+64)/128)
		}
		want *= math.Sqrt(0.83 * 4 / float64(len(s.coefficients)))
		for share, waves := range map[float64][]Wave{0.14: s.Pilot[:], 0.03: s.Labels[3][:]} {
			for _, w := range waves {
				want += math.Sqrt(2*share/float64(len(waves))) * math.Cos(math.Pi*(w.U*x+w.V*y)/128+w.Phase+2*math.Pi*n/6)
			}
		}
		if got := float64(e.pattern.Data[i]); math.Abs(got-want) > 1e-3 {
			t.Fatalf("at (%.1f, %.1f): got %v, want %v", x, y, got, want)
		}
	}
}

func TestMarkKeepsToItsBudget(t *testing.T) {
	p := media.Picture{Width: 640, Height: 360}
	r := rand.New(rand.NewPCG(3, 4))
	busy := func(int, int) float64 { return 60 + 120*r.Float64() }
	// Blocks of 12 pixels have their contrast in the mark's band.
	blocks := func(frame int) func(x, y int) float64 {
		return func(x, y int) float64 {
			return 60 + 120*rand.New(rand.NewPCG(uint64(frame), uint64(x/12*99+y/12))).Float64()
		}
	}
	power := func(o Options, frames ...int) (last float64) {
		e := newEmbedder(t, p, o)
		for _, frame := range frames {
			last = change(e, add(p, 8, blocks(frame)))(0, 0, 640, 360)
		}
		return last
	}
	standing, moving, doubled := power(Options{}, 0, 0, 0), power(Options{}, 0, 1, 2), power(Options{Strength: 2}, 0, 1, 2)
	if moving > 1.25 || moving < 0.9 || standing > 0.7*moving || doubled < 3.4*moving {
		t.Errorf("the mean square is %.2f in motion, want about %v; %.2f without, and %.2f at twice the strength", moving, maxPower, standing, doubled)
	}
	within := change(newEmbedder(t, p, Options{}), add(p, 8, func(x, y int) float64 {
		switch {
		case y < 41:
			return 16
		case x < 320:
			return busy(x, y)
		}
		return 128
	}))
	if bar, flat := within(0, 0, 640, 41), within(340, 60, 640, 360); bar != 0 || flat > 0.25 {
		t.Errorf("the black bar changed by %v and the flat area by %.2f, want 0 and at most 0.25", bar, flat)
	}
}

func TestFlatSidesOfACleanEdgeStayQuiet(t *testing.T) {
	p := media.Picture{Width: 640, Height: 640}
	levels := func(x, _ int) float64 { return []float64{235, 60, 180, 16}[x/160] }
	e, source, marked := newEmbedder(t, p, Options{Hold: 4}), add(p, 8, levels), add(p, 8, levels)
	e.Mark(media.Frame{Planes: []media.Plane{marked}})
	for i, v := range marked.Pix {
		const margin = 12 // pixels
		x := i % marked.Stride
		if x%160 < margin || x%160 >= 160-margin {
			continue
		}
		if change, most := math.Abs(float64(v)-float64(source.Pix[i])), []float64{0, 1, 1, 0}[x/160]; change > most {
			t.Fatalf("column %d changed by %v, want at most %v", x, change, most)
		}
	}
}

func TestBlackFramesCarryNothing(t *testing.T) {
	p := media.Picture{Width: 160, Height: 90, FrameRate: 60}
	e := newEmbedder(t, p, Options{})
	for _, level := range []float64{16, 16, 16, 16, 16, 90, 90} {
		e.Mark(media.Frame{Planes: []media.Plane{add(p, 8, func(int, int) float64 { return level })}})
	}
	if sent, carried := e.Symbols(); sent != 4 || carried != 2 {
		t.Errorf("sent %d and carried %d, want 4 and 2", sent, carried)
	}
	if _, err := NewEmbedder(mark.KeyFromSecret([32]byte{1}), symbolAt, media.Picture{Width: 200, Height: 8}, Options{}); err == nil {
		t.Error("a picture 8 pixels high was accepted")
	}
}

func TestFollowingMotionCancelsTheFootage(t *testing.T) {
	p := media.Picture{Width: 456, Height: 256}
	g := NewGrid(p)
	m, shrinker, small := newMotion(g), NewShrinker(g), g.NewMatrix()
	for _, shift := range []float64{0, 5} {
		shrinker.Shrink(small, scene(p, 8, shift))
		m.advance(small)
	}
	m.estimate()
	if dx, dy := m.levels[0].dx.Row(64)[100], m.levels[0].dy.Row(64)[100]; math.Abs(float64(dx-2.5)) > 0.1 || math.Abs(float64(dy)) > 0.1 {
		t.Errorf("motion is (%.2f, %.2f) points, want (2.5, 0)", dx, dy)
	}
}

func TestSlantedViewReadsItsPattern(t *testing.T) {
	p := media.Picture{Width: 228, Height: 128}
	e, g := newEmbedder(t, p, Options{}), NewGrid(p)
	e.draw(3)
	view := View{XX: 0.7, XY: 0.12, X: 9, YX: 0.1, YY: -0.6, Y: -4}
	x, y, seen := g.NewMatrix(), g.NewMatrix(), g.NewMatrix()
	for i := range x.Data {
		cellX, cellY := view.At(Centred(i%g.Cols, g.Cols), Centred(i/g.Cols, g.Rows))
		x.Data[i], y.Data[i] = float32(cellX-Centred(0, g.Cols)), float32(cellY-Centred(0, g.Rows))
	}
	dsp.NewWarper(g.Rows, g.Cols).Warp(seen, e.pattern, x, y)
	scores := NewCorrelator(e.signals, g, view).Correlate(seen).Scores
	if sorted := slices.Sorted(slices.Values(scores[:])); scores[symbolAt(3)] < 4*sorted[format.Alphabet-2] {
		t.Errorf("the pattern scores %v, and its best rival %v", scores[symbolAt(3)], sorted[format.Alphabet-2])
	}
}

func TestRates(t *testing.T) {
	for _, c := range []struct {
		frameRate      float64
		hold, frames   int
		labelledAsRate float64
	}{
		{24000.0 / 1001, 0, 1, 24000.0 / 1001}, {40, 1, 1, 0}, {50, 1, 2, 25}, {60, 4, 8, 7.5},
		{120, 1, 3, 0}, {12.5, 1, 1, 12.5}, {29.98, 1, 1, 0}, {0, 2, 2, 0},
	} {
		frames := FramesPerSymbol(c.frameRate, c.hold)
		if rate := LabelRate(labelOf(c.frameRate / float64(frames))); frames != c.frames || math.Abs(rate-c.labelledAsRate) > 1e-9 {
			t.Errorf("%v fps, hold %d: %d frames a symbol, labelled %v; want %d and %v", c.frameRate, c.hold, frames, rate, c.frames, c.labelledAsRate)
		}
	}
}

func TestNoAllocationAFrame(t *testing.T) {
	p := media.Picture{Width: 320, Height: 180}
	e, g, frame := newEmbedder(t, p, Options{}), NewGrid(p), media.Frame{Planes: []media.Plane{scene(p, 8, 0)}}
	shrinker, canceller, small := NewShrinker(g), NewCanceller(g), g.NewMatrix()
	correlator := NewCorrelator(e.signals, g, NativeView(p, g))
	if n := testing.AllocsPerRun(5, func() {
		e.Mark(frame)
		shrinker.Shrink(small, frame.Planes[0])
		residual, _ := canceller.Push(small)
		correlator.Correlate(residual)
	}); n != 0 {
		t.Errorf("%v allocations a frame", n)
	}
}

func BenchmarkFrame1080p(b *testing.B) {
	p := media.Picture{Width: 1920, Height: 1080}
	e, g, frame := newEmbedder(b, p, Options{}), NewGrid(p), media.Frame{Planes: []media.Plane{scene(p, 8, 0)}}
	b.Run("mark", func(b *testing.B) {
		for b.Loop() {
			e.Mark(frame)
		}
	})
	shrinker, canceller, small := NewShrinker(g), NewCanceller(g), g.NewMatrix()
	correlator := NewCorrelator(e.signals, g, NativeView(p, g))
	b.Run("read", func(b *testing.B) {
		for b.Loop() {
			shrinker.Shrink(small, frame.Planes[0])
			residual, _ := canceller.Push(small)
			correlator.Correlate(residual)
		}
	})
}
