package video

import (
	"slices"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// cadence is the frames after which a deinterlacer's errors recur: two for the fields of a
// bob, and five for 3:2 pulldown.
const cadence = 10

// withoutCadence is a comb filter. Sharp, still detail flickers after a bob, and adds the
// same to the correlations of every tenth frame. If that shows, it returns a copy without it.
func withoutCadence(correlations []carrier.Correlation) []carrier.Correlation {
	// The power of the means, relative to what chance gives them. Taking them out costs the
	// mark one part in the number of cycles.
	const fewestCycles, evident = 5, 1.6
	if len(correlations) < fewestCycles*cadence {
		return correlations
	}
	var means [cadence]carrier.Correlation
	var total, periodic float32
	for t := range correlations {
		c, mean := &correlations[t], &means[t%cadence]
		share := 1 / float32((len(correlations)-t%cadence+cadence-1)/cadence)
		dsp.Mix(mean.Scores[:], mean.Scores[:], c.Scores[:], 1, share)
		mean.Pilot += c.Pilot * complex(share, 0)
		total += dsp.Dot(c.Scores[:], c.Scores[:])
	}
	for i := range means {
		periodic += dsp.Dot(means[i].Scores[:], means[i].Scores[:])
	}
	if cycles := float32(len(correlations)) / cadence; periodic*cycles*cycles <= evident*total {
		return correlations
	}
	rest := slices.Clone(correlations)
	for t := range rest {
		dsp.Mix(rest[t].Scores[:], rest[t].Scores[:], means[t%cadence].Scores[:], 1, -1)
		rest[t].Pilot -= means[t%cadence].Pilot
	}
	return rest
}
