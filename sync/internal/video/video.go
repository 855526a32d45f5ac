// Package video finds marks in a stream of frames, blind, in bounded memory.
//
// Each frame is shrunk, has the footage cancelled, and is correlated under a few
// views. From time to time the latest frames are gathered into symbols by the
// likely clocks and given to the judge. What stays unexplained is searched for
// a window that the film plays in, and for another view.
package video

import (
	carrier "github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
)

// The schedule of a video search, in frames.
const (
	// The first look comes after firstLook symbols' worth. The gap between looks
	// then grows to lookEvery, and each takes in the last lookBack.
	firstLook, lookEvery, lookBack = 20, 96, 160
	// overlap is how much of a known stretch is read again, to join onto it.
	overlap = 24
	// shortestGap is the least unexplained run that is worth a reading, and
	// shortestSearch the least that is worth a search of geometry.
	shortestGap, shortestSearch = 7, 14
)

// stream is what the receivers of one stream share.
type stream struct {
	all      bool
	picture  media.Picture
	judge    *verdict.Judge
	listed   timeline.Listed
	signals  *carrier.Signals
	timeline *timeline.Timeline

	explainedEnd int  // the end of the last stretch that any receiver found
	retimed      bool // the last find's symbols have no whole hold
	finished     bool
}

// answered reports whether the first answer is in. A clip whose time was edited
// is read a little further, since a few frames cannot say how.
func (s *stream) answered() bool {
	return !s.all && (!s.timeline.Empty() && !s.retimed || s.timeline.Empty() && s.listed.Tally.Answered())
}

// Searcher searches the frames of one stream, in bounded memory. It is not safe
// for concurrent use.
type Searcher struct {
	*stream
	whole    *receiver
	windows  []*window
	copies   copies
	nextLook int // a frame number
}

// New returns a Searcher for pictures that have been checked. Unless all is set,
// it stops at the first answer.
func New(judge *verdict.Judge, listed timeline.Listed, p media.Picture, all bool) *Searcher {
	s := &Searcher{
		stream: &stream{
			all: all, picture: p, judge: judge, listed: listed,
			signals: carrier.NewSignals(judge.Format().Key()), timeline: timeline.New(judge.Format().Period()),
		},
		copies: newCopies(p), nextLook: firstLook * carrier.FramesPerSymbol(p.FrameRate, 1),
	}
	if all {
		s.nextLook = lookBack // the early looks only serve a quick first answer
	}
	g := carrier.NewGrid(p)
	s.whole = s.newReceiver(g, carrier.NativeView(p, g), carrier.View{XX: 1, YY: 1}, 0)
	return s
}

// Add takes the next frame, and reports whether the search is over.
func (s *Searcher) Add(f media.Frame) (done bool) {
	if s.done() {
		return true
	}
	s.whole.add(f.Planes[0], f.Time)
	s.addToWindows(f)
	if end := s.whole.history.end; end >= s.nextLook {
		s.nextLook = end + min(end*3/4, lookEvery)
		s.look()
	}
	return s.done()
}

// Finish reads what is left and returns the marked stretches in order.
func (s *Searcher) Finish() []timeline.Find {
	if !s.done() && len(s.whole.history.frames) > 1 {
		s.finished = true
		for _, v := range s.receivers() {
			v.flush()
		}
		s.look()
	}
	s.finished = true
	return s.timeline.Finds()
}

func (s *Searcher) done() bool { return s.finished || s.answered() }

func (s *Searcher) receivers() []*receiver {
	all := []*receiver{s.whole}
	for _, w := range s.windows {
		all = append(all, w.receiver)
	}
	return all
}

// look tries to explain the latest frames, cheapest first: by the views in hand,
// as the whole of a window, and by a new view of the picture or of a window.
func (s *Searcher) look() {
	for _, v := range s.receivers() {
		v.readLatest()
	}
	// The early looks are for untouched clips; a search needs more frames.
	end := s.whole.history.end
	if end >= lookEvery/2 || s.finished {
		s.openWindows()
		s.whole.searchLatest()
		s.searchWindows()
	}
	s.retimed = s.retimed && end < lookEvery
}
