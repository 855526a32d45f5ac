package api

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/cyclemark/cyclemark/ledger"
)

// Title is a work, or a master that is on its way to being one.
type Title struct {
	ID       string       `json:"id"`
	Name     string       `json:"name"`
	State    ledger.State `json:"state" enum:"pending,ready,failed,unmarkable" doc:"Pending while an upload is read, or anything is encoded."`
	Progress float64      `json:"progress" doc:"Of the encoding, from 0 to 1."`
	Error    string       `json:"error,omitempty"`
	Upload   string       `json:"upload,omitempty" doc:"The file name of a master that is being read for other copies' marks, or was refused. The state is then its own. An earlier cut plays on."`

	Collection string    `json:"collection,omitempty"`
	Position   int       `json:"position,omitempty" doc:"In the collection, from 1."`
	SHA256     string    `json:"sha256,omitempty" doc:"Of the current master."`
	Duration   float64   `json:"duration,omitempty" doc:"In seconds."`
	Streamed   bool      `json:"streamed"`
	Copies     int       `json:"copies"`
	Added      time.Time `json:"added"`
	Archived   time.Time `json:"archived,omitzero"`
}

// TitleDetails is all that is known of a title.
type TitleDetails struct {
	Title
	Policy      Policy      `json:"policy" doc:"The parts that were set for the whole title."`
	Cuts        []Cut       `json:"cuts,omitempty" doc:"The current one is first."`
	Renditions  []Rendition `json:"renditions,omitempty"`
	LeakSeconds float64     `json:"leak_seconds,omitempty" doc:"How long a clean leak of the stream must be to name its viewer."`
	Warnings    []string    `json:"warnings,omitempty"`
}

// Cut is one master of a title.
type Cut struct {
	FileName string    `json:"filename"`
	SHA256   string    `json:"sha256"`
	Size     int64     `json:"size"`
	Duration float64   `json:"duration"`
	Added    time.Time `json:"added"`
}

// Rendition is one quality of the picture, or one track of sound or subtitles.
type Rendition struct {
	Kind     string `json:"kind" enum:"video,audio,subtitles"`
	Width    int    `json:"width,omitempty"`
	Height   int    `json:"height,omitempty"`
	Channels int    `json:"channels,omitempty"`
	Language string `json:"language,omitempty"`
	Label    string `json:"label,omitempty"`
}

func newTitle(t ledger.Title, arrivals []ledger.Arrival) Title {
	title := Title{
		ID: t.ID, Name: t.Name, State: t.State, Progress: math.Floor(1000*(1-t.JobsLeft/float64(max(t.Jobs, 1)))) / 1000, Error: t.Problem,
		Collection: t.Collection, Position: t.Position, SHA256: t.SHA256, Duration: t.Duration, Streamed: t.Streamed, Copies: t.Copies,
		Added: t.Added, Archived: t.Archived,
	}
	for _, a := range arrivals {
		if belongs(a, t) {
			title.State, title.Progress, title.Error, title.Upload = a.State, 0, a.Problem, a.FileName
		}
	}
	return title
}

func belongs(a ledger.Arrival, t ledger.Title) bool {
	return a.Replaces && a.Title == t.Name || !a.Replaces && a.ID == t.ID
}

// promised returns what there is of an arrival's title, before that exists.
func promised(a ledger.Arrival) ledger.Title {
	return ledger.Title{ID: a.ID, Name: a.Title, Collection: a.Collection, Added: a.Added}
}

// details reads the arrivals first: one goes only after its title has come, so one of the two is found.
func (s *server) details(ctx context.Context, id string) (*answer[TitleDetails], error) {
	arrivals, err := s.ledger.Arrivals(ctx)
	t, titleErr := s.ledger.TitleByID(ctx, id)
	for _, a := range arrivals {
		if errors.Is(titleErr, ledger.ErrNotFound) && !a.Replaces && a.ID == id {
			return &answer[TitleDetails]{TitleDetails{Title: newTitle(promised(a), arrivals)}}, nil
		}
	}
	if err := cmp.Or(err, titleErr); err != nil {
		return nil, err
	}
	d, err := s.ledger.Details(ctx, t.Name)
	return &answer[TitleDetails]{TitleDetails{
		Title: newTitle(t, arrivals), Policy: newPolicy(d.Policy), LeakSeconds: math.Ceil(d.LeakSeconds), Warnings: d.Warnings,
		Cuts: describeAll(d.Cuts, func(c ledger.Cut) Cut { return Cut{c.FileName, c.SHA256, c.Size, c.Duration, c.Added} }),
		Renditions: describeAll(d.Renditions, func(r ledger.Rendition) Rendition {
			return Rendition{r.Kind, r.Width, r.Height, r.Channels, r.Language, r.Label}
		}),
	}}, err
}
