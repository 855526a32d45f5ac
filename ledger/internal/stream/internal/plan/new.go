package plan

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/media/conform"
)

const (
	// longest is the most seconds of a stream, so that a forged length cannot make endless work.
	longest = 48 * 3600
	// Apple's authoring rules suggest segments of 6 s. Shorter ones start sooner on a slow line.
	segmentSeconds = 4
	// A piece of either kind is some minutes of work for one core.
	pictureSeconds, soundSeconds = 60, 600
	// Sound has soundSets of each soundRun symbols, or 0.42 s.
	soundSets, soundRun = 8, 4
)

// New plans the stream of a master, and draws its payloads.
func New(ctx context.Context, path string, s Settings) (p Plan, warnings []string, err error) {
	if err := s.check(); err != nil {
		return Plan{}, nil, err
	}
	file, err := media.Open(ctx, path)
	if err != nil {
		return Plan{}, nil, err
	}
	defer file.Close() //nolint:errcheck // it was only read
	master, err := conform.Open(ctx, path)
	if err != nil {
		return Plan{}, nil, err
	}
	tracks, err := master.Tracks(ctx)
	if err != nil {
		return Plan{}, nil, err
	}
	b := builder{Plan: Plan{
		Scheme: scheme.Scheme{Version: Version}, Settings: s, Segment: segmentSeconds,
		Tags: Tags{master.Tag("title"), cmp.Or(master.Tag("artist"), master.Tag("album_artist")), master.Tag("album")},
	}, streams: file.Streams}
	if err := b.build(tracks); err != nil {
		return Plan{}, nil, fmt.Errorf("%s: %w", path, err)
	}
	return b.Plan, b.warnings, nil
}

func (s Settings) check() error {
	const presets = "ultrafast superfast veryfast faster fast medium slow slower veryslow placebo"
	switch {
	case s.CRF != nil && !(*s.CRF >= 0 && *s.CRF <= 51):
		return fmt.Errorf("the CRF must be 0 to 51, not %v", *s.CRF)
	case s.Preset != "" && !slices.Contains(strings.Fields(presets), s.Preset):
		return fmt.Errorf("the preset must be one of %s, not %q", strings.ReplaceAll(presets, " ", ", "), s.Preset)
	}
	// The embedder checks the rest, whatever its key.
	_, err := embed.NewAudio(mark.KeyFromSecret([32]byte{1}), newPayload(), media.Sound{SampleRate: conform.SampleRate, Channels: 1},
		embed.Options{Strength: s.Strength, Hold: s.Hold, Only: s.Only})
	return err
}

func newPayload() mark.Payload {
	var drawn [8]byte
	_, _ = rand.Read(drawn[:])             // it never fails
	payload, _ := mark.FromBytes(drawn[:]) // nor this, at that width
	return payload
}

// builder is one call of New.
type builder struct {
	Plan
	streams  []media.Stream
	warnings []string
}

func (b *builder) warn(format string, values ...any) {
	b.warnings = append(b.warnings, fmt.Sprintf(format, values...))
}

func (b *builder) stream(t conform.Track) media.Stream {
	return b.streams[slices.IndexFunc(b.streams, func(s media.Stream) bool { return s.Name == t.Name })]
}

func (b *builder) build(tracks []conform.Track) error {
	picture := b.choose(tracks)
	start, end := math.Inf(1), 0.0
	for _, s := range b.Sounds {
		start, end = min(start, s.Track.Start), max(end, s.Track.End)
	}
	if picture != nil {
		// Sound that outlasts the picture by less than this is an encoder's padding, and is cut.
		const before, after = 0.1, 0.5 // seconds
		if start > picture.Start-before {
			start = picture.Start
		}
		if end < picture.End+after {
			end = picture.End
		}
	}
	switch b.Zero, b.Seconds = start, end-start; {
	case !(b.Seconds > 0):
		return fmt.Errorf("it holds no video or sound that can be decoded")
	case b.Seconds > longest:
		return fmt.Errorf("it lasts %.0f hours, and a stream at most %d", b.Seconds/3600, longest/3600)
	}
	if len(b.Sounds) > 0 {
		b.Sound = b.Settings.layout(media.Audio, scheme.Layout{Sets: soundSets, Variants: 1, Run: soundRun / format.AudioHold(b.Settings.Hold)})
	}
	if picture != nil {
		if err := b.planPicture(*picture); err != nil {
			return err
		}
	}
	if !b.Picture.Marked() && !b.Sound.Marked() {
		return fmt.Errorf("it has no %s to mark", b.Settings.Only)
	}
	for range max(b.Picture.Payloads(), b.Sound.Payloads()) {
		b.Payloads = append(b.Payloads, newPayload())
	}
	b.PictureSegments, b.SoundSegments = int(math.Ceil(pictureSeconds/b.Segment)), int(math.Ceil(soundSeconds/b.Segment))
	return b.check()
}
