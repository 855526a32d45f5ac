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
	usual := bestOfEachHold(v.usualClocks(pilot, correlations))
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

// usualClocks returns those of the default and the robust hold at each phase, the
// likeliest first. They need no lock on the pilot, which is too faint for that in a short
// or badly compressed clip. Each Score is in nats, from the pilot and the symbols together.
func (v *receiver) usualClocks(pilot *clock.Pilot, correlations []carrier.Correlation) (clocks []clock.Clock) {
	// The robust hold is rarer, by about this many nats with its phases.
	const rarer = 2.5
	for _, multiple := range []int{1, format.RobustHold} {
		hold := carrier.FramesPerSymbol(v.picture.FrameRate, multiple)
		for phase := 0; phase < min(hold, len(correlations)) && (multiple == 1 || len(correlations) >= hold*shortestGap); phase++ {
			c := clock.Held(len(correlations), hold, phase)
			_, score := pilot.Place(c)
			c.Score = score + max(0, verdict.Strength(gather(correlations, c))) - rarer*float64(min(multiple-1, 1))
			clocks = append(clocks, c)
		}
	}
	slices.SortStableFunc(clocks, func(a, b clock.Clock) int { return cmp.Compare(b.Score, a.Score) })
	return clocks
}

// bestOfEachHold returns the first clock that has each hold.
func bestOfEachHold(clocks []clock.Clock) (best []clock.Clock) {
	for _, c := range clocks {
		if !slices.ContainsFunc(best, func(b clock.Clock) bool { return b.Hold == c.Hold }) {
			best = append(best, c)
		}
	}
	return best
}

// convertedClocks returns exact ones near a steady clock that the pilot has locked on, those
// at the rate that the search for geometry saw, and then
// those of a standard frame rate that was converted to the clip's, if they show the symbols
// about as well as the likeliest clock does. These need no pilot, which blended frames confuse.
func (v *receiver) convertedClocks(r reading) []clock.Clock {
	const present, asWell = 20, 0.9 // nats that noise does not reach, and a share
	correlations, strength := r.correlations, strengthOf(r.correlations)
	var exact []clock.Clock
	if at := slices.IndexFunc(r.clocks[:r.locked], func(c clock.Clock) bool { return c.Rate > 0 }); at >= 0 {
		exact = r.pilot.Ratios(r.clocks[at], strength)
	}
	exact = append(exact, r.pilot.Phases(r.branch.pilotRate, strength)...)
	toBeat := strength(r.clocks[0].Symbols)
	if toBeat < present || len(correlations) > keptResiduals {
		return exact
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
	return append(exact, clocks...)
}

// strengthOf returns a measure of how clearly symbols stand out under a clock.
func strengthOf(correlations []carrier.Correlation) func(symbols []int) float64 {
	return func(symbols []int) float64 {
		return verdict.Strength(gather(correlations, clock.Clock{Symbols: symbols}))
	}
}
