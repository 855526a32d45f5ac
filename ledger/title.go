package ledger

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/issue"
	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Title is a work. What it says of a master is of its current cut.
type Title struct {
	Name, SHA256 string
	// Master is where the file was last seen. It is empty for one that is only in a bucket.
	Master   string
	Duration float64 // seconds
	Added    time.Time
	Copies   int
	// Jobs counts the files and the pieces of a stream that were asked for, and JobsLeft
	// the work that is left of them.
	Jobs     int
	JobsLeft float64

	// ID is 16 hexadecimal digits, and stays through a new name or a new cut.
	ID string
	// Collection is empty if it is in none, and Position counts from 1 in that.
	Collection string
	Position   int
	Archived   time.Time
	// State is the worst of its stream's and its files'. Problem says why its stream is not ready.
	State    State
	Problem  string
	Streamed bool
}

// Titles returns every title, the oldest first.
func (l *Ledger) Titles(ctx context.Context) ([]Title, error) { return l.TitlesOf(ctx, Selection{}) }

// TitlesOf returns the title that s names, or those of its collection in order.
func (l *Ledger) TitlesOf(ctx context.Context, s Selection) ([]Title, error) {
	records, err := titlesOf(ctx, l.store.Queries, s.Title, s.Collection)
	titles := make([]Title, len(records))
	for i := 0; err == nil && i < len(records); i++ {
		titles[i], err = l.describe(ctx, records[i].ID)
	}
	if err != nil {
		return nil, err
	}
	return titles, nil
}

// TitleByID fails with [ErrNotFound] for an unknown ID.
func (l *Ledger) TitleByID(ctx context.Context, id string) (Title, error) {
	t, err := l.titleWithID(ctx, id)
	if err != nil {
		return Title{}, err
	}
	return l.describe(ctx, t.ID)
}

func (l *Ledger) describe(ctx context.Context, id int64) (Title, error) {
	return l.describeBy(ctx, id, l.store.Count)
}

func (l *Ledger) describeBy(ctx context.Context, id int64, counter func(context.Context, store.Cut) (store.Count, error)) (Title, error) {
	t, err := presentTitle(ctx, l.store.Queries, id)
	if err != nil {
		return Title{}, err
	}
	count, err := counter(ctx, t.cut)
	places, placesErr := l.store.Places(ctx, t.cut.SHA256)
	shown := Title{
		Name: t.Name, SHA256: t.cut.SHA256, Duration: t.cut.Duration, Added: t.Added, Copies: count.Copies, Jobs: count.Jobs, JobsLeft: count.Left,
		ID: t.Handle, Collection: t.Collection.Name, Position: t.Position, Archived: t.Archived,
		State: Ready, Problem: t.stream.Error, Streamed: t.stream.State != "",
	}
	if !l.blobs.Remote() && len(places) == 0 {
		places = []string{filepath.Join(l.blobs.Backend.String(), blob.Name(t.cut.SHA256))}
	}
	if len(places) > 0 {
		shown.Master = places[0]
	}
	switch {
	case t.stream.State == store.Unmarkable:
		shown.State = Unmarkable
	case count.Failed > 0:
		shown.State = Failed
	case count.Left > 0:
		shown.State = Pending
	}
	return shown, cmp.Or(err, placesErr)
}

// TitleDetails is the rest of what is known of a title.
type TitleDetails struct {
	// Cuts has the current one first.
	Cuts []Cut
	// Renditions are those of its stream, with the subtitles that were added.
	Renditions []Rendition
	// Policy has only the parts that were set.
	Policy Policy
	// LeakSeconds is how long a clean leak of its stream must be to name one of its viewers.
	LeakSeconds float64
	// Warnings hold for as long as they are given.
	Warnings []string
}

// Cut is one master of a title.
type Cut struct {
	FileName, SHA256 string
	Size             int64
	Duration         float64 // seconds
	Added            time.Time
}

// Rendition is one quality of a stream's picture, or one track of its sound or subtitles.
type Rendition struct {
	Name string
	// Kind is "video", "audio" or "subtitles".
	Kind                    string
	Width, Height, Channels int
	Language, Label         string
}

