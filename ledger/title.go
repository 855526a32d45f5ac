package ledger

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/batch"
	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Title is a master, which is known by its SHA-256.
type Title struct {
	Name, SHA256 string
	// Master is where the file was last seen.
	Master   string
	Duration float64 // seconds
	Added    time.Time
	Copies   int
	// Jobs counts the files that were ever asked for, and JobsLeft the work that is
	// left of them.
	Jobs     int
	JobsLeft float64
}

// Titles returns every title, the oldest first.
func (l *Ledger) Titles(ctx context.Context) ([]Title, error) {
	records, err := l.home.Store.Titles(ctx)
	titles := make([]Title, len(records))
	for i := 0; err == nil && i < len(records); i++ {
		titles[i], err = l.describe(ctx, records[i])
	}
	if err != nil {
		return nil, err
	}
	return titles, nil
}

func (l *Ledger) describe(ctx context.Context, t store.Title) (Title, error) {
	count, err := l.home.Store.Count(ctx, t.ID)
	return Title{
		Name: t.Name, SHA256: t.SHA256, Master: t.Path, Duration: t.Duration, Added: t.Added,
		Copies: count.Copies, Jobs: count.Files, JobsLeft: count.Left,
	}, err
}

// AddTitle records a master, as [Ledger.Issue] does by itself. An empty name is the
// file's. A master that is known keeps its name, and its new place is recorded.
func (l *Ledger) AddTitle(ctx context.Context, master, name string) (Title, error) {
	m, err := batch.OpenMaster(ctx, l.home, master, name)
	if err != nil {
		return Title{}, err
	}
	if err := l.home.Store.Update(ctx, func(q store.Queries) (err error) {
		if _, err = m.Record(ctx, q); err == nil {
			m.Title, err = q.Title(ctx, m.ID)
		}
		return err
	}); err != nil {
		return Title{}, err
	}
	return l.describe(ctx, m.Title)
}

// titles returns the title of a name, or all for none.
func (l *Ledger) titles(ctx context.Context, name string) ([]store.Title, error) {
	all, err := l.home.Store.Titles(ctx)
	if name == "" || err != nil {
		return all, err
	}
	at := slices.IndexFunc(all, func(t store.Title) bool { return t.Name == people.Tidy(name) })
	if at < 0 {
		return nil, fmt.Errorf("the title %q: %w", name, ErrNotFound)
	}
	return all[at : at+1], nil
}
