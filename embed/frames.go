package embed

import (
	"errors"
	"fmt"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/shape"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// Coverage counts the symbols that a stream has been given.
type Coverage struct {
	Sent    int // all of them
	Carried int // those not lost on black or silence
	Needed  int // the fewest that can be read, if none is damaged
}

// Video marks the frames of one stream. It is not safe for concurrent use.
type Video struct {
	embedder *video.Embedder
	picture  media.Picture
	needed   int
}

// NewVideo starts a stream. Of the options it uses Strength, Hold and Code.
func NewVideo(key mark.Key, payload mark.Payload, p media.Picture, o Options) (*Video, error) {
	symbols, err := o.sequence(key, payload)
	if err != nil {
		return nil, err
	}
	return newVideo(key, symbols, p, o)
}

func newVideo(key mark.Key, symbols format.Sequence, p media.Picture, o Options) (*Video, error) {
	p, err := shape.Picture(p)
	if err != nil {
		return nil, err
	}
	embedder, err := video.NewEmbedder(key, symbols.At, p, video.Options{Strength: o.Strength, Hold: o.Hold, Still: symbols.Still()})
	if err != nil {
		return nil, err
	}
	return &Video{embedder, p, symbols.Shortest()}, nil
}

// Mark marks the next frame in place. Frames must come in the order in which
// they are shown, with their Time set, and be of the stream's size.
func (v *Video) Mark(f media.Frame) error {
	if v.embedder == nil {
		return shape.ErrNotStarted
	}
	if err := shape.Frame(f); err != nil {
		return err
	}
	if p := f.Planes[0]; p.Width != v.picture.Width || p.Height != v.picture.Height {
		return fmt.Errorf("a frame of %d×%d pixels is in a stream of %d×%d", p.Width, p.Height, v.picture.Width, v.picture.Height)
	}
	v.embedder.Mark(f)
	return nil
}

// Coverage counts the symbols so far.
func (v *Video) Coverage() Coverage {
	if v.embedder == nil {
		return Coverage{}
	}
	sent, carried := v.embedder.Symbols()
	return Coverage{sent, carried, v.needed}
}

// Audio marks the samples of one stream. It is not safe for concurrent use.
type Audio struct {
	embedder *audio.Embedder
	sound    media.Sound
	needed   int
	flushed  bool
}

// NewAudio starts a stream. Of the options it uses Strength, Hold and Code.
func NewAudio(key mark.Key, payload mark.Payload, s media.Sound, o Options) (*Audio, error) {
	symbols, err := o.sequence(key, payload)
	if err != nil {
		return nil, err
	}
	return newAudio(key, symbols, s, 0, o)
}

func newAudio(key mark.Key, symbols format.Sequence, s media.Sound, bits int, o Options) (*Audio, error) {
	if err := shape.Sound(s); err != nil {
		return nil, err
	}
	embedder, err := audio.NewEmbedder(key, symbols.At, s, audio.Options{Strength: o.Strength, Hold: o.Hold, Bits: bits})
	if err != nil {
		return nil, err
	}
	return &Audio{embedder: embedder, sound: s, needed: symbols.Shortest()}, nil
}

// Mark takes the next interleaved samples and returns marked ones, which are
// valid until the next call. It holds some back for [Audio.Flush]; in all, as
// many come out as went in, with no shift in time.
func (a *Audio) Mark(samples []float32) ([]float32, error) {
	if a.flushed {
		return nil, errors.New("the stream is already flushed")
	}
	if err := shape.Samples(samples, a.sound); err != nil {
		return nil, err
	}
	return a.embedder.Process(samples), nil
}

// Flush ends the stream and returns the samples that were held back.
func (a *Audio) Flush() []float32 {
	if a.flushed || a.embedder == nil {
		return nil
	}
	a.flushed = true
	return a.embedder.Flush()
}

// Coverage counts the symbols so far.
func (a *Audio) Coverage() Coverage {
	if a.embedder == nil {
		return Coverage{}
	}
	sent, carried := a.embedder.Symbols()
	return Coverage{sent, carried, a.needed}
}
