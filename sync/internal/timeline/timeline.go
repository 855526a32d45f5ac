// Package timeline turns the matches of overlapping readings into whole marked
// stretches, with their times and edits.
package timeline

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/verdict"
)

// Timeline collects the stretches of one stream. It is not safe for concurrent use.
type Timeline struct {
	period    int // symbols after which places repeat
	stretches []stretch
}

// New returns an empty Timeline for a code with the given period.
func New(period int) *Timeline { return &Timeline{period: period} }

// Add records a match. Matches should come roughly in the clip's order.
func (t *Timeline) Add(m verdict.Match, timing Timing) { t.add(newFind(m, timing, t.period)) }

// Empty reports whether nothing has been found.
func (t *Timeline) Empty() bool { return len(t.stretches) == 0 }

// stretch is a joined find, and the last piece of it. Continuity is judged
// from that piece, so that an error in the speed does not add up.
type stretch struct {
	whole, latest Find
	longest       int // the symbols in the piece that whole is described by
}

const (
	// maxBridge is the longest unread gap, in seconds, inside one stretch.
	maxBridge = 10
	// A find continues a stretch if its place in the source is within
	// slipSymbols, plus slipShare of the time between them, of where expected.
	slipSymbols = 2.5
	slipShare   = 0.004
	// sharedSymbols is more overlap than two sides of a splice can have.
	sharedSymbols = 8
)

func (t *Timeline) add(f Find) {
	for i := len(t.stretches) - 1; i >= 0; i-- {
		// Gaps are left for the end, when it is known what else lies in them.
		if s := &t.stretches[i]; s.continuedBy(f, slipSymbols*f.symbolSeconds()) {
			s.join(f)
			return
		}
	}
	t.stretches = append(t.stretches, stretch{f, f, f.Symbols})
}

// symbolSeconds is how long a symbol lasts in the clip.
func (f Find) symbolSeconds() float64 { return (f.End - f.Start) / float64(max(f.Symbols, 1)) }

// continuedBy reports whether f runs on from s, after at most gap seconds.
func (s *stretch) continuedBy(f Find, gap float64) bool {
	if f.Payload != s.whole.Payload || f.Start > s.whole.End+gap || f.End < s.whole.Start-gap {
		return false
	}
	if !sameView(f.Edit, s.latest.Edit) || f.Edit.Reversed != s.latest.Edit.Reversed {
		return false
	}
	symbol := f.symbolSeconds()
	// Pieces that share frames are one stretch, even where frame times vary.
	if min(f.End, s.latest.End)-max(f.Start, s.latest.Start) > sharedSymbols*symbol {
		return true
	}
	lost := float64(s.latest.Edit.LostFrames + f.Edit.LostFrames)
	return math.Abs(s.latest.sourceGap(f)) <= (slipSymbols+lost)*symbol+slipShare*math.Abs(f.Start-s.latest.Start)
}

// sameView reports whether two edits show the picture alike.
func sameView(a, b Edit) bool {
	near := func(x, y float64) bool { return math.Abs(cmp.Or(x, 1)/cmp.Or(y, 1)-1) < 0.04 }
	return a.Mirrored == b.Mirrored && math.Abs(math.Remainder(a.Turn-b.Turn, 360)) < 2 &&
		near(a.View, b.View) && near(a.Stretch, b.Stretch) && math.Hypot(a.Right-b.Right, a.Down-b.Down) < 0.05
}

func (s *stretch) join(f Find) {
	w := &s.whole
	// Count only the part of f that is new, in proportion to its length.
	if added := max(w.Start-f.Start, 0) + max(f.End-w.End, 0); added > 0 {
		fresh := min(1, added/(f.End-f.Start))
		w.Symbols += int(math.Round(fresh * float64(f.Symbols)))
		w.support = max(w.support, 0) + fresh*max(f.support, 0)
		w.Errors += int(math.Round(fresh * float64(f.Errors)))
		w.Edit.LostFrames += int(math.Round(fresh * float64(f.Edit.LostFrames)))
	}
	// The longest piece has measured the edit and the source's rate best.
	if w.PlaceUnknown && !f.PlaceUnknown || w.PlaceUnknown == f.PlaceUnknown && f.Symbols > s.longest {
		if w.SourcePeriod > 0 {
			w.SourceStart *= f.SourcePeriod / w.SourcePeriod
		}
		lost := max(w.Edit.LostFrames, f.Edit.LostFrames)
		s.longest, w.SourcePeriod, w.Edit, w.PlaceUnknown = f.Symbols, f.SourcePeriod, f.Edit, f.PlaceUnknown
		w.Edit.LostFrames = lost
	}
	if f.Start < w.Start {
		w.Start, w.Symbol, w.SourceStart = f.Start, f.Symbol, f.SourceStart
		if f.SourcePeriod > 0 {
			w.SourceStart *= w.SourcePeriod / f.SourcePeriod
		}
	}
	if f.End > w.End {
		w.End, s.latest = f.End, f
	}
	w.LogFalseAlarm, w.support = min(w.LogFalseAlarm, f.LogFalseAlarm), max(w.support, f.support)
}

