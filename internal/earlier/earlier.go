// Package earlier searches the opening of a stream that is being marked for an earlier
// mark, which a read-back would miss where the new one is the stronger.
package earlier

import (
	"errors"
	"fmt"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// ErrMarked is embed.ErrAlreadyMarked.
var ErrMarked = errors.New("it already carries a mark of this key")

// How much of the input is searched, in multiples of the shortest readable clip. A
// blank opening does not count.
const (
	videoOpening = 3
	audioOpening = 7
)

// Coverage counts the symbols that have been marked, as embed.Coverage does.
type Coverage struct{ Sent, Carried, Needed int }

// Search is that of one stream. The zero Search does nothing.
type Search struct {
	video   *extract.Video
	audio   *extract.Audio
	payload mark.Payload // the same one again misleads nobody
	blank   int          // symbols before the first that was carried
}

// NewSearch starts the search of a stream that is being given a payload.
func NewSearch(s media.Stream, key mark.Key, payload mark.Payload, code string) (l Search, err error) {
	l.payload = payload
	if s.Kind == media.Video {
		l.video, err = extract.NewVideo(key, s.Picture, extract.Options{Code: code})
	} else {
		l.audio, err = extract.NewAudio(key, s.Sound, extract.Options{Code: code})
	}
	return l, err
}

// Frame takes a frame before it is marked, and the symbols so far.
func (l *Search) Frame(f media.Frame, c Coverage) error {
	if l.video == nil || !l.wants(c, videoOpening) {
		return nil
	}
	if found, err := l.video.Add(f); !found {
		return err
	}
	return l.Finish()
}

// Samples is Frame for sound.
func (l *Search) Samples(samples []float32, c Coverage) error {
	if l.audio == nil || !l.wants(c, audioOpening) {
		return nil
	}
	if found, err := l.audio.Add(samples); !found {
		return err
	}
	return l.Finish()
}

// wants skips a blank opening, and frees the search once its span has passed.
func (l *Search) wants(c Coverage, span int) bool {
	if c.Sent > 0 && c.Carried == 0 {
		l.blank = c.Sent
		return false
	}
	if c.Sent-l.blank > span*c.Needed {
		l.video, l.audio = nil, nil
		return false
	}
	return true
}

// Finish judges what has been watched. A short stream can end before the search
// has looked at it.
func (l *Search) Finish() error {
	var marks []extract.Mark
	if l.video != nil {
		marks = l.video.Finish()
	} else if l.audio != nil {
		marks = l.audio.Finish()
	}
	l.video, l.audio = nil, nil
	for _, m := range marks {
		if m.Payload != l.payload {
			return Marked(m.Payload)
		}
	}
	return nil
}

// Marked returns the error for input that carries a payload.
func Marked(payload mark.Payload) error {
	return fmt.Errorf("%w, with the payload %s", ErrMarked, payload)
}
