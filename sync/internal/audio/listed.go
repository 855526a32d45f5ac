package audio

import (
	"slices"

	"github.com/cyclemark/cyclemark/internal/verdict"
)

// tally gives the list a run. If the judge has placed it, other copies may lie at
// the same places; if not, each candidate is sought everywhere.
func (s *Searcher) tally(a timing, read symbols, matches []verdict.Match) {
	if s.listed.Tally == nil || len(read.rows) == 0 {
		return
	}
	o := verdict.Observation{Rows: slices.Clone(read.rows), Record: func(m verdict.Match) {
		first, end := read.superframes(m)
		s.listed.Timeline.Add(m, a.locate(m, span{a.at(first), min(a.at(end), s.buffer.ticks())}, read.hold))
	}}
	for _, m := range matches {
		o.Known = append(o.Known, m.Symbol-m.First)
	}
	if len(matches) == 0 {
		o.Search = verdict.AnyPlace
	}
	s.listed.Tally.Add(verdict.Piece{
		Kind: verdict.BlindSound, Start: a.start * tickSeconds, End: a.end() * tickSeconds, Observations: []verdict.Observation{o},
	})
	s.done = s.done || !s.all && s.listed.Tally.Answered()
}

// tallyFaint gives the list all of each unread gap, at the likeliest timing, though
// no run stands out there.
func (s *Searcher) tallyFaint() {
	if s.listed.Tally == nil {
		return
	}
	for _, gap := range s.gaps(span{float64(max(firstTick, s.now-memoryTicks)), float64(s.now)}) {
		if a := s.finder.faint(gap); a.period > 0 && !s.done {
			a.start, a.count = a.at(-int((a.start-gap.start)/a.period)), int(gap.length()/a.period)
			a = s.widen(a)
			s.tally(a, s.reader.read(a), nil)
		}
	}
}
