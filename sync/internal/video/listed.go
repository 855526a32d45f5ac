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

// origin is where a blind match has placed a branch's frames: the source's symbol
// at a frame is ⌊(frame + lead)/hold⌋.
type origin struct{ lead, hold int }

// tallyMatched gives the list a reading that blind matches have placed. Other
// copies may lie beneath those, at the same places.
func (v *Searcher) tallyMatched(r reading, correlations []carrier.Correlation) {
	o := v.observe(r, correlations)
	for _, m := range r.matches {
		o.Known = append(o.Known, m.Symbol-m.First)
	}
	if r.branch.origin = (origin{}); r.clock.Hold > 0 {
		second, _ := slices.BinarySearch(r.clock.Symbols, 1)
		r.branch.origin = origin{(o.Known[len(o.Known)-1]+1)*r.clock.Hold - second - r.frames.first, r.clock.Hold}
	}
	v.tally(r, o)
}

// tallyUnmatched gives the list a reading in which the judge found nothing. A search
// for every candidate is costly, so it is made only where the pilot or an earlier
// match shows a mark, on long runs, and at the end.
func (v *Searcher) tallyUnmatched(r reading, correlations []carrier.Correlation, locked []clock.Clock) {
	var observations []verdict.Observation
	if known := r.branch.origin; known.hold > 0 {
		at := format.Modulo(r.frames.first+known.lead, format.Period*known.hold)
		r.clock = clock.Held(len(correlations), known.hold, at%known.hold)
		observations = append(observations, v.observe(r, correlations))
		observations[0].Known = []int{at / known.hold}
	}
	clocks := locked
	if len(clocks) == 0 && (v.finished || r.frames.length() > lookBack) {
		clocks = v.faintClocks(r.pilot, correlations)
	}
	for rank, c := range clocks {
		r.clock = c
		o := v.observe(r, correlations)
		o.Prior, o.Search = 1/float64(1+3*rank), verdict.Around(r.pilot.Place(c))
		observations = append(observations, o)
	}
	v.tally(r, observations...)
}

// faintClocks returns the likeliest of the default and the robust hold's clocks, for
// a pilot that is too faint to lock on. It can still tell the two holds apart.
func (v *Searcher) faintClocks(pilot *clock.Pilot, correlations []carrier.Correlation) (clocks []clock.Clock) {
	// The robust hold is rarer, by about this many nats with its phases.
	const rarer, within, most = 2.5, 2, 2
	for _, multiple := range []int{1, format.RobustHold} {
		hold := carrier.FramesPerSymbol(v.picture.FrameRate, multiple)
		for phase := 0; phase < hold && (multiple == 1 || len(correlations) >= hold*shortestGap); phase++ {
			c := clock.Held(len(correlations), hold, phase)
			_, score := pilot.Place(c)
			c.Score = score + max(0, verdict.Strength(gather(correlations, c))) - rarer*float64(min(multiple-1, 1))
			clocks = append(clocks, c)
		}
	}
	slices.SortStableFunc(clocks, func(a, b clock.Clock) int { return cmp.Compare(b.Score, a.Score) })
	least := clocks[0].Score - within
	return slices.DeleteFunc(clocks[:min(len(clocks), most)], func(c clock.Clock) bool { return c.Score < least })
}

// observe returns a reading's rows, and a way to record their matches after the
// frames have been forgotten.
func (v *Searcher) observe(r reading, correlations []carrier.Correlation) verdict.Observation {
	_, _, clipRate := v.rates(r, span{0, r.frames.length()})
	sourceRate := r.branch.sourceRate
	// Noise reaches this score of the pilot once in 3,000 tries.
	const labelled = 8
	if _, score := r.pilot.Place(r.clock); sourceRate == 0 && score > labelled && clipRate < math.Inf(1) {
		sourceRate = v.sourceRate(r, r.frames, clipRate)
	}
	r.branch, r.pilot = &branch{view: r.branch.view}, nil
	return verdict.Observation{Rows: sum(correlations, r.clock), Record: func(m verdict.Match) {
		if within := r.framesOf(m); within.length() >= 2 {
			v.listed.Timeline.Add(m, v.timing(r, m, sourceRate))
		}
	}}
}

func (v *Searcher) tally(r reading, observations ...verdict.Observation) {
	v.listed.Tally.Add(verdict.Piece{Kind: verdict.BlindPicture, Start: r.times[0], End: r.times[len(r.times)-1], Observations: observations})
}
