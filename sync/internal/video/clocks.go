package video

import (
	"cmp"
	"math"
	"slices"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/sync/internal/clock"
)

// likelyClocks returns distinct clocks, the likeliest first. The first locked of
// them are those that the pilot bears out.
func (v *receiver) likelyClocks(pilot *clock.Pilot, correlations []carrier.Correlation) (distinct []clock.Clock, locked int) {
	// Scores at which the pilot is believed: noise reaches about 10 with a
	// steady clock, and explains up to half of the frames when it is followed.
	const steadyScore, followedShare = 14, 0.62
	const irregularNats = 14
	frames := float64(len(correlations))
	steady := pilot.Regular()
	followed := pilot.Follow(steady.Rate)
	noise := max(0.15, 1-followed.Score/frames)
	if steady.Score > steadyScore && len(correlations) <= keptResiduals {
		steady = steady.Sharpen(strengthOf(correlations))
	}
	usual := v.usualClocks(correlations)
	var clocks []clock.Clock
	switch {
	case followed.Score > followedShare*frames && followed.Score-steady.Score > irregularNats*noise && !followed.AgreesInside(steady):
		clocks, locked = append([]clock.Clock{followed, steady}, usual...), 2
	case steady.Score > steadyScore:
		clocks, locked = append([]clock.Clock{steady, followed}, usual...), 1
	default:
		clocks = slices.Concat(usual, []clock.Clock{steady, followed})
	}
	for _, c := range clocks {
		if !slices.ContainsFunc(distinct, func(d clock.Clock) bool { return slices.Equal(d.Symbols, c.Symbols) }) {
			distinct = append(distinct, c)
		}
	}
	return distinct, min(locked, len(distinct))
}

// usualClocks returns those of the default and the robust hold, each at the
// phase where the symbols stand out most. They need no pilot, which is too
// faint to go by in a short or badly compressed clip.
func (v *receiver) usualClocks(correlations []carrier.Correlation) []clock.Clock {
	var clocks []clock.Clock
	for _, multiple := range []int{1, format.RobustHold} {
		hold := carrier.FramesPerSymbol(v.picture.FrameRate, multiple)
		if multiple > 1 && len(correlations) < hold*shortestSearch {
			break
		}
		var best clock.Clock
		for phase := range min(hold, len(correlations)) {
			c := clock.Held(len(correlations), hold, phase)
			if c.Score = verdict.Strength(gather(correlations, c)); phase == 0 || c.Score > best.Score {
				best = c
			}
		}
		clocks = append(clocks, best)
	}
	slices.SortStableFunc(clocks, func(a, b clock.Clock) int { return cmp.Compare(b.Score, a.Score) })
	return clocks
}

// convertedClocks returns those of a standard frame rate that was converted to the
// clip's, if they show the symbols about as well as the likeliest clock does. They
// need no pilot, which blended frames confuse.
func (v *receiver) convertedClocks(correlations []carrier.Correlation, likeliest clock.Clock) []clock.Clock {
	const present, asWell = 20, 0.9 // nats that noise does not reach, and a share
	strength := strengthOf(correlations)
	toBeat := strength(likeliest.Symbols)
	if toBeat < present || len(correlations) > keptResiduals {
		return nil
	}
	var clocks []clock.Clock
	sourceRates := []float64{24, 25, 30}
	for _, sourceRate := range sourceRates {
		hold := v.picture.FrameRate / sourceRate
		if hold < 0.5 || math.Abs(hold-math.Round(hold)) < 0.01 {
			continue
		}
		if c := clock.AtRate(len(correlations), 1/hold, strength); c.Score > asWell*toBeat {
			c.Tried *= float64(len(sourceRates))
			clocks = append(clocks, c)
		}
	}
	slices.SortStableFunc(clocks, func(a, b clock.Clock) int { return cmp.Compare(b.Score, a.Score) })
	return clocks
}

// strengthOf returns a measure of how clearly symbols stand out under a clock.
func strengthOf(correlations []carrier.Correlation) func(symbols []int) float64 {
	return func(symbols []int) float64 {
		return verdict.Strength(gather(correlations, clock.Clock{Symbols: symbols}))
	}
}
