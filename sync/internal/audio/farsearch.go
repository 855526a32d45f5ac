package audio

import (
	"slices"

	"github.com/cyclemark/cyclemark/internal/verdict"
)

// The far search costs as much as minutes of the others, so it backs off
// exponentially while it finds nothing.
const (
	firstFarWait, longestFarWait = 4 * stepTicks, 64 * stepTicks // 20 s, and 5 minutes
	// shortestFarGap is the least that is worth it, and shortestLateGap the least
	// beside a mark that has been found.
	shortestFarGap, shortestLateGap = 18 * superframeTicks, 60 * superframeTicks
)

// searchFar tries the far scans, if it is time to, on the longest recent gap.
func (s *Searcher) searchFar() {
	waited := s.now - s.triedFar
	if s.done || waited < s.farWait && (!s.final || s.triedFar > firstTick && waited < s.farWait/4) {
		return
	}
	var gap span
	for _, g := range s.gaps(span{float64(max(firstTick, s.now-windowTicks)), float64(s.now)}) {
		if g.length() > gap.length() {
			gap = g
		}
	}
	if gap.length() < shortestFarGap || s.latest != nil && gap.length() < shortestLateGap || s.buffer.energy(gap, false) == 0 {
		return
	}
	s.triedFar, s.farWait = s.now, min(2*s.farWait, longestFarWait)
	if s.joinPhrases(gap) {
		s.farWait = firstFarWait
		s.reconsider()
		return
	}
	if s.explained(gap) {
		return
	}
	// Channels mostly agree, so their difference is the louder if one was inverted.
	inverted := s.buffer.stereo() && s.buffer.energy(gap, true) > 1.5*s.buffer.energy(gap, false)
	for _, scan := range s.finder.farScans() {
		a := scan.best(gap, inverted)
		if a.count == 0 || a.surplus() < scan.least {
			continue
		}
		// A faint mark shows in only a part of the sound that has it, and needs all of that.
		effort := verdict.Thorough
		if a.surplus() < decisive {
			if a = s.widen(a); s.latest == nil {
				effort = verdict.Exhaustive
			}
		}
		if s.judged = append(s.judged, a); s.decode(s.widen(a), effort, true) {
			s.farWait = firstFarWait
			s.scan(firstTick, func(gap span) timing { return s.finder.like(a, gap) })
			s.reconsider()
			return
		}
		if s.done {
			return
		}
	}
}

// explained reports whether a gap plainly has symbols at an even timing, though the
// judge could make nothing of them, as in a mix of many copies.
func (s *Searcher) explained(gap span) bool {
	return slices.ContainsFunc(s.judged, func(a timing) bool {
		return !a.jittered && a.surplus() > decisive && min(a.end(), gap.end)-max(a.start, gap.start) > 0.8*gap.length()
	})
}
