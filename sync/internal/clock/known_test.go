package clock

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// scoresOf returns noisy scores of frames that show the symbols, but for the blank ones.
func scoresOf(r *rand.Rand, shown []int, blank ...int) func(frame, symbol int) float32 {
	seed := r.Uint64()
	return func(frame, symbol int) float32 {
		score := float32(rand.New(rand.NewPCG(seed, uint64(frame<<16+symbol))).NormFloat64())
		if symbol == shown[frame] && !slices.Contains(blank, frame) {
			score += 5
		}
		return score
	}
}

func TestRetraceDeniesASlipThatThePayloadDoesNotShow(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		truth, at := Held(60, 1, 0).Symbols, 1+r.IntN(57)
		slipped := slices.Clone(truth)
		slipped[at]-- // as the pilot sees a frame that the encoder left unchanged
		if got := Retrace(slipped, scoresOf(r, truth, at)); got.Hold != 1 || !slices.Equal(got.Symbols, truth) {
			t.Fatalf("frame %d: got %+v", at, got)
		}
	}
}

func TestRetraceKeepsALostFrame(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		at := 8 + r.IntN(44)
		truth := slices.Delete(Held(60, 1, 0).Symbols, at, at+1)
		if got := Retrace(truth, scoresOf(r, truth)); got.Rate != 0 || got.Symbols[58]-got.Symbols[0] != 59 {
			t.Fatalf("frame %d: got %+v", at, got)
		}
	}
}

func TestRetraceFindsTheSteadyRateBeneathARoughClock(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for _, rate := range []float64{0.4, 0.8, 5.0 / 6, 1.2, 1.25, 2} {
		truth, rough := make([]int, 90), make([]int, 90)
		for i := range truth {
			truth[i], rough[i] = int(0.3+rate*float64(i)), int(rate*1.01*float64(i))
		}
		if got := Retrace(rough, scoresOf(r, truth)); got.Hold != 0 || math.Abs(got.Rate/rate-1) > 0.005 {
			t.Errorf("rate %v: got %+v", rate, got)
		}
	}
}
