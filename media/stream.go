package media

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// Limits on a stream, well above real use.
const (
	maxSide       = 16384
	maxChannels   = 64
	minSampleRate = 1000
	maxSampleRate = 768000
)

// Kind tells moving pictures from sound.
type Kind string

// The kinds of stream that can be decoded.
const (
	Video Kind = "video"
	Audio Kind = "audio"
)

// Stream describes a video or audio stream. Cover art is not one.
type Stream struct {
	Name     string // its kind and its number among that kind, such as "audio:1"
	Kind     Kind
	Codec    string  // as ffmpeg names it
	Duration float64 // seconds: its own, else the file's; 0 if neither is stated
	Picture  Picture // of video
	Sound    Sound   // of audio
}

func (s Stream) checkLimits() error {
	picture, sound := s.Picture, s.Sound
	switch {
	case s.Kind == Video && (max(picture.Width, picture.Height) > maxSide || picture.Width*picture.Height > ffmpeg.MaxPixels):
		return fmt.Errorf("%s is %dx%d, over the limit of %d pixels a side or %d in all", s.Name, picture.Width, picture.Height, maxSide, ffmpeg.MaxPixels)
	case s.Kind == Audio && sound.Channels > maxChannels:
		return fmt.Errorf("%s has %d channels, over the limit of %d", s.Name, sound.Channels, maxChannels)
	case s.Kind == Audio && (sound.SampleRate < minSampleRate || sound.SampleRate > maxSampleRate):
		return fmt.Errorf("%s has a sample rate of %d Hz, outside the limits of %d to %d", s.Name, sound.SampleRate, minSampleRate, maxSampleRate)
	}
	return nil
}

func (f *File) listWave() error {
	s := Stream{Name: "audio:0", Kind: Audio, Codec: f.wave.Codec(), Sound: Sound{f.wave.SampleRate, f.wave.Channels}}
	if err := s.checkLimits(); err != nil {
		return err
	}
	if f.wave.Frames == 0 {
		return errors.New("it holds no samples")
	}
	s.Duration = float64(f.wave.Frames) / float64(f.wave.SampleRate)
	f.Streams, f.Duration = []Stream{s}, s.Duration
	return nil
}

func (f *File) listProbed() error {
	f.Duration = max(0, float64(f.probed.Format.Duration))
	for _, source := range f.probed.Streams {
		if !source.Decodable() {
			continue
		}
		s := Stream{Name: source.Name, Kind: Kind(source.Type), Codec: source.Codec, Duration: f.probed.Length(source)}
		if s.Duration == 0 {
			s.Duration = f.Duration
		}
		if s.Kind == Video {
			s.Picture = pictureOf(source)
		} else {
			s.Sound = Sound{int(source.SampleRate), source.Channels}
		}
		if err := s.checkLimits(); err != nil {
			return err
		}
		f.Streams = append(f.Streams, s)
	}
	if len(f.Streams) == 0 {
		return errors.New("it holds no video or sound that can be decoded; it may be damaged or cut short")
	}
	return nil
}

func pictureOf(s *probe.Stream) Picture {
	p := Picture{Width: s.Width, Height: s.Height, PixelAspect: s.PixelAspect.Float(), FrameRate: s.FrameRate().Float()}
	const widest = 16 // beyond any real pixel shape
	if p.PixelAspect < 1.0/widest || p.PixelAspect > widest {
		p.PixelAspect = 1
	}
	p.Turns, p.Mirrored = s.Orientation()
	if t := Transfer(s.Transfer); t == PQ || t == HLG {
		p.Transfer = t
	}
	return p
}

// checkChosen makes sure that there is a callback for a stream of this file, and for nothing else.
func checkChosen[V, A any](f *File, video map[string]V, audio map[string]A) error {
	if len(video)+len(audio) == 0 {
		return errors.New("no stream was chosen")
	}
	return errors.Join(checkNames(f, Video, video), checkNames(f, Audio, audio))
}

func checkNames[T any](f *File, kind Kind, chosen map[string]T) error {
	for name, callback := range chosen {
		if reflect.ValueOf(&callback).Elem().IsNil() {
			return fmt.Errorf("the callback for %q is nil", name)
		}
		if !slices.ContainsFunc(f.Streams, func(s Stream) bool { return s.Name == name && s.Kind == kind }) {
			return fmt.Errorf("it has no %s stream %q", kind, name)
		}
	}
	return nil
}
