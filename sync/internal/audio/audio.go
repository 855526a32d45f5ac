// Package audio finds marks in a stream of sound, blind, in constant memory.
//
// It tries the cheapest first. A mark that has been found is followed at its own
// timing. What that leaves unexplained is scanned at every timing, first at the
// source's speed, then at speeds and tempos near it, and now and then at all others,
// for a run of high scores, whatever their patterns. Only a run that stands out is
// scored exactly and given to the judge.
package audio

import (
	carrier "github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
)

// The search counts time in ticks: the step between the timings that it tries.
const (
	hopTicks        = 4
	superframeTicks = carrier.SuperframeHops * hopTicks
	tickSeconds     = carrier.HopSeconds / hopTicks
	tickSamples     = tickSeconds * carrier.WorkingRate

	// longestSuperframe is more ticks than a superframe covers at any speed that is searched.
	longestSuperframe = superframeTicks * 17 / 8
	// firstTick is the earliest timing, since a clip may begin inside a superframe.
	firstTick = -superframeTicks

	stepTicks       = 48 * superframeTicks   // between searches: 5 s
	otherSpeedTicks = 120 * superframeTicks  // the longest run at an unknown speed: 12 s
	windowTicks     = 256 * superframeTicks  // the longest run at a known one: 27 s
	memoryTicks     = 1200 * superframeTicks // the longest run of a faint mark: 125 s
	// lagTicks is how far the buffer must reach past a timing before it is scanned.
	lagTicks = format.MaxAudioHold*longestSuperframe + (carrier.Margin+2)*hopTicks
)

// Searcher searches one stream. It is not safe for concurrent use.
type Searcher struct {
	judge    *verdict.Judge
	listed   timeline.Listed
	all      bool
	timeline *timeline.Timeline

	buffer *buffer
	finder *finder
	reader *reader

	now                   int // the tick up to which timings are searched
	searched, triedSpeeds int // what now was at the latest search, and at the latest of other speeds
	triedFar, farWait     int // what now was at the latest far search, and the ticks to the next
	final, done           bool
	read                  []span   // sound whose mark is known, in order and apart
	judged                []timing // runs that the judge has seen
	latest                *latest
	payloads              []mark.Payload
	learned               bool // a payload is new since those were judged
}

// New returns a Searcher for sound that is [carrier.Readable]. Unless all is set
// it stops at the first answer, and tries other speeds on only a part of a long
// stream.
func New(judge *verdict.Judge, listed timeline.Listed, sound media.Sound, all bool) *Searcher {
	patterns, buffer := newLayouts(carrier.NewPatterns(judge.Format().Key())), newBuffer(sound)
	frontEnd := newFrontEnd(buffer)
	return &Searcher{
		judge: judge, listed: listed, all: all, timeline: timeline.New(judge.Format().Period()),
		buffer: buffer, finder: newFinder(frontEnd, patterns), reader: newReader(frontEnd, patterns),
		now: firstTick, searched: firstTick, triedSpeeds: firstTick, triedFar: firstTick, farWait: firstFarWait,
	}
}

// Add takes interleaved samples, and reports whether the search is over. The
// result does not depend on how a stream is divided among calls.
func (s *Searcher) Add(samples []float32) (done bool) {
	for len(samples) > 0 && !s.done {
		samples = s.buffer.record(samples)
		if s.buffer.ticks() >= float64(s.now+stepTicks+lagTicks) {
			s.now += stepTicks
			if s.search(); (s.now-firstTick)%memoryTicks == 0 {
				s.tallyFaint()
			}
			s.done = s.done || !s.all && s.listed.Tally.Answered()
			s.searchFar()
			s.buffer.forget(int64(s.now-memoryTicks-lagTicks) * tickSamples)
		}
	}
	return s.done
}

// Finish searches the end of the stream, and returns the marked stretches in order.
func (s *Searcher) Finish() []timeline.Find {
	if !s.done {
		s.buffer.finish()
		s.now, s.final = int(s.buffer.ticks()), true
		s.search()
		s.exhaust()
		s.tallyFaint()
		s.searchFar()
		s.done = true
	}
	finds := s.timeline.Finds()
	for i := range finds {
		finds[i].End = min(finds[i].End, s.buffer.seconds())
	}
	return finds
}
