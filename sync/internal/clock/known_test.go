package clock

import (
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
		if got, hold := Retrace(slipped, scoresOf(r, truth, at)); hold != 1 || !slices.Equal(got, truth) {
			t.Fatalf("frame %d: hold %d, symbols %v", at, hold, got)
		}
	}
}

func TestRetraceKeepsALostFrame(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		at := 6 + r.IntN(48)
		truth := slices.Delete(Held(60, 1, 0).Symbols, at, at+1)
		if got, hold := Retrace(truth, scoresOf(r, truth)); hold != 0 || got[len(got)-1]-got[0] != 59 {
			t.Fatalf("frame %d: hold %d, symbols %v", at, hold, got)
		}
	}
}
