package audio

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/verdict"
)

// marginSuperframes is the least that is read on each side of a run, since its ends are
// uncertain.
const marginSuperframes = 24

// try reads a run and the sound around it, and reports whether that found a mark.
func (s *Searcher) try(a timing) bool {
	if s.judgedBefore(a) {
		return false
	}
	s.judged = append(s.judged, a)
	return s.decode(s.widen(a), verdict.Thorough, true)
}

// judgedBefore reports whether the judge has seen nearly the same run, so that
// a mark too weak to read does not cost a decoding at every step.
func (s *Searcher) judgedBefore(a timing) bool {
	growth := 1.3
	if s.final {
		growth = 1.01
	}
	return slices.ContainsFunc(s.judged, func(old timing) bool {
		from, to := max(a.start, old.start), min(a.end(), old.end())
		apart := func(tick float64) float64 {
			return math.Abs(math.Remainder(a.at(int((tick-a.start)/a.period))-old.start, old.period))
		}
		slack := 1.5
		if a.jittered {
			slack = jitter / 2
		}
		return a.jittered == old.jittered && a.reversed == old.reversed && a.inverted == old.inverted && math.Abs(a.pitch/old.pitch-1) < 0.004 &&
			to-from > 0.6*(a.end()-a.start) && a.evidence < growth*old.evidence &&
			a.count < int(growth*float64(old.count))+1 && apart(from) < slack && apart(to) < slack
	})
}

// widen extends a run on each side, as far as there is sound that is not read.
func (s *Searcher) widen(a timing) timing {
	free := span{max(0, float64(s.now-memoryTicks)), s.horizon()}
	middle := a.at(a.count / 2)
	for _, r := range s.read {
		if r.end < middle {
			free.start = r.end
		} else if r.start > middle {
			free.end = min(free.end, r.start)
		}
	}
	margin := max(marginSuperframes, a.count)
	before := min(margin, int(math.Floor((a.start-free.start)/a.period+0.8)))
	after := min(margin, int(math.Floor((free.end-a.end())/a.period+0.8)))
	a.start, a.count = a.at(-before), max(0, a.count+before+after)
	return a
}

// decode scores a run, hands it to the judge and reports what that accepts. The list
// gets it too, if it is fresh.
func (s *Searcher) decode(a timing, effort verdict.Effort, fresh bool) (found bool) {
	symbols := s.reader.read(a)
	reading := verdict.Reading{Rows: symbols.rows, Hypotheses: a.tried * symbols.tried, Effort: effort}
	matches := s.judge.Decode(reading)
	for _, m := range matches {
		s.accept(a, symbols, m)
	}
	found = len(matches) > 0
	if fresh || found {
		s.tally(a, symbols, matches)
	}
	// Where only one superframe in a few sounds, any hold explains the peaks.
	if !found && !s.done && a.hold == 0 && symbols.hold > 1 && symbols.sparse {
		a.hold, a.tried = 1, a.tried*symbols.tried
		return s.decode(a, effort, fresh)
	}
	return found
}

// accept records a match in a run.
func (s *Searcher) accept(a timing, symbols symbols, m verdict.Match) {
	first, end := symbols.superframes(m)
	where, played := span{a.at(first), a.at(end)}, a
	if s.plainAfterAll(a, where) {
		played.period, played.pitch = superframeTicks, 1
	}
	s.claim(where)
	s.timeline.Add(m, played.locate(m, where, symbols.hold))
	if s.latest == nil || a.at(end) > s.latest.end() {
		s.latest = &latest{a, m.Errors}
		s.latest.start, s.latest.count, s.latest.hold = a.at(first), end-first, symbols.hold
	}
	if !slices.Contains(s.payloads, m.Payload) {
		s.payloads, s.learned = append(s.payloads, m.Payload), true
	}
	s.done = !s.all
}

// plainAfterAll reports whether a stretch plays at the source's speed although its
// run does not quite, as when that leans across a splice to a timing close by.
func (s *Searcher) plainAfterAll(a timing, stretch span) bool {
	if a.jittered || a.reversed || a.inverted || a.period == superframeTicks || math.Abs(a.pace()-1) > 2*clockSpread {
		return false
	}
	return s.finder.plain(span{stretch.start - hopTicks, min(stretch.end, float64(s.now))}).period == superframeTicks
}

// unread reports whether most of a run is still unexplained.
func (s *Searcher) unread(a timing) bool {
	var open float64
	for _, gap := range s.gaps(span{a.start, a.end() + superframeTicks}) {
		open += gap.length()
	}
	return open > (a.end()-a.start)/2
}

// reconsider judges the unread runs again once a new payload is known, since a
// stretch too short to give a payload may be long enough to place one.
func (s *Searcher) reconsider() {
	for s.learned && !s.done {
		s.learned = false
		for _, a := range s.judged {
			if s.unread(a) {
				s.decode(s.widen(a), verdict.Quick, false)
			}
		}
	}
}

// exhaust gives the judge more time with the best run, if nothing was found.
func (s *Searcher) exhaust() {
	if s.latest != nil || len(s.judged) == 0 {
		return
	}
	if best := slices.MaxFunc(s.judged, func(a, b timing) int { return cmp.Compare(a.surplus(), b.surplus()) }); best.surplus() >= enoughSurplus {
		s.decode(s.widen(best), verdict.Exhaustive, false)
	}
}
