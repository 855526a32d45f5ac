package sync

import (
	"github.com/cyclemark/cyclemark/internal/shape"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync/internal/audio"
)

// Audio searches a stream of sound for marks, at any timing and hold, at half to
// twice the source's speed or tempo, up to four semitones from its pitch, played
// backwards, and with one channel inverted. Its memory does not grow with
// the stream. It is not safe for concurrent use.
type Audio struct {
	searcher *audio.Searcher
	sound    media.Sound
}

// NewAudio starts a search of such sound.
func NewAudio(s *Scheme, sound media.Sound, o Options) (*Audio, error) {
	judge, err := s.newJudge(o)
	if err != nil {
		return nil, err
	}
	if err := shape.Sound(sound); err != nil {
		return nil, err
	}
	return &Audio{audio.New(judge, o.tally().blind, sound, o.All), sound}, nil
}

// Add takes the next interleaved samples, and neither keeps nor changes them.
// done means that no more samples are needed.
func (a *Audio) Add(samples []float32) (done bool, err error) {
	if err := shape.Samples(samples, a.sound); err != nil {
		return false, err
	}
	return a.searcher.Add(samples), nil
}

// Finish ends the search, and returns the marked stretches in order.
func (a *Audio) Finish() []Find {
	if a.searcher == nil {
		return nil
	}
	return publish(a.searcher.Finish())
}
