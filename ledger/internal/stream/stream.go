// Package stream gives each of many viewers their own mark at the cost of a few encodes.
// It plans a title's renditions, encodes their variants in pieces, splices a viewer's
// stream from those, and weighs viewers against a leak. It knows nothing of the database
// or of storage. docs/streaming.md has the method and its bound.
package stream

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/encode"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/evidence"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/plan"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/serve"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

type (
	// Settings are the owner's.
	Settings = plan.Settings
	// Tags are those of the master.
	Tags = plan.Tags
	// Source gives what was stored of a stream's pieces.
	Source = serve.Source
	// Subtitle is a track of text from beside the master.
	Subtitle = serve.Subtitle
	// Title is an open stream.
	Title = serve.Title
	// Content is what a viewer gets under a name.
	Content = serve.Content
	// Observer weighs viewers against what a reader shows it of one leak.
	Observer = evidence.Observer
)

// Plan is all that is needed to encode, serve and trace a stream. It never changes.
type Plan struct{ plan plan.Plan }

// NewPlan plans the stream of a master, and draws its payloads. The warnings name each
// track that is left out, and not the master.
func NewPlan(ctx context.Context, master string, s Settings) (p Plan, warnings []string, err error) {
	p.plan, warnings, err = plan.New(ctx, master, s)
	return p, warnings, err
}

// PlanV1 returns that of a stream of version 1, which plays and traces but is not encoded
// again. It has one piece, with no manifest, whose files are "video-0" to "audio-3".
func PlanV1(payloads string, videoSymbols, audioSymbols int, s Settings) (Plan, error) {
	p, err := plan.V1(payloads, videoSymbols, audioSymbols, s)
	return Plan{p}, err
}

// ParsePlan reads what [Plan.Bytes] wrote.
func ParsePlan(text []byte) (Plan, error) {
	p, err := plan.Parse(text)
	return Plan{p}, err
}

// Bytes returns the plan as JSON.
func (p Plan) Bytes() []byte {
	text, _ := json.Marshal(p.plan) // its numbers were checked, and nothing else can fail
	return text
}

// Moving reports whether the stream has a picture.
func (p Plan) Moving() bool { return p.plan.Picture.Run > 0 }

// Tags returns those of the master.
func (p Plan) Tags() Tags { return p.plan.Tags }

// Seconds returns the stream's length, or 0 for one of version 1.
func (p Plan) Seconds() float64 { return p.plan.Seconds }

// Payloads returns those that the variants carry.
func (p Plan) Payloads() []mark.Payload { return slices.Clone(p.plan.Payloads) }

// Rendition is a size of the picture, a mix of the sound, or a track of subtitles.
type Rendition struct {
	Name                    string
	Kind                    string // "video", "audio" or "subtitles"
	Width, Height, Channels int
	Language, Label         string
}

// Renditions lists them, with the largest picture and the default sound first of their kinds.
func (p Plan) Renditions() (all []Rendition) {
	for _, kind := range []media.Kind{media.Video, media.Audio} {
		if p.plan.Version == 1 && p.plan.Layout(kind).Run > 0 {
			all = append(all, Rendition{Name: string(kind), Kind: string(kind)})
		}
	}
	for _, r := range p.plan.Video.Rungs {
		all = append(all, Rendition{Name: r.Name, Kind: "video", Width: r.Width, Height: r.Height})
	}
	for _, s := range p.plan.Sounds {
		all = append(all, Rendition{Name: s.Name, Kind: "audio", Channels: s.Channels, Language: s.Language, Label: s.Title})
	}
	for _, t := range p.plan.Texts {
		all = append(all, Rendition{Name: t.Name, Kind: "subtitles", Language: t.Language, Label: t.Title})
	}
	return all
}

// Pieces returns the number of jobs, which may be done in any order, on any machine. Each is
// about a minute of the picture, or ten of the sound.
func (p Plan) Pieces() int { return p.plan.Pieces() }

// Piece is what one job made.
type Piece struct {
	// Files are names within the job's folder.
	Files    []string
	Manifest []byte
	// Warnings do not name the master.
	Warnings []string
	// Marked says that a mark of this piece read back.
	Marked bool
}

// Encode writes a piece's files into dir. The same programs give the same bytes again, and
// others give bytes that fit, with a manifest of their own. progress may be nil. If the master
// already has a mark of the key, the error matches embed.ErrAlreadyMarked.
func (p Plan) Encode(ctx context.Context, key mark.Key, master string, piece int, dir string, progress func(share float64)) (Piece, error) {
	if p.plan.Version == 1 {
		return Piece{}, errors.New("a stream of version 1 cannot be encoded again")
	}
	if piece < 0 || piece >= p.Pieces() {
		return Piece{}, fmt.Errorf("a stream of %d pieces has no piece %d", p.Pieces(), piece)
	}
	r, err := encode.Piece(ctx, p.plan, key, master, piece, dir, progress)
	if err != nil {
		return Piece{}, err
	}
	manifest, err := json.Marshal(r.Manifest)
	return Piece{Files: append(slices.Sorted(maps.Keys(r.Renditions)), r.Others...), Manifest: manifest, Warnings: r.Warnings, Marked: r.Marked}, err
}

// Open opens a stream whose pieces have all been made. It reads only their manifests.
func Open(ctx context.Context, p Plan, key mark.Key, src Source, extra []Subtitle) (*Title, error) {
	return serve.Open(ctx, p.plan, key, src, extra)
}

// NewObserver starts the reading of one leak.
func (p Plan) NewObserver(key mark.Key) (*Observer, error) { return evidence.NewObserver(p.plan, key) }

// SecondsNeeded returns how long a clean leak must be to name one of so many viewers: of the
// picture alone, if that is marked, and else of the sound. It may be more than the title has.
func (p Plan) SecondsNeeded(viewers int) float64 { return evidence.SecondsNeeded(p.plan, viewers) }

// Threshold returns the evidence that names one of so many viewers, within a share of the false-alarm bound.
func Threshold(viewers int, share float64) float64 { return evidence.Threshold(viewers, share) }
