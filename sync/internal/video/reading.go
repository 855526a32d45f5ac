package video

import (
	"slices"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/sync/internal/clock"
)

// reading is a branch's frames gathered into symbols by a clock. It holds them in the
// source's order, which is last to first if it is reversed.
type reading struct {
	branch       *branch
	frames       span
	reversed     bool
	correlations []carrier.Correlation
	times        []float64
	pilot        *clock.Pilot
	// clocks are the likely ones. The first locked of them are borne out by the pilot.
	clocks []clock.Clock
	locked int

	clock   clock.Clock
	matches []verdict.Match
}

func (v *receiver) newReading(t *branch, frames span, reversed bool) reading {
	r := reading{
		branch: t, frames: frames, reversed: reversed,
		correlations: withoutCadence(t.correlations[frames.first-t.first : frames.end-t.first]), times: v.history.times(frames),
	}
	// A residual is the same whichever way time runs.
	if reversed {
		r.correlations = slices.Clone(r.correlations)
		slices.Reverse(r.correlations)
		slices.Reverse(r.times)
	}
	values := make([]complex64, len(r.correlations))
	for i := range values {
		values[i] = r.correlations[i].Pilot
	}
	r.pilot = clock.NewPilot(values, neighbourCorrelation(r.correlations))
	r.clocks, r.locked = v.likelyClocks(r.pilot, r.correlations)
	return r
}

// neighbourCorrelation returns the autocorrelation of the frames' scores at a lag of one.
// All but one of a frame's scores are noise, so even a few frames give it well.
func neighbourCorrelation(correlations []carrier.Correlation) float64 {
	var products, squares float64
	for t := range correlations {
		scores := correlations[t].Scores[:]
		if squares += float64(dsp.Dot(scores, scores)); t > 0 {
			products += float64(dsp.Dot(scores, correlations[t-1].Scores[:]))
		}
	}
	return products / squares
}

// pilotScore is that of the likeliest clock.
func (r reading) pilotScore() float64 {
	_, score := r.pilot.Place(r.clocks[0])
	return score
}

// directions returns the frames forwards, backwards or both, the likelier first. The
// pilot turns the other way in a clip that plays backwards.
func (v *receiver) directions(t *branch, frames span) []reading {
	forwards := v.newReading(t, frames, false)
	if forwards.locked > 0 && forwards.pilotScore() > float64(frames.length())/3 {
		return []reading{forwards}
	}
	backwards := v.newReading(t, frames, true)
	switch margin := backwards.pilotScore() - forwards.pilotScore(); {
	case backwards.locked > 0 && margin > 0:
		return []reading{backwards, forwards}
	case backwards.locked > 0 || forwards.locked == 0 && margin > 0:
		return []reading{forwards, backwards}
	}
	return []reading{forwards}
}

// framesOf returns the frames of a match, counted in the reading's own order.
func (r reading) framesOf(m verdict.Match) span {
	first, _ := slices.BinarySearch(r.clock.Symbols, m.First)
	end, _ := slices.BinarySearch(r.clock.Symbols, m.End)
	return span{first, end}
}

// inStream returns the stream's numbers for frames that are counted so.
func (r reading) inStream(within span) span {
	if r.reversed {
		return span{r.frames.end - within.end, r.frames.end - within.first}
	}
	return span{r.frames.first + within.first, r.frames.first + within.end}
}

// explained returns the share of the frames that show a matched symbol, less a
// little for each break, so that one stretch beats the same in pieces.
func (r reading) explained() float64 {
	const breakFrames = 3
	var frames float64
	for i, m := range r.matches {
		right := float64(r.framesOf(m).length()) * (1 - float64(m.Errors)/float64(m.End-m.First+1))
		frames += max(right-float64(min(i, 1)*breakFrames), 0.1)
	}
	return frames / float64(r.frames.length())
}

// read tries the likely clocks on a branch's frames, and reports whether any
// gave a find.
func (v *receiver) read(t *branch, frames span) bool {
	frames.first = max(frames.first, t.first)
	if v.answered() || frames.length() < shortestGap {
		return false
	}
	readings := v.directions(t, frames)
	var best reading
	for rank, r := range readings {
		if best = v.bestReading(r, rank == 0); len(best.matches) > 0 {
			break
		}
	}
	for _, m := range best.matches {
		v.record(best, m)
	}
	if len(best.matches) == 0 {
		if v.listed.Tally != nil {
			v.tallyUnmatched(readings)
		}
		return false
	}
	if v.listed.Tally != nil {
		v.tallyMatched(best)
	}
	// What is left may have a clock of its own.
	for _, gap := range v.history.gaps(frames, shortestSearch) {
		if gap.length() < frames.length()-shortestGap {
			v.read(t, gap)
		}
	}
	return true
}

// bestReading tries the likely clocks until one explains nearly all frames, and
// returns the reading that explains most. Only the likelier direction may be dear.
func (v *receiver) bestReading(r reading, dear bool) reading {
	const nearlyAll = 0.95
	hypotheses := v.places * r.branch.tried
	if r.reversed {
		hypotheses *= 2 // forwards was tried as well
	}
	best := r
	try := func(c clock.Clock, effort verdict.Effort) {
		r.clock = c
		r.matches = v.judge.Decode(verdict.Reading{Rows: gather(r.correlations, c), Hypotheses: hypotheses * c.Tried, Effort: effort})
		if r.explained() > best.explained() {
			best = r
		}
	}
	if !dear && r.locked == 0 && r.branch.pilotRate == 0 {
		try(r.clocks[0], verdict.Thorough)
		return best
	}
	for _, c := range r.clocks {
		if try(c, verdict.Thorough); best.explained() > nearlyAll {
			break
		}
	}
	likeliest := r.clocks[0]
	if best.explained() <= nearlyAll {
		for i, c := range v.convertedClocks(r) {
			if i == 0 && likeliest.Hold == 0 && likeliest.Rate > 0 {
				likeliest = c
			}
			if try(c, verdict.Thorough); best.explained() > nearlyAll {
				break
			}
		}
	}
	if dear && len(best.matches) == 0 && (v.finished || r.frames.length() > lookBack) {
		try(likeliest, verdict.Exhaustive)
	}
	return best
}
