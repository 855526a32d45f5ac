package sync

import (
	"github.com/cyclemark/cyclemark/internal/shape"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync/internal/video"
)

// Video searches the frames of one stream, in bounded memory. It is not safe
// for concurrent use.
type Video struct{ searcher *video.Searcher }

// NewVideo starts a search of a stream of such pictures.
func NewVideo(s *Scheme, p media.Picture, o Options) (*Video, error) {
	judge, err := s.newJudge(o)
	if err != nil {
		return nil, err
	}
	if p, err = shape.Picture(p); err != nil {
		return nil, err
	}
	return &Video{video.New(judge, o.tally().blind, p, o.All)}, nil
}

// Add takes the next frame, whose Time must be set, and neither keeps nor
// changes it. done means that no more frames are needed.
func (v *Video) Add(f media.Frame) (done bool, err error) {
	if v.searcher == nil {
		return false, shape.ErrNotStarted
	}
	if err := shape.Frame(f); err != nil {
		return false, err
	}
	return v.searcher.Add(f), nil
}

// Finish reads what is left and returns the marked stretches in order.
func (v *Video) Finish() []Find {
	if v.searcher == nil {
		return nil
	}
	return publish(v.searcher.Finish())
}