// fromSourceOpening drops the symbols that seem to come just before the source's
// first. Most likely they matched by chance, and they would put the place at the
// far end of the period. The shorter stretch is just as true of a source that long.
func (f Find) fromSourceOpening() Find {
	if f.Edit.Reversed {
		return f // such symbols come at its end, and do not move its place
	}
	const fewSymbols, longPeriod = 6, 1000 // symbols
	const fewOfPeriod = 1.0 / 8000         // eight symbols of the default code
	symbol, early := f.symbolSeconds()*f.Edit.pace(), f.SourcePeriod-f.SourceStart
	near := f.SourcePeriod > longPeriod*symbol && early < fewSymbols*symbol || early <= fewOfPeriod*f.SourcePeriod
	if start := f.Start + early/f.Edit.pace(); near && start < f.End {
		f.Start, f.Symbol, f.SourceStart = start, 0, 0
		f.Symbols -= int(math.Round(early / symbol))
	}
	return f
}

// Finds returns the stretches in the order in which they start. An unread gap is
// bridged unless another stretch lies in it.
func (t *Timeline) Finds() []Find {
	sorted := slices.SortedStableFunc(slices.Values(t.stretches), func(a, b stretch) int { return cmp.Compare(a.whole.Start, b.whole.Start) })
	var joined []stretch
	for _, next := range sorted {
		if at := bridgeTo(joined, next.whole); at < 0 {
			joined = append(joined, next)
		} else if joined[at].join(next.whole); joined[at].latest == next.whole {
			joined[at].latest = next.latest
		}
	}
	var finds []Find
	for i, s := range joined {
		if i > 0 {
			s.whole.Edit.Skipped = joined[i-1].latest.skippedUntil(s.whole, t.period)
		}
		f := s.whole.fromSourceOpening()
		if f.PlaceUnknown {
			f.SourceStart, f.Edit.Skipped = 0, 0
		}
		finds = append(finds, f)
	}
	return finds
}

// skippedUntil returns the seconds of the source that were left out between f and the
// find that follows it at once, or 0. It counts symbols, since the times in a source
// whose frame rate varies are estimates.
func (f Find) skippedUntil(next Find, period int) float64 {
	// In seconds. After a longer gap, the next stretch is another excerpt.
	const longestUnread, longestSkip = 1, 10
	unread := next.Start - f.End
	if next.Payload != f.Payload || math.Abs(unread) > longestUnread || f.Edit.pace() != 1 || next.Edit.pace() != 1 || f.Edit.LostFrames > 0 {
		return 0
	}
	symbol := f.SourcePeriod / float64(period)
	skipped := math.Remainder(float64(next.Symbol-f.Symbol-f.Symbols), float64(period))*symbol - unread
	// A short code's places repeat too soon to tell.
	if skipped >= slipSymbols*symbol && skipped <= longestSkip && f.SourcePeriod > 2*longestSkip {
		return Round(skipped, 0.1)
	}
	return 0
}

// bridgeTo returns the stretch that f runs on from, or −1. The stretches start
// in order, and no later than f.
func bridgeTo(stretches []stretch, f Find) int {
	for i := len(stretches) - 1; i >= 0; i-- {
		if !stretches[i].continuedBy(f, maxBridge) {
			continue
		}
		from := stretches[i].whole.End
		if !slices.ContainsFunc(stretches, func(other stretch) bool {
			return min(other.whole.End, f.Start)-max(other.whole.Start, from) > sharedSymbols*other.whole.symbolSeconds()
		}) {
			return i
		}
	}
	return -1
}
