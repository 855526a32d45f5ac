package reference

import (
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
	"github.com/cyclemark/cyclemark/sync/internal/unmix"
)

// separation is a leak less its original: an [unmix.Separation], or an [unmix.Warp].
type separation interface {
	Energy(first float64, rate int) dsp.Matrix
	Residual(first float64, depths dsp.Matrix) dsp.Matrix
}

// readSeparation gives the judge, and then the list, what is left of a window of sound.
func (a *audioReader) readSeparation(s separation, where span, start float64) {
	timings := a.superframeTimings(s, start)
	if len(timings) == 0 {
		return
	}
	t, matches := a.judgeTimings(timings)
	var places []int
	for _, m := range matches {
		a.timeline.Add(m, t.timing(where, m))
		places = append(places, m.Symbol-m.First)
	}
	switch {
	case a.Listed.Tally == nil:
	case len(matches) > 0: // other copies lie at the same places
		a.tallySound(where, []verdict.Observation{a.observation(t, where, places...)})
	default:
		var placed []verdict.Observation
		for _, t := range timings {
			if t.native {
				placed = append(placed, a.observation(t, where, t.place))
			}
		}
		if a.tallySound(where, placed); !a.answered() {
			a.tallySound(where, a.unplaced(timings, where))
		}
	}
}

// judgeTimings returns what the shortest hold that gives anything gives.
func (a *audioReader) judgeTimings(timings []superframeTiming) (t superframeTiming, matches []verdict.Match) {
	try := func(next superframeTiming, coherent bool) bool {
		difference, host := next.symbols()
		// Noncoherent rows also show a mark in the original, which earns a warning.
		rows := superframeRows(difference)
		if coherent {
			rows = next.coherentRows(difference, host)
		}
		reading := verdict.Reading{Rows: rows, Hypotheses: 2 / next.prior, Effort: verdict.Thorough}
		if next.hold == timings[0].hold {
			reading.Effort = verdict.Exhaustive
		}
		t, matches = next, a.decode(reading, func(c claim) bool { return soundsOwn(c, difference, host) })
		return len(matches) > 0
	}
	for _, hold := range format.AudioHolds() {
		if best := slices.IndexFunc(timings, func(t superframeTiming) bool { return t.hold == hold }); best >= 0 && try(timings[best], false) {
			return t, matches
		}
	}
	try(timings[0], true)
	return t, matches
}

// unplaced returns the observations for an original that was trimmed, which says
// neither the timing nor the place. A faint mark does not show its timing either, so
// one window is searched at as many as the list's length allows.
func (a *audioReader) unplaced(timings []superframeTiming, where span) (observations []verdict.Observation) {
	const few, most = 3, 3 + hopSteps*audio.SuperframeHops
	count := min(few, a.Listed.Tally.Searches())
	if !a.searchedAll && !a.Listed.Tally.Answered() {
		count, a.searchedAll = min(most, a.Listed.Tally.Searches()), true
	}
	var chosen []superframeTiming
	for i, t := range timings {
		// Past the likeliest, only the usual hold is tried; for a long list, at every second step.
		near := func(other superframeTiming) bool {
			apart := math.Remainder(t.sample(0)-other.sample(0), audio.SuperframeHops*unmix.Hop)
			return count < most && other.hold == 1 && math.Abs(apart) < 1.5*unmix.Hop/hopSteps
		}
		if len(chosen) < count && (i < few || t.hold == 1 && !slices.ContainsFunc(chosen, near)) {
			chosen, observations = append(chosen, t), append(observations, a.observation(t, where))
		}
	}
	return observations
}

// observation returns a timing's rows, to be sought at every place if none is known.
func (a *audioReader) observation(t superframeTiming, where span, known ...int) verdict.Observation {
	difference, host := t.symbols()
	// The list keeps these functions, so they hold no more than they must.
	t.framing = &framing{first: t.first}
	o := verdict.Observation{
		Rows: t.coherentRows(difference, host), Known: known, Prior: 1 / float64(t.hold),
		Accept: a.accepter(func(c claim) bool { return soundsOwn(c, difference, host) }),
		Record: func(m verdict.Match) { a.Listed.Timeline.Add(m, t.timing(where, m)) },
	}
	if len(known) == 0 {
		o.Search = verdict.AnyPlace
	}
	return o
}

func (a *audioReader) tallySound(where span, observations []verdict.Observation) {
	a.Listed.Tally.Add(verdict.Piece{
		Kind: verdict.SubtractedSound, Start: where.start, End: where.start + float64(where.samples)/audio.WorkingRate,
		Observations: observations,
	})
}

// span is a window of the leak, and how it lies on the original's clock.
type span struct {
	start   float64 // seconds
	samples int
	drift   unmix.Drift
	edit    timeline.Edit
}

// timing says where in the leak a match lies.
func (t superframeTiming) timing(window span, m verdict.Match) timeline.Timing {
	symbol, length := float64(t.hold)*audio.SuperframeSeconds, float64(window.samples)
	first, last := window.drift.At(t.sample(m.First)), window.drift.At(t.sample(m.End))
	start, end := max(min(first, last), 0), min(max(first, last), length)
	return timeline.Timing{
		Start: window.start + start/audio.WorkingRate, End: window.start + end/audio.WorkingRate,
		Offset: (start - first) / window.drift.Step / audio.WorkingRate / symbol, SymbolSeconds: symbol, Edit: window.edit,
	}
}
