package layer

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
)

const guilty = 0xc0ffee42

// vectorKey is that of docs/format.md.
func vectorKey() mark.Key {
	var secret [32]byte
	for i := range secret {
		secret[i] = byte(i)
	}
	return mark.KeyFromSecret(secret)
}

// audience has consecutive IDs, the guilty one first.
func audience(count int) []uint64 {
	viewers := make([]uint64, count)
	for i := range viewers {
		viewers[i] = guilty + uint64(i)
	}
	return viewers
}

// frame is unit noise, and a viewer's pattern of a time at the strength that scores about z.
func frame(random *rand.Rand, viewer uint64, shown, z float64) (r extract.Residual) {
	var signs format.StillSigns
	New(vectorKey()).signs(&signs, viewer, patternAt(shown))
	r.SourceTime = shown
	for i := range r.Spectrum {
		r.Spectrum[i] = float32(random.NormFloat64()) + signs.Sign(i)*float32(z/math.Sqrt(format.StillLength))
	}
	return r
}

func recording(random *rand.Rand, from, seconds, z float64) (frames []extract.Residual) {
	for at := 0.0; at < seconds; at += 1.0 / 8 {
		frames = append(frames, frame(random, guilty, from+at, z))
		frames[len(frames)-1].Time = at
	}
	return frames
}

func leakOf(pieces ...[]extract.Residual) *Leak {
	leak := new(Leak)
	for _, p := range pieces {
		leak.Add(extract.StillObservation{File: "leak", Readings: [][]extract.Residual{p}})
	}
	return leak
}

func foundAt(frames []extract.Residual, off func(i int) float64) []extract.Residual {
	for i := range frames {
		frames[i].SourceTime += off(i)
	}
	return frames
}

func TestVectors(t *testing.T) {
	for pattern, want := range map[int]string{0: "eb7dc89b d3b0a8b1", 5000: "fce8410f d6891f31"} {
		s := New(vectorKey()).Around(guilty, float64(pattern)/2)
		signs := s.Signs[pattern-s.First]
		if got := fmt.Sprintf("%x %x", signs[:4], signs[128:132]); got != want {
			t.Errorf("pattern %d has %s, want %s", pattern, got, want)
		}
	}
}

func TestAPageIsSentTheSignsAroundAnyTime(t *testing.T) {
	for seconds, first := range map[float64]int{0: 0, -5: 0, math.NaN(): 0, 99.9995: 176, math.Inf(1): 19_999_976} {
		s := New(vectorKey()).Around(guilty, seconds)
		text, err := json.Marshal(s)
		if want := fmt.Sprintf(`{"seconds":0.5,"first":%d,"signs":["`, first); err != nil || string(text[:len(want)]) != want || len(s.Signs) != 96 {
			t.Errorf("%g s gives %.60s, %v", seconds, text, err)
		}
	}
}

func TestScoresAreThoseOfThePlainFormula(t *testing.T) {
	l, viewers := New(vectorKey()), audience(2100)
	spectra := hypothesis{readings: [][]extract.Residual{recording(rand.New(rand.NewPCG(1, 1)), 3, 1, 2)}}.spectra(9)
	scores := make([]float64, len(viewers))
	l.score(scores, viewers, spectra)
	for i, viewer := range viewers {
		var sum, energy float64
		for pattern, x := range spectra {
			var signs format.StillSigns
			l.signs(&signs, viewer, pattern)
			for k, value := range x {
				sum, energy = sum+float64(signs.Sign(k)*value), energy+float64(value*value)
			}
		}
		if want := sum / math.Sqrt(energy); math.Abs(scores[i]-want) > 1e-4 {
			t.Fatalf("viewer %d scores %g, want %g", i, scores[i], want)
		}
	}
}

