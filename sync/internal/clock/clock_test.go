package clock

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// pilotOf simulates the residuals of still footage that shows the symbols.
func pilotOf(r *rand.Rand, symbols []int, noise float64) *Pilot {
	frame := make([]complex128, len(symbols))
	for t, s := range symbols {
		frame[t] = cmplx.Rect(1, math.Pi*float64(s)/3+2) + complex(noise*r.NormFloat64(), noise*r.NormFloat64())
	}
	values := make([]complex64, len(frame))
	for t := range values {
		values[t] = complex64(2*frame[t] - frame[max(t-1, 0)] - frame[min(t+1, len(frame)-1)])
	}
	return NewPilot(values, -2.0/3)
}

// agreement is the share of frames that lie at the commonest offset.
func agreement(got, want []int) float64 {
	counts, most := map[int]int{}, 0
	for t := range want {
		counts[got[t]-want[t]]++
		most = max(most, counts[got[t]-want[t]])
	}
	return float64(most) / float64(len(want))
}

func TestRegularFindsAnySteadyRate(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 60 {
		rate, offset, want := math.Exp(3.2*r.Float64()-2.3), r.Float64(), make([]int, 90+r.IntN(300))
		for i := range want {
			want[i] = int(offset + rate*float64(i))
		}
		got := pilotOf(r, want, 0.12).Regular()
		if share := agreement(got.Symbols, want); share < 0.85 || math.Abs(got.Rate/rate-1) > 0.02 {
			t.Errorf("rate %.4f over %d frames: found %.4f, with %.0f%% of the frames right", rate, len(want), got.Rate, 100*share)
		}
	}
}

func TestCarriedShareInvertsAMovingAveragesCorrelation(t *testing.T) {
	for share, want := range map[float64]float64{-0.3: 0, 0: 0, 0.2: 0.2, 0.6: 0.6, 1: mostCarried} {
		if got := carriedShare(-share / (1 + share*share)); math.Abs(got-want) > 1e-9 {
			t.Errorf("a share of %v gives %v, want %v", share, got, want)
		}
	}
}

// In fast footage a residual's noise is white already, and must not pass for a slow clock.
func TestRegularFindsAFaintPilotInFastFootage(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for range 30 {
		values := make([]complex64, 240)
		for i := range values {
			values[i] = complex64(0.5*turn(i) + complex(r.NormFloat64(), r.NormFloat64()))
		}
		if got := NewPilot(values, 0).Regular(); math.Abs(got.Rate-1) > 0.02 {
			t.Errorf("found hold %d at rate %.3f, with a score of %.0f", got.Hold, got.Rate, got.Score)
		}
	}
}

func TestRegularPrefersAWholeHold(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for _, hold := range []int{1, 2, 3, 4, 8, 16} {
		want := Held(40*hold, hold, r.IntN(hold))
		if got := pilotOf(r, want.Symbols, 0.2).Regular(); got.Hold != hold || agreement(got.Symbols, want.Symbols) < 1 {
			t.Errorf("hold %d: found hold %d at rate %v", hold, got.Hold, got.Rate)
		}
	}
}

func TestSharpenMovesTheLineToWhereTheSymbolsAre(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	want := make([]int, 150)
	for i := range want {
		want[i] = int(0.4 + 0.61*float64(i))
	}
	rough := pilotOf(r, want, 0.6).Regular()
	sharp := rough.Sharpen(func(symbols []int) float64 { return agreement(symbols, want) })
	if share := agreement(sharp.Symbols, want); share < 0.95 || sharp.Tried <= rough.Tried {
		t.Errorf("%.0f%% of the frames are right, after %v tries", 100*share, sharp.Tried)
	}
}

func TestFollowKeepsCountThroughLostAndRepeatedFrames(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 20 {
		want := make([]int, 120)
		for i := 1; i < len(want); i++ {
			want[i] = want[i-1] + []int{0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2}[r.IntN(16)]
		}
		pilot := pilotOf(r, want, 0.12)
		if share := agreement(pilot.Follow(pilot.Regular().Rate).Symbols, want); share < 0.95 {
			t.Errorf("%.0f%% of the frames are right", 100*share)
		}
	}
}

func TestNoPilotStillGivesAClock(t *testing.T) {
	pilot := NewPilot(make([]complex64, 9), math.NaN())
	for _, c := range []Clock{pilot.Regular(), pilot.Follow(1)} {
		if len(c.Symbols) != 9 || c.Symbols[0] != 0 || c.Score != 0 {
			t.Errorf("got %+v", c)
		}
	}
}

func TestAgreesInside(t *testing.T) {
	steady := Held(10, 1, 0)
	for _, c := range []struct {
		name    string
		symbols []int
		want    bool
	}{
		{"the same", []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, true},
		{"a slip in the second frame", []int{0, 2, 2, 3, 4, 5, 6, 7, 8, 9}, true},
		{"a slip at each end", []int{0, 0, 1, 2, 3, 4, 5, 6, 8, 8}, true},
		{"a lost frame", []int{0, 1, 2, 3, 4, 6, 7, 8, 9, 10}, false},
		{"a repeated frame", []int{0, 1, 2, 2, 3, 4, 5, 6, 7, 8}, false},
	} {
		if got := (Clock{Symbols: c.symbols}).AgreesInside(steady); got != c.want {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

func TestRatiosSnapARoughRateToItsFraction(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for _, ratio := range [][2]int{{2, 5}, {4, 5}, {5, 4}, {5, 6}, {3, 2}} {
		want := make([]int, 200)
		for i := range want {
			want[i] = (1 + i*ratio[0]) / ratio[1]
		}
		rough := Clock{Symbols: want, Rate: float64(ratio[0])/float64(ratio[1]) + 0.006}
		got := pilotOf(r, want, 0.4).Ratios(rough, func([]int) float64 { return 0 })
		if len(got) == 0 || agreement(got[0].Symbols, want) < 1 {
			t.Errorf("%d/%d: got %+v", ratio[0], ratio[1], got)
		}
	}
}
