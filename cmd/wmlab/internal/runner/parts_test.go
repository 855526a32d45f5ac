package runner

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/seed"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/mark"
)

func TestJudge(t *testing.T) {
	a, b := must(mark.FromText("a")), must(mark.FromText("b"))
	type payloads = []mark.Payload
	for _, c := range []struct {
		sent, named payloads
		want        result.Outcome
	}{
		{payloads{a}, payloads{a}, result.Recovered},
		{payloads{a, b}, payloads{b}, result.Recovered},
		{payloads{a}, nil, result.Missed},
		{payloads{a}, payloads{b}, result.Wrong},
		{payloads{a}, payloads{a, b}, result.Wrong},
		{nil, nil, result.Rejected},
		{nil, payloads{a}, result.FalseAlarm},
	} {
		if got := judge(result.Trial{}, c.sent, reading{named: c.named}).Outcome; got != c.want {
			t.Errorf("sent %v, named %v: got %s, want %s", c.sent, c.named, got, c.want)
		}
	}
}

func TestCutsStayInside(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e, frames := extent{rapid.IntRange(0, 40).Draw(t, "units"), 25}, rapid.IntRange(1, 45).Draw(t, "frames")
		w, short := e.cut(experiment.Length{Value: float64(frames) / 25, Unit: experiment.Seconds}, seed.New(rapid.Int().Draw(t, "seed")))
		if w.first < 0 || w.first+w.count > e.units || w.count != min(frames, e.units) || short != (frames > e.units) {
			t.Fatalf("got %+v, short %t", w, short)
		}
	})
}

func TestCalibrate(t *testing.T) {
	// Rounding to whole levels adds noise of its own, and a mask caps the mark.
	curve := func(strength float64) float64 { return -10 * math.Log10(2e-5*math.Pow(min(strength, 4), 2)+1e-6) }
	for target, want := range map[float64]float64{38: 38, 47: 47, 48.33: 48.33, 57: 57, 20: curve(4), 70: curve(0.01)} {
		strength, reached, _ := calibrate(target, func(strength float64) (float64, error) { return curve(strength), nil })
		if reached != curve(strength) || reached < want-1e-9 || reached > want+tolerance {
			t.Errorf("for %v dB: got %v at strength %v, want %v", target, reached, strength, want)
		}
	}
}

func TestErrorCounterCountsTheBestReading(t *testing.T) {
	sent := make([]int, 100)
	for n := range sent {
		sent[n] = n * n % format.Alphabet
	}
	good, junk := make([]format.Row, 20), make([]format.Row, 40)
	for i := range good {
		good[i][sent[30+i]] = 4
	}
	good[3][200], good[7], junk[0][sent[5]] = 5, format.Row{}, 3
	w := errorCounter{truth: truth{sent}}
	for _, rows := range [][]format.Row{junk, good, junk, nil} {
		w.see(verdict.Reading{Rows: rows})
	}
	if want := (symbolCount{symbols: 20, errors: 2}); w.best != want {
		t.Errorf("got %+v, want %+v", w.best, want)
	}
}
