package embed

import (
	"fmt"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// How much of the input is searched for an earlier mark, in multiples of the
// shortest readable clip. A blank opening does not count.
const (
	videoOpening = 3
	audioOpening = 7
)

// earlierMark searches the opening of one stream of the input for an earlier mark,
// which the read-back would miss where the new mark is the stronger. The zero
// earlierMark does nothing.
type earlierMark struct {
	video   *extract.Video
	audio   *extract.Audio
	payload mark.Payload // the same one again misleads nobody
	blank   int          // symbols before the first that was carried
}

func newEarlierMark(s media.Stream, key mark.Key, payload mark.Payload, code string) (l earlierMark, err error) {
	l.payload = payload
	if s.Kind == media.Video {
		l.video, err = extract.NewVideo(key, s.Picture, extract.Options{Code: code})
	} else {
		l.audio, err = extract.NewAudio(key, s.Sound, extract.Options{Code: code})
	}
	return l, err
}

// watchFrame takes a frame before it is marked, and the symbols so far.
func (l *earlierMark) watchFrame(f media.Frame, c Coverage) error {
	if l.video == nil || !l.wants(c, videoOpening) {
		return nil
	}
	if found, err := l.video.Add(f); !found {
		return err
	}
	return l.finish()
}

// watchSamples is watchFrame for sound.
func (l *earlierMark) watchSamples(samples []float32, c Coverage) error {
	if l.audio == nil || !l.wants(c, audioOpening) {
		return nil
	}
	if found, err := l.audio.Add(samples); !found {
		return err
	}
	return l.finish()
}

// wants skips a blank opening, and frees the search once its span has passed.
func (l *earlierMark) wants(c Coverage, span int) bool {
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

// finish judges what has been watched. A short stream can end before the search
// has looked at it.
func (l *earlierMark) finish() error {
	var marks []extract.Mark
	if l.video != nil {
		marks = l.video.Finish()
	} else if l.audio != nil {
		marks = l.audio.Finish()
	}
	l.video, l.audio = nil, nil
	for _, m := range marks {
		if m.Payload != l.payload {
			return alreadyMarked(m.Payload)
		}
	}
	return nil
}

func alreadyMarked(earlier mark.Payload) error {
	return fmt.Errorf("%w, with the payload %s", ErrAlreadyMarked, earlier)
}
