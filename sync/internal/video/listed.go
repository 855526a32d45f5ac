package video

import (
	"math"
	"slices"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/sync/internal/clock"
)

// origin is where a blind match has placed a branch's frames: the source's symbol
// at a frame is ⌊(offset + frame)/hold⌋, or ⌊(offset − frame)/hold⌋ if reversed.
type origin struct {
	offset, hold int
	reversed     bool
}

// opening is the signed number of the frame that comes first in a reading's order.
func (r reading) opening() int {
	if r.reversed {
		return 1 - r.frames.end
	}
	return r.frames.first
}

// tallyMatched gives the list a reading that blind matches have placed. Other
// copies may lie beneath those, at the same places.
func (v *receiver) tallyMatched(r reading) {
	o := v.observe(r)
	for _, m := range r.matches {
		o.Known = append(o.Known, m.Symbol-m.First)
	}
	if r.branch.origin = (origin{}); r.clock.Hold > 0 {
		second, _ := slices.BinarySearch(r.clock.Symbols, 1)
		r.branch.origin = origin{(o.Known[len(o.Known)-1]+1)*r.clock.Hold - second - r.opening(), r.clock.Hold, r.reversed}
	}
	v.tally(r, o)
}

// tallyUnmatched gives the list the frames in which the judge found nothing, in their
// likely directions. A search for every candidate is costly, so it is made only where the
// pilot or an earlier match shows a mark, on long runs, and at the end.
func (v *receiver) tallyUnmatched(readings []reading) {
	var observations []verdict.Observation
	r := readings[0]
	if known := r.branch.origin; known.hold > 0 {
		placed := r
		if known.reversed != r.reversed {
			placed = v.newReading(r.branch, r.frames, known.reversed)
		}
		at := format.Modulo(placed.opening()+known.offset, format.Period*known.hold)
		placed.clock = clock.Held(r.frames.length(), known.hold, at%known.hold)
		observations = append(observations, v.observe(placed))
		observations[0].Known = []int{at / known.hold}
	}
	// A faint pilot must favour playing backwards by this many nats, as that is rare.
	const rarer = 4
	if last := readings[len(readings)-1]; r.locked == 0 && last.pilotScore() > r.pilotScore()+rarer {
		r = last
	}
	rank := 0
	search := func(r reading, c clock.Clock) {
		r.clock = c
		o := v.observe(r)
		o.Prior, o.Search = 1/float64(1+3*rank), verdict.Around(r.pilot.Place(c))
		// Many leaks begin where the title does.
		if second, _ := slices.BinarySearch(c.Symbols, 1); c.Hold > 0 && !r.reversed && (r.frames.first+second)%c.Hold == 0 {
			o.Likely = []int{r.frames.first / c.Hold}
		}
		observations, rank = append(observations, o), rank+1
	}
	locked := r.clocks[:r.locked]
	for _, c := range locked {
		search(r, c)
	}
	// Noise can pull a lock off by a frame or more, so the usual clocks are tried beside it.
	if v.finished || r.frames.length() > lookBack {
		if r.reversed && r.locked == 0 {
			search(r, v.faintClocks(r.pilot, r.correlations)[0])
		}
		forwards := readings[slices.IndexFunc(readings, func(r reading) bool { return !r.reversed })]
		for _, c := range v.faintClocks(forwards.pilot, forwards.correlations) {
			if r.reversed || !slices.ContainsFunc(locked, func(l clock.Clock) bool { return slices.Equal(l.Symbols, c.Symbols) }) {
				search(forwards, c)
			}
		}
	}
	v.tally(r, observations...)
}

// faintClocks returns the likeliest of the default and the robust hold's clocks, for
// a pilot that is too faint to lock on. One of the default hold is always among them,
// since a list can read a mark whose pilot does not even tell the two holds apart.
func (v *receiver) faintClocks(pilot *clock.Pilot, correlations []carrier.Correlation) []clock.Clock {
	const within, most = 2, 2 // nats, and clocks
	clocks := v.usualClocks(pilot, correlations)
	usual := slices.IndexFunc(clocks, func(c clock.Clock) bool { return c.Hold == carrier.FramesPerSymbol(v.picture.FrameRate, 1) })
	var likely []clock.Clock
	for rank, c := range clocks {
		if rank == usual || rank < most && c.Score >= clocks[0].Score-within {
			likely = append(likely, c)
		}
	}
	return likely
}

// observe returns a reading's rows, and a way to record their matches after the
// frames have been forgotten.
func (v *receiver) observe(r reading) verdict.Observation {
	all := span{0, r.frames.length()}
	_, _, clipRate := v.rates(r, all)
	sourceRate := r.branch.sourceRate
	// Noise reaches this score of the pilot once in 3,000 tries.
	const labelled = 8
	if _, score := r.pilot.Place(r.clock); sourceRate == 0 && score > labelled && clipRate < math.Inf(1) {
		sourceRate = v.sourceRate(r, all)
	}
	// The record keeps only what it needs, so that a receiver can be let go.
	rows, s, view := sum(r.correlations, r.clock), v.stream, r.branch.view.After(v.fromWhole)
	kept := reading{frames: r.frames, reversed: r.reversed, times: r.times, clock: r.clock}
	if r.clock.Hold == 0 {
		kept.correlations = slices.Clone(r.correlations)
	}
	return verdict.Observation{Rows: rows, StillAt: v.stillAt(r), Record: func(m verdict.Match) {
		if kept.framesOf(m).length() >= 2 {
			r, m := s.retrace(kept, m)
			s.listed.Timeline.Add(m, s.timing(r, m, view, sourceRate))
		}
	}}
}

func (v *receiver) tally(r reading, observations ...verdict.Observation) {
	first, last := r.times[0], r.times[len(r.times)-1]
	v.listed.Tally.Add(verdict.Piece{Kind: verdict.BlindPicture, Start: min(first, last), End: max(first, last), Observations: observations})
}
