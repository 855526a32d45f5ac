package extract

import (
	"errors"

	"github.com/cyclemark/cyclemark/internal/shape"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync"
)

// Video searches frames for a mark. It is not safe for concurrent use.
type Video struct{ stream stream[media.Frame] }

// NewVideo starts a search of one stream. Of the options it uses All, Code
// and Share.
func NewVideo(key mark.Key, p media.Picture, o Options) (*Video, error) {
	scheme, err := sync.NewScheme(key, o.Code)
	if err != nil {
		return nil, err
	}
	search, err := sync.NewVideo(scheme, p, sync.Options{All: o.All, Share: o.Share})
	if err != nil {
		return nil, err
	}
	return &Video{stream[media.Frame]{search: search}}, nil
}

// Add takes the next frame, whose Time must be set, and neither keeps nor
// changes it. done means that no more frames are needed.
func (v *Video) Add(f media.Frame) (done bool, err error) { return v.stream.add(f) }

// Finish ends the search and returns the marks in the order of their Start.
func (v *Video) Finish() []Mark { return v.stream.finish() }

// Audio searches samples for a mark. It is not safe for concurrent use.
type Audio struct{ stream stream[[]float32] }

// NewAudio starts a search of one stream. Of the options it uses All, Code
// and Share.
func NewAudio(key mark.Key, s media.Sound, o Options) (*Audio, error) {
	scheme, err := sync.NewScheme(key, o.Code)
	if err != nil {
		return nil, err
	}
	search, err := sync.NewAudio(scheme, s, sync.Options{All: o.All, Share: o.Share})
	if err != nil {
		return nil, err
	}
	return &Audio{stream[[]float32]{search: search}}, nil
}

// Add takes the next interleaved samples, and neither keeps nor changes them.
// done means that no more samples are needed: there is an answer, or sound of
// this sample rate cannot carry a mark.
func (a *Audio) Add(samples []float32) (done bool, err error) { return a.stream.add(samples) }

// Finish ends the search and returns the marks in the order of their Start.
func (a *Audio) Finish() []Mark { return a.stream.finish() }

// stream is a search that its caller feeds, with frames or with samples.
type stream[Piece media.Frame | []float32] struct {
	search interface {
		Add(Piece) (done bool, err error)
		Finish() []sync.Find
	}
	done, finished bool
	marks          []Mark
}

func (s *stream[Piece]) add(next Piece) (done bool, err error) {
	switch {
	case s.finished:
		return true, errors.New("the search is already finished")
	case s.search == nil:
		return false, shape.ErrNotStarted
	case !s.done:
		s.done, err = s.search.Add(next)
	}
	return s.done, err
}

func (s *stream[Piece]) finish() []Mark {
	if s.search != nil {
		s.marks, s.search, s.finished = marksOf(s.search.Finish(), "", 0), nil, true
	}
	return s.marks
}