func TestWhoIsNamed(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	shot := func(viewer uint64, at, z float64) []extract.Residual {
		return []extract.Residual{frame(r, viewer, at, z)}
	}
	by := func(seconds float64) func(int) float64 { return func(int) float64 { return seconds } }
	var file extract.Residual // the same ID's file, which must not count as its viewer's layer
	var signs format.StillSigns
	payload, _ := mark.ParseHex("00000000c0ffee42")
	format.NewStill(vectorKey(), payload).Signs(&signs, 0)
	for i := range file.Spectrum {
		file.Spectrum[i] = signs.Sign(i)
	}
	for _, c := range []struct {
		name string
		leak *Leak
		want []int
	}{
		{"a screenshot", leakOf(shot(guilty, 7.2, 11)), []int{0}},
		{"one whose pattern is a frame late", leakOf(foundAt(shot(guilty, 7.48, 11), by(0.04))), []int{0}},
		{"one of a scene that stands still", leakOf(foundAt(shot(guilty, 70, 13), by(-40))), []int{0}},
		{"a faint one", leakOf(shot(guilty, 1, 5)), nil},
		{"the same, five times", leakOf(slices.Repeat([][]extract.Residual{shot(guilty, 1, 5)}, 5)...), nil},
		{"five faint ones", leakOf(shot(guilty, 1, 5), shot(guilty, 2, 5), shot(guilty, 3, 5), shot(guilty, 4, 5), shot(guilty, 5, 5)), []int{0}},
		{"two viewers' screenshots", leakOf(shot(guilty+3, 1, 11), shot(guilty+9, 1, 11)), []int{3, 9}},
		{"a recording", leakOf(recording(r, 20.1, 3, 2.5)), []int{0}},
		{"one of a scene that stands still", leakOf(foundAt(recording(r, 20, 3, 3), func(i int) float64 { return float64(2 + i%3) })), []int{0}},
		{"a long one", leakOf(recording(r, 0, 200, 0.6)), []int{0}},
		{"a file's still layer", leakOf([]extract.Residual{file}), nil},
		{"a blank", leakOf([]extract.Residual{{}}), nil},
		{"no number", leakOf([]extract.Residual{{Spectrum: [format.StillLength]float32{float32(math.NaN())}}}), nil},
	} {
		var named []int
		for i, evidence := range New(vectorKey()).Weigh(audience(200), c.leak) {
			if !(evidence < math.Log(1000/format.FalseAlarmLimit)) {
				named = append(named, i)
			}
		}
		if !slices.Equal(named, c.want) {
			t.Errorf("%s names %v, want %v", c.name, named, c.want)
		}
	}
}

func TestALeakWithNoLayerCostsItsViewerLittle(t *testing.T) {
	l := New(vectorKey())
	if got := l.Weigh(audience(1), new(Leak))[0]; got != 0 {
		t.Errorf("nothing gives %g nats", got)
	}
	if got := slices.Min(l.Weigh(audience(100), leakOf(recording(rand.New(rand.NewPCG(3, 3)), 0, 2, 0)))); got != math.Log(absent) {
		t.Errorf("noise gives %g nats", got)
	}
}

// The leak repeats one strong screenshot, and holds a recording of the same half-second.
func TestInnocentsKeepToMarkovsInequality(t *testing.T) {
	const innocents = 200_000
	r := rand.New(rand.NewPCG(4, 4))
	shot := []extract.Residual{frame(r, guilty, 1.2, 30)}
	evidence := New(vectorKey()).Weigh(audience(1+innocents), leakOf(shot, shot, shot, recording(r, 1, 1, 30)))[1:]
	for x := 1.0; x < 20; x++ {
		count := len(slices.DeleteFunc(slices.Clone(evidence), func(e float64) bool { return e < x }))
		if float64(count) > innocents*math.Exp(-x) || x == 1 && count == 0 {
			t.Errorf("%d innocents reach %g nats", count, x)
		}
	}
}

func BenchmarkScreenshot(b *testing.B) {
	leak := leakOf([]extract.Residual{frame(rand.New(rand.NewPCG(5, 5)), guilty, 600, 12)})
	for _, count := range []int{1000, 100_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			for viewers := audience(count); b.Loop(); {
				New(vectorKey()).Weigh(viewers, leak)
			}
		})
	}
}