// Details describes the title of a name.
func (l *Ledger) Details(ctx context.Context, title string) (d TitleDetails, err error) {
	record, err := titleNamed(ctx, l.store.Queries, title)
	if err != nil {
		return d, err
	}
	t, err := presentTitle(ctx, l.store.Queries, record.ID)
	cuts, cutsErr := l.store.Cuts(ctx, t.ID)
	s, streamed, streamErr := l.store.CurrentStream(ctx, t.cut.ID)
	d.Policy, d.Warnings = Policy(t.Policy), t.stream.Warnings
	for _, c := range cuts {
		d.Cuts = append(d.Cuts, Cut{c.FileName, c.SHA256, c.Size, c.Duration, c.Added})
	}
	if err := cmp.Or(err, cutsErr, streamErr); err != nil || !streamed {
		return d, err
	}
	renditions, err := l.store.Renditions(ctx, s.ID)
	subtitles, subtitlesErr := l.store.Subtitles(ctx, t.cut.ID)
	viewers, viewersErr := l.store.Audience(ctx, t.ID)
	for _, r := range renditions {
		d.Renditions = append(d.Renditions, Rendition(r))
	}
	for _, added := range subtitles {
		d.Renditions = append(d.Renditions, Rendition{Kind: "subtitles", Language: added.Language, Label: added.Label})
	}
	seconds, warning, planErr := issue.LeakNeeded(t.cut, s, viewers)
	if d.LeakSeconds = seconds; warning != "" {
		d.Warnings = append(d.Warnings, warning)
	}
	return d, cmp.Or(err, subtitlesErr, viewersErr, planErr)
}

// AddTitle records a master, as [Ledger.Issue] does by itself. An empty name is the
// file's. A master that is known keeps its name, and its new place is recorded.
func (l *Ledger) AddTitle(ctx context.Context, master, name string) (Title, error) {
	items, err := l.openMasters(ctx, []string{master}, name)
	if err == nil {
		_, err = l.issuer().Commit(ctx, issue.Order{Items: items})
	}
	if err != nil {
		return Title{}, err
	}
	return l.describe(ctx, items[0].Title.ID)
}

// Rename gives a title another name. Its links stay, and so do the names of its files.
func (l *Ledger) Rename(ctx context.Context, title, name string) error {
	name, err := issue.CheckName(name)
	if err != nil {
		return err
	}
	return l.update(ctx, func(q store.Queries) error {
		t, err := titleNamed(ctx, q, title)
		other, taken, otherErr := q.TitleNamed(ctx, name)
		if err := cmp.Or(err, otherErr); err != nil {
			return err
		} else if taken && other.ID != t.ID {
			return fmt.Errorf("the title %q: %w", name, ErrNameTaken)
		}
		t.Name = name
		return q.ChangeTitle(ctx, t)
	})
}

// Collect puts titles at the end of a collection, in the order given, and makes it if it is
// new. With an empty name, it takes them out of theirs.
func (l *Ledger) Collect(ctx context.Context, collection string, titles ...string) (err error) {
	if collection != "" {
		if collection, err = issue.CheckName(collection); err != nil {
			return err
		}
	}
	return l.update(ctx, func(q store.Queries) error {
		moved := make([]store.Title, len(titles))
		for i := 0; err == nil && i < len(titles); i++ { // all leave first, so that a new order counts from 1
			moved[i], err = titleNamed(ctx, q, titles[i])
			if moved[i].Collection, moved[i].Position = (store.Collection{}), 0; err == nil {
				err = q.ChangeTitle(ctx, moved[i])
			}
		}
		for i := 0; err == nil && collection != "" && i < len(moved); i++ {
			err = q.Collect(ctx, &moved[i], collection)
		}
		return err
	})
}

// AddSubtitles adds files of SRT, WebVTT or ASS to a title's current cut, with no encode.
// Each has its language in its name, as in film.fr.srt, and replaces the last of that language.
func (l *Ledger) AddSubtitles(ctx context.Context, title string, files ...string) error {
	subtitles, err := loadSubtitles(ctx, files)
	if err != nil {
		return err
	}
	t, err := titleNamed(ctx, l.store.Queries, title)
	if err == nil {
		_, err = l.issuer().Commit(ctx, issue.Order{Items: []*issue.Item{{Title: t}}, Subtitles: subtitles})
	}
	return err
}

func titleNamed(ctx context.Context, q store.Queries, name string) (store.Title, error) {
	t, found, err := q.TitleNamed(ctx, people.Tidy(name))
	if !found {
		return t, cmp.Or(err, fmt.Errorf("the title %q: %w", name, ErrNotFound))
	}
	return t, nil
}

// titlesOf returns those that both names allow. An empty name allows all.
func titlesOf(ctx context.Context, q store.Queries, title, collection string) ([]store.Title, error) {
	switch {
	case title != "":
		t, err := titleNamed(ctx, q, title)
		if err == nil && collection != "" && t.Collection.Name != people.Tidy(collection) {
			err = fmt.Errorf("the title %q in the collection %q: %w", title, collection, ErrNotFound)
		}
		return []store.Title{t}, err
	case collection == "":
		return q.Titles(ctx)
	}
	titles, err := q.TitlesIn(ctx, people.Tidy(collection))
	if len(titles) == 0 {
		return nil, cmp.Or(err, fmt.Errorf("the collection %q: %w", collection, ErrNotFound))
	}
	return titles, nil
}
