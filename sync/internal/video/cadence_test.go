package video

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/video"
)

func TestOnlyFlickerThatRecursIsTakenOut(t *testing.T) {
	r, plain := rand.New(rand.NewPCG(1, 1)), make([]carrier.Correlation, 203)
	for frame := range plain {
		for i := range plain[frame].Scores {
			plain[frame].Scores[i] = float32(r.NormFloat64())
		}
	}
	if !slices.Equal(withoutCadence(plain), plain) {
		t.Error("noise was changed")
	}
	flickering := slices.Clone(plain)
	for frame := range flickering {
		for i := range flickering[frame].Scores {
			flickering[frame].Scores[i] += float32((frame%2*7 + frame%5 + i) % 11)
		}
	}
	for frame, c := range withoutCadence(flickering) {
		for i, score := range c.Scores {
			if math.Abs(float64(score-plain[frame].Scores[i])) > 1 {
				t.Fatalf("frame %d scores %v, want %v", frame, score, plain[frame].Scores[i])
			}
		}
	}
}
