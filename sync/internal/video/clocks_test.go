package video

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync/internal/clock"
)

// Footage can turn at the robust hold's rate by chance, and so outscore a faint pilot.
func TestAListAlwaysGetsTheDefaultHold(t *testing.T) {
	r, v := rand.New(rand.NewPCG(1, 1)), &receiver{stream: &stream{picture: media.Picture{FrameRate: 25}}}
	correlations, values := make([]carrier.Correlation, 200), make([]complex64, 200)
	for frame := range correlations {
		for i := range correlations[frame].Scores {
			correlations[frame].Scores[i] = float32(r.NormFloat64())
		}
		turn := 2 * math.Pi * float64(frame/format.RobustHold) / carrier.PilotPeriod
		values[frame] = complex64(cmplx.Rect(0.5, turn) + complex(r.NormFloat64(), r.NormFloat64()))
	}
	clocks := v.faintClocks(clock.NewPilot(values, 0), correlations)
	if clocks[0].Hold != format.RobustHold {
		t.Errorf("the likeliest clock has a hold of %d, want %d", clocks[0].Hold, format.RobustHold)
	}
	if !slices.ContainsFunc(clocks, func(c clock.Clock) bool { return c.Hold == 1 }) {
		t.Errorf("none of %d clocks has the default hold", len(clocks))
	}
}
