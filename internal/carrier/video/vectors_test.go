package video

import (
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// vectorKey has the secret 00 01 … 1f. The answers below were worked out from
// docs/format.md by a separate program. Marked video depends on them.
func vectorKey() mark.Key {
	var secret [32]byte
	for i := range secret {
		secret[i] = byte(i)
	}
	return mark.KeyFromSecret(secret)
}

// waveText gives U, V and the phase in 256ths of a turn.
func waveText(w Wave) string {
	return fmt.Sprint(w.U, w.V, float32(w.Phase*256/(2*math.Pi)))
}

func TestKnownPairsAndRows(t *testing.T) {
	s := NewSignals(vectorKey())
	want := []coefficient{{10, 1, 242, 1}, {11, 1, 292, -1}, {12, 1, 11, -1}, {9, 47, 34, -1}}
	if got := slices.Concat(s.coefficients[:3], s.coefficients[1687:]); !slices.Equal(got, want) {
		t.Errorf("the first pairs and the last are %v, want %v", got, want)
	}
	if got, want := slices.Concat(s.rows[:4], s.rows[256:]), []int{29, 106, 133, 367, 509}; !slices.Equal(got, want) {
		t.Errorf("the first rows and the last are %v, want %v", got, want)
	}
}

func TestKnownWaves(t *testing.T) {
	s := NewSignals(vectorKey())
	for want, wave := range map[string]Wave{
		"37.5 -25.75 210":   s.Pilot[0],
		"8.5 -26.875 33":    s.Pilot[31],
		"17 40.375 89":      s.Labels[0][0],
		"-24.75 -9.625 194": s.Labels[60][11],
	} {
		if got := waveText(wave); got != want {
			t.Errorf("got the wave %s, want %s", got, want)
		}
	}
}

func TestKnownLayoutDigest(t *testing.T) {
	s := NewSignals(vectorKey())
	var text strings.Builder
	for _, c := range s.coefficients {
		fmt.Fprintln(&text, c.u, c.v, c.bin, c.sign)
	}
	for _, row := range s.rows {
		fmt.Fprintln(&text, row)
	}
	waves := slices.Clone(s.Pilot[:])
	for _, label := range s.Labels {
		waves = append(waves, label[:]...)
	}
	for _, w := range waves {
		fmt.Fprintln(&text, waveText(w))
	}
	const want = "3a31df1e01da605de9a4996251fe446e150fdab095b21e06b9e34795d9972d5d"
	if got := fmt.Sprintf("%x", sha256.Sum256([]byte(text.String()))); got != want {
		t.Errorf("the layout's digest is %s, want %s", got, want)
	}
}

func TestKnownSignal(t *testing.T) {
	// A pixel is a cell, and the rate has label 5. The last point is beyond the tile.
	p := media.Picture{Width: 256, Height: TileCells, FrameRate: 30}
	points := [3]struct{ x, y float64 }{{0.5, 0.5}, {-63.5, 20.5}, {100.5, -40.5}}
	for _, test := range []struct {
		n, pattern int
		want       [3]float64
	}{
		{0, 72, [3]float64{0.4545, -0.1028, -0.7219}},
		{1, 3, [3]float64{-1.4399, 0.4597, 1.8654}},
		{41701, 256, [3]float64{-0.9029, -1.0284, 0.4952}},
	} {
		e, err := NewEmbedder(vectorKey(), func(int) int { return test.pattern }, p, Options{})
		if err != nil {
			t.Fatal(err)
		}
		e.draw(test.n)
		for i, at := range points {
			got := e.pattern.Row(int(at.y - Centred(0, p.Height)))[int(at.x-Centred(0, p.Width))]
			if math.Abs(float64(got)-test.want[i]) > 1e-4 {
				t.Errorf("symbol %d is %.4f at %v, want %.4f", test.n, got, at, test.want[i])
			}
		}
	}
}

func TestKnownStillLayer(t *testing.T) {
	p := media.Picture{Width: 256, Height: TileCells}
	g, s := NewGrid(p), NewSignals(vectorKey())
	if n := len(s.still); n != format.StillLength || s.still[0] != (coefficient{u: 12, v: 1}) || s.still[n-1] != (coefficient{u: 8, v: 39}) {
		t.Fatalf("there are %d pairs, from %v to %v", n, s.still[0], s.still[n-1])
	}
	payload, _ := mark.ParseHex("c0ffee42")
	modulator, drawn := NewModulator(s, g, NativeView(p, g)), g.NewMatrix()
	for halfSecond, want := range map[int]string{
		0:    "df2450f4 -0.8541 0.6462 -0.8770",
		1:    "3328d6c7 0.4830 -1.3656 0.0650",
		5000: "0bae82bf 0.3770 1.2044 -0.2889",
	} {
		var signs format.StillSigns
		format.NewStill(vectorKey(), payload).Signs(&signs, halfSecond)
		modulator.Still(drawn, &signs)
		if got := fmt.Sprintf("%x %.4f %.4f %.4f", signs[:4], drawn.Row(64)[128], drawn.Row(84)[64], drawn.Row(23)[228]); got != want {
			t.Errorf("half-second %d is %s, want %s", halfSecond, got, want)
		}
	}
	for rate, want := range map[float64]int{0: 1, 1: 1, 24000.0 / 1001: 12, 25: 12, 30000.0 / 1001: 15, 30: 15, 60000.0 / 1001: 30} {
		if got := FramesPerStill(rate); got != want {
			t.Errorf("%v frames a second hold a pattern for %d, want %d", rate, got, want)
		}
	}
}
