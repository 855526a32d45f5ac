package audio

import (
	"cmp"
	"slices"

	"github.com/cyclemark/cyclemark/internal/verdict"
)

const (
	// enoughSurplus, in nats, is rare in unmarked sound, and below what a run that
	// can be decoded gathers.
	enoughSurplus = 3
	// maxReadings limits the readings of one gap by one kind of scan.
	maxReadings = 12
	// No gap shorter than this can hold a mark, even of a known payload.
	shortestGap = 7 * superframeTicks
	// A stretch is followed from followSymbols before its end, so that the least
	// continuation can be placed. A weak one needs more: a symbol for each error,
	// up to mostFollowed.
	followSymbols, mostFollowed = 14, 150

	// Other speeds are tried once in otherSpeedGap. Unless all is wanted, that becomes
	// lateOtherSpeedGap after eagerTicks.
	otherSpeedGap, lateOtherSpeedGap = 2 * stepTicks, 8 * stepTicks
	eagerTicks                       = 6 * stepTicks
)

// search looks through the sound up to s.now that is not yet explained.
func (s *Searcher) search() {
	oldest := float64(s.now - memoryTicks)
	s.read = slices.DeleteFunc(s.read, func(r span) bool { return r.end < oldest })
	s.judged = slices.DeleteFunc(s.judged, func(a timing) bool { return a.end() < oldest })

	s.follow()
	s.scan(s.searched, s.finder.plain)
	if s.latest != nil && s.latest.edited() {
		earlier := s.latest.timing
		s.scan(s.searched, func(gap span) timing { return s.finder.like(earlier, gap) })
	}
	wait := lateOtherSpeedGap
	if s.all || s.now <= eagerTicks {
		wait = otherSpeedGap
	}
	if s.final || s.now-s.triedSpeeds >= wait {
		s.scan(s.triedSpeeds, s.finder.reversed)
		if s.buffer.stereo() {
			s.scan(s.triedSpeeds, s.finder.inverted)
		}
		s.scan(s.triedSpeeds, s.finder.otherSpeeds)
		s.scan(s.triedSpeeds, s.faint)
		s.triedSpeeds = s.now
	}
	s.searched = s.now
	s.reconsider()
}

// faint is the finder's, for a gap too long for the plain scan to have seen whole.
func (s *Searcher) faint(gap span) timing {
	if gap.length() < otherSpeedTicks {
		return timing{}
	}
	return s.finder.faint(gap)
}

// latest is the stretch that reaches furthest.
type latest struct {
	timing
	errors int
}

// follow reads on from the latest stretch, if that ended lately.
func (s *Searcher) follow() {
	if s.latest == nil || s.latest.end() <= float64(s.searched-stepTicks) {
		return
	}
	a := s.latest.timing
	if !s.final { // the last few symbols may need all the help that there is
		a.start = a.at(max(0, a.count-(followSymbols+min(s.latest.errors, mostFollowed))*a.hold))
	}
	a.count = int((s.horizon()-a.start)/a.period + 0.8)
	s.decode(a, verdict.Thorough, true)
}

// horizon is the tick up to which the sound can be read.
func (s *Searcher) horizon() float64 {
	if s.final {
		return s.buffer.ticks()
	}
	return float64(s.now + lagTicks - 2*longestSuperframe)
}

// gaps returns the parts of a span that are not read, and could hold a mark.
func (s *Searcher) gaps(within span) (gaps []span) {
	for _, r := range append(s.read[:len(s.read):len(s.read)], span{within.end, within.end}) {
		if gap := (span{within.start, min(r.start, within.end)}); gap.length() >= shortestGap {
			gaps = append(gaps, gap)
		}
		within.start = max(within.start, r.end-superframeTicks) // an end is only known to a superframe
	}
	return gaps
}

// claim adds a span to those that are read.
func (s *Searcher) claim(fresh span) {
	s.read = slices.DeleteFunc(s.read, func(r span) bool {
		touches := r.start <= fresh.end && fresh.start <= r.end
		if touches {
			fresh = span{min(r.start, fresh.start), max(r.end, fresh.end)}
		}
		return touches
	})
	s.read = append(s.read, fresh)
	slices.SortFunc(s.read, func(a, b span) int { return cmp.Compare(a.start, b.start) })
}

// scan reads the runs that propose finds in each gap that ends after the tick since.
func (s *Searcher) scan(since int, propose func(gap span) timing) {
	for _, gap := range s.gaps(span{float64(max(firstTick, s.now-memoryTicks)), float64(s.now)}) {
		if gap.end <= float64(since) {
			continue
		}
		queue := []span{gap}
		for readings := 0; len(queue) > 0 && readings < maxReadings && !s.done; queue = queue[1:] {
			part := queue[0]
			a := propose(part)
			if a.surplus() < enoughSurplus {
				continue
			}
			readings++
			if s.try(a) {
				queue = append(queue, s.gaps(part)...)
			} else {
				// Only what is near enough to have been hidden by this run.
				queue = append(queue, s.gaps(span{max(part.start, float64(since-otherSpeedTicks)), a.start})...)
				queue = append(queue, s.gaps(span{a.end(), part.end})...)
			}
		}
	}
}
