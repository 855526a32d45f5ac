package reference

import (
	"math"
	"slices"
	"testing"
)

// showing returns frames of a leak at 25 a second, each at a position in the original.
func showing(count int, position func(frame int) float64) (frames []scoredFrame) {
	for i := range count {
		frames = append(frames, scoredFrame{time: float64(i) / 25, position: position(i)})
	}
	return frames
}

func TestShotsEndAtJumpCutsAlone(t *testing.T) {
	for name, c := range map[string]struct {
		position func(int) float64
		want     []shot
	}{
		"untouched":          {func(i int) float64 { return float64(100 + i) }, []shot{{0, 59}}},
		"a tenth faster":     {func(i int) float64 { return float64(i + i/10) }, []shot{{0, 59}}},
		"two frames cut out": {func(i int) float64 { return float64(i + 2*(i/20)) }, []shot{{0, 19}, {20, 39}, {40, 59}}},
		"a step back":        {func(i int) float64 { return float64(i % 30) }, []shot{{0, 29}, {30, 59}}},
		"twice as fast":      {func(i int) float64 { return float64(2 * i) }, nil},
		"frozen halfway":     {func(i int) float64 { return float64(min(i, 30)) }, []shot{{0, 30}}},
	} {
		if got := shotsOf(showing(60, c.position), shot{0, 59}, 25); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

// In a still scene an encoder repeats a frame, and the alignment follows it.
func TestFramesThatSeemToStopMoveNoTrajectory(t *testing.T) {
	all := trajectories(showing(200, func(i int) float64 { return math.Min(float64(300+i), 350) }), 25)
	if usual := all[usualTrajectory]; len(all) != 2 || usual[0] != 300 || math.Abs(usual[199]-499) > 1e-9 {
		t.Errorf("of %d trajectories, the usual one runs from %v to %v", len(all), usual[0], usual[199])
	}
}
