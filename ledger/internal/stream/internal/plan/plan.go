// Package plan decides a stream's renditions, and how they are cut into runs, segments
// and pieces. A plan is kept as JSON, so the names of its fields are part of the format.
package plan

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/media/conform"
)

// Version is that of new plans.
const Version = 2

// Settings are the owner's. They mean what those of embed.Options do.
type Settings struct {
	Strength float64    `json:",omitempty"`
	Hold     int        `json:",omitempty"`
	Only     media.Kind `json:",omitempty"`
	CRF      *float64   `json:",omitempty"`
	Preset   string     `json:",omitempty"`
}

// Tags are those of the master.
type Tags struct{ Title, Artist, Album string }

// Plan is all that is needed to encode, serve and trace a stream. One of version 1 has
// only its Scheme and Settings.
type Plan struct {
	scheme.Scheme
	Settings Settings
	Tags     Tags `json:",omitzero"`
	// Zero is the master's time at which the stream begins, and Seconds its length.
	Zero, Seconds float64
	// Segment is the seconds of a segment. A piece has PictureSegments of them, or SoundSegments.
	Segment                        float64
	PictureSegments, SoundSegments int

	// Opening has the beginnings of shorter segments, which replace the first two of them.
	Opening []float64 `json:",omitempty"`

	Video  Video          `json:",omitzero"`
	Sounds []Sound        `json:",omitempty"` // the default first
	Texts  []Text         `json:",omitempty"`
	Cover  *conform.Track `json:",omitempty"`
}

// Video is the picture.
type Video struct {
	Track conform.Track
	// A frame lasts Step ticks, of which a second has Timescale.
	Timescale, Step int
	Frames          int
	Rungs           []Rung // the largest first
}

// Rate returns the frames a second.
func (v Video) Rate() float64 { return float64(v.Timescale) / float64(v.Step) }

// Rung is one size of the picture.
type Rung struct {
	Name          string
	Width, Height int
	CRF           float64
	// Aim is the bits a second above which a segment's quality is lowered, and Limit
	// those that none may pass. Both are 0 if the owner chose the quality.
	Aim, Limit float64 `json:",omitempty"`
}

// Label describes a track of sound or text to a viewer.
type Label struct {
	// Language is a tag of BCP 47, or "".
	Language, Title string
	// Accessible says that sound describes the picture, or that text describes the sound.
	Accessible bool `json:",omitempty"`
	// Aside says that it is played only when it is chosen, as a commentary is.
	Aside bool `json:",omitempty"`
	// Forced says that text translates what the sound leaves foreign.
	Forced bool `json:",omitempty"`
}

// Sound is one mix of one track.
type Sound struct {
	Name  string
	Track conform.Track
	Label
	Channels, BitRate int
}

// Text is a track of subtitles within the master.
type Text struct {
	Name  string
	Track conform.Track
	Label
}

// FramesPerSymbol returns that of the picture.
func (p Plan) FramesPerSymbol() int { return video.FramesPerSymbol(p.Video.Rate(), p.Settings.Hold) }

// ErrDamaged means that a plan is not one that a release made.
var ErrDamaged = errors.New("the record of its stream is damaged")

// V1 returns the plan of a stream of version 1.
func V1(payloads string, videoSymbols, audioSymbols int, s Settings) (Plan, error) {
	const sets = 4
	p := Plan{Scheme: scheme.Scheme{Version: 1}, Settings: s}
	for text := range strings.FieldsSeq(payloads) {
		payload, err := mark.ParseHex(text)
		if err != nil {
			return Plan{}, ErrDamaged
		}
		p.Payloads = append(p.Payloads, payload)
	}
	if videoSymbols != 0 {
		p.Picture = s.layout(media.Video, scheme.Layout{Sets: sets, Variants: 1, Run: videoSymbols})
	}
	if audioSymbols != 0 {
		p.Sound = s.layout(media.Audio, scheme.Layout{Sets: sets, Variants: 1, Run: audioSymbols})
	}
	if len(p.Payloads) != sets {
		return Plan{}, ErrDamaged
	}
	return p, p.check()
}

// layout leaves one variant of a kind that is not to be marked.
func (s Settings) layout(kind media.Kind, l scheme.Layout) scheme.Layout {
	if s.Only != "" && s.Only != kind {
		l.Sets, l.Variants = 1, 1
	}
	return l
}

// Parse reads a plan's JSON.
func Parse(text []byte) (p Plan, err error) {
	if err := json.Unmarshal(text, &p); err != nil {
		return Plan{}, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	if p.Version > Version {
		return Plan{}, fmt.Errorf("its stream is of version %d, and needs a later release", p.Version)
	}
	return p, p.check()
}

func (p Plan) check() error {
	if err := p.Check(); err != nil {
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	if p.Version == 1 {
		return nil
	}
	v := p.Video
	whole := p.Version == Version && p.Seconds > 0 && p.Seconds <= longest && p.Segment >= 1 && p.PictureSegments > 0 && p.SoundSegments > 0 &&
		(p.Sound.Run > 0) == (len(p.Sounds) > 0) && (p.Picture.Run > 0) == (len(v.Rungs) > 0) &&
		!slices.ContainsFunc(p.Sounds, func(s Sound) bool { return s.Track.Start < 0 || s.Track.Start > 2*longest })
	if p.Picture.Run > 0 {
		whole = whole && v.Timescale > 0 && v.Step > 0 && v.Frames > 0 && v.Frames <= longest*fastest
	}
	if !whole || len(p.Opening) > 0 && (p.Opening[0] != 0 || !slices.IsSorted(p.Opening) || p.Opening[len(p.Opening)-1] >= 2*p.Segment || p.Seconds < 3*p.Segment) {
		return ErrDamaged
	}
	return nil
}
