package geometry

import (
	"image"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/mark"
)

func smallGrid() video.Grid { return video.Grid{Rows: 128, Cols: 144} }

// residuals returns unit noise, plus the waves turning at the rate.
func residuals(r *rand.Rand, frames int, v video.View, rate, amplitude float64, waves []video.Wave) dsp.Matrix {
	g := smallGrid()
	m := dsp.NewMatrix(frames, g.Rows*g.Cols)
	for i := range m.Cols {
		x, y := v.At(video.Centred(i%g.Cols, g.Cols), video.Centred(i/g.Cols, g.Rows))
		var z complex128
		for _, w := range waves {
			z += cmplx.Rect(amplitude, math.Pi*(w.U*x+w.V*y)/video.TileCells+w.Phase)
		}
		for t := range frames {
			m.Row(t)[i] = float32(r.NormFloat64() + real(z))
			z *= cmplx.Rect(1, 2*math.Pi*rate)
		}
	}
	return m
}

func newSearcher() *Searcher {
	return NewSearcher(video.NewSignals(mark.KeyFromSecret([32]byte{1})), smallGrid())
}

func TestSearchFindsAnyViewInRange(t *testing.T) {
	r, s := rand.New(rand.NewPCG(1, 1)), newSearcher()
	for trial := range 9 {
		scale, stretch, angle := 0.55+0.7*r.Float64(), 1.0, 0.0
		if trial%3 != 0 {
			stretch = 0.75 + 0.3*r.Float64()
		}
		if trial%3 != 1 {
			angle = maxAngle * (2*r.Float64() - 1)
		}
		want := orientations()[trial%8].After(rotation(angle)).After(video.View{XX: scale * stretch, YY: scale})
		want.X, want.Y = 60*r.Float64()-30, 60*r.Float64()-30
		rate := (0.05 + 0.3*r.Float64()) * float64(1-trial&2)
		found, ok := s.Search(residuals(r, 32, want, rate, 0.012, s.signals.Pilot[:]), true)
		gotX, gotY := found.View.At(64, 64)
		wantX, wantY := want.At(64, 64)
		if !ok || math.Hypot(gotX-wantX, gotY-wantY) > 0.5 || found.Tried < 1e6 || math.Abs(found.Rate/video.PilotPeriod-math.Abs(rate)) > 0.003 {
			t.Errorf("rate %.3f, view %+v: found %v, %+v", rate, want, ok, found)
		}
	}
}

func TestSearchFindsNothingInNoise(t *testing.T) {
	if found, ok := newSearcher().Search(residuals(rand.New(rand.NewPCG(2, 2)), 32, video.View{}, 0, 0, nil), true); ok {
		t.Errorf("found %+v", found)
	}
}

func TestSpectrumAndProbeMatchTheDefinition(t *testing.T) {
	s, g := newSearcher(), smallGrid()
	view := video.View{XX: 1, YY: 1}
	for _, wave := range []video.Wave{{U: 24, V: 30}, {U: -24, V: 30}, {U: 24, V: -30}, {U: -24, V: -30, Phase: 1}} {
		s.Search(residuals(rand.New(rand.NewPCG(3, 3)), 8, view, 0.42, 0.1, []video.Wave{wave}), false)
		f := s.fieldAt(s.turned, dsp.RunLength-1)
		var want complex128
		for i := range f.re.Data {
			angle := math.Pi * (wave.U*video.Centred(i%g.Cols, g.Cols) + wave.V*video.Centred(i/g.Cols, g.Rows)) / video.TileCells
			want += complex(float64(f.re.Data[i]), float64(f.im.Data[i])) * cmplx.Rect(1, -angle)
		}
		if got := s.demodulator.amplitudes(f, view, []video.Wave{wave})[0]; cmplx.Abs(got/want-1) > 1e-3 {
			t.Errorf("%+v has amplitude %v, want %v", wave, got, want)
		}
		var offsets [video.PilotWaves]int32
		s.spectrum.locate(&offsets, &[video.PilotWaves]video.Wave{wave}, view)
		if peak := s.spectrum.table[offsets[0]+dsp.RunLength-1]; peak != math.MaxUint8 {
			t.Errorf("%+v has power %d in the table", wave, peak)
		}
	}
}

func TestSourceRateReadsTheLabelOrAdmitsItCannot(t *testing.T) {
	s, view := newSearcher(), video.View{XX: 0.8, YY: 0.8, X: 7}
	turns := make([]complex64, 24)
	for t := range turns {
		turns[t] = complex64(cmplx.Rect(1, math.Pi*float64(t)/3))
	}
	const label = 4
	waves := slices.Concat(s.signals.Pilot[:], s.signals.Labels[label][:])
	for amplitude, want := range map[float64]float64{0.02: video.LabelRate(label), 0.001: 0} {
		frames := residuals(rand.New(rand.NewPCG(4, 4)), len(turns), view, 1.0/6, amplitude, waves)
		if got := s.SourceRate(frames, turns, view, 37.5, 0); got != want {
			t.Errorf("at amplitude %v the rate is %v, want %v", amplitude, got, want)
		}
	}
}

func BenchmarkSearch(b *testing.B) {
	s, frames := newSearcher(), residuals(rand.New(rand.NewPCG(2, 2)), 160, video.View{}, 0, 0, nil)
	for name, thorough := range map[string]bool{"quick": false, "thorough": true} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				s.Search(frames, thorough)
			}
		})
	}
}

// Each wave is only as strong as the noise in its bin, which is too little to decode by.
func TestAFaintPilotGivesACommonEditExactly(t *testing.T) {
	r, s := rand.New(rand.NewPCG(5, 5)), newSearcher()
	for _, want := range []video.View{{XX: -1, YY: 1}, {XY: 1, YX: -1}, {XX: 0.7, YY: 0.7}} {
		found, believed := s.Search(residuals(r, 48, want, 1.0/6, 0.0022, s.signals.Pilot[:]), false)
		got := found.View
		if !believed || got != unrotated(got) || got != unstretched(got) || got.X != 0 || got.Y != 0 || !alike(got, want) {
			t.Errorf("got %+v, want %+v", found, want)
		}
	}
}

func TestShowingPicksThePartWithThePilot(t *testing.T) {
	s, g := newSearcher(), smallGrid()
	partAt := func(x, y int) Part {
		const side, scale = 60, 2
		return Part{image.Rect(x, y, x+side, y+side), video.View{
			XX: scale, X: -scale * float64(x+side/2-g.Cols/2), YY: scale, Y: -scale * float64(y+side/2-g.Rows/2),
		}}
	}
	parts := []Part{partAt(0, 0), partAt(80, 10), partAt(20, 64)}
	for amplitude, want := range map[float64]int{0.01: 1, 0: -1} {
		if got := s.Showing(residuals(rand.New(rand.NewPCG(6, 6)), 40, parts[1].View, 0.8/6, amplitude, s.signals.Pilot[:]), parts); got != want {
			t.Errorf("at amplitude %v got part %d, want %d", amplitude, got, want)
		}
	}
}
