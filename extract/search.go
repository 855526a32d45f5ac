package extract

import (
	"math"
	"sync/atomic"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync"
)

// Once another stream has answered, a stream is read only until this many
// seconds of it have been seen, times the hold of the mark that was found. That
// is enough for most marked copies, and so little that an unmarked stream hardly
// delays the answer.
const (
	videoGrace = 2.6
	audioGrace = 10
)

// search is the reading of one stream of a file. It has video or audio.
type search struct {
	name  string
	video *sync.Video
	audio *sync.Audio
	// symbolSeconds is the length of a symbol that is not held.
	symbolSeconds float64
	// foundHold is shared by the streams of which one answer is enough. It is
	// zero until one has come, and then the hold of that mark.
	foundHold *atomic.Int32

	began bool
	first float64 // the time of the first frame or sample
	over  bool    // answered or abandoned
	marks []Mark
	err   error
}

func newSearch(stream media.Stream, scheme *sync.Scheme, o sync.Options, foundHold *atomic.Int32) (s *search, err error) {
	s = &search{name: stream.Name, foundHold: foundHold}
	if p := stream.Picture; stream.Kind == media.Video {
		s.video, err = sync.NewVideo(scheme, p, o)
		s.symbolSeconds = float64(video.FramesPerSymbol(p.FrameRate, 1)) / p.FrameRate
	} else {
		s.audio, err = sync.NewAudio(scheme, stream.Sound, o)
		s.symbolSeconds = audio.SuperframeSeconds
	}
	return s, err
}

func (s *search) addFrame(f media.Frame) (done bool) {
	defer crash.Catch(func(err error) { s.fail(err); done = true })
	s.begin(f.Time)
	answer, err := s.video.Add(f)
	return s.enough(answer, err, f.Time, videoGrace)
}

func (s *search) addSamples(samples []float32, time float64) (done bool) {
	defer crash.Catch(func(err error) { s.fail(err); done = true })
	s.begin(time)
	answer, err := s.audio.Add(samples)
	return s.enough(answer, err, time, audioGrace)
}

func (s *search) begin(time float64) {
	if !s.began {
		s.began, s.first = true, time
	}
}

// enough takes whether the stream has just answered, and the time it has got to.
func (s *search) enough(answer bool, err error, time, grace float64) bool {
	if err != nil {
		s.fail(err)
	} else if answer {
		s.finish()
	} else if hold := s.foundHold.Load(); hold > 0 && time-s.first >= grace*float64(hold) {
		s.over = true // and spared the last and costliest attempt, which Finish makes
	}
	return s.over
}

// finish collects the marks, unless the search is over.
func (s *search) finish() {
	defer crash.Catch(s.fail)
	switch {
	case s.over:
		return
	case s.video != nil:
		s.marks = marksOf(s.video.Finish(), s.name, 0)
	default: // sound counts from its first sample
		s.marks = marksOf(s.audio.Finish(), s.name, s.first)
	}
	s.over = true
	if len(s.marks) > 0 {
		m := s.marks[0]
		hold := math.Round((m.End - m.Start) / float64(max(m.Symbols, 1)) / s.symbolSeconds)
		s.foundHold.CompareAndSwap(0, max(1, int32(min(hold, format.MaxHold))))
	}
}

func (s *search) fail(err error) { s.err, s.over = err, true }
