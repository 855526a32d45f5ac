package ledger

import (
	"cmp"
	"context"
	"fmt"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// MostCounted is where the counts of an [Overview] stop.
const MostCounted = 1000

// Overview is a title at a glance. Its Copies is exact. Opened, Revoked, and the files that
// its Jobs and JobsLeft count in each state, stop at [MostCounted].
type Overview struct {
	Title
	Opened, Revoked int
}

// Overview is [Ledger.TitleByID], but takes no longer for a title with many people.
func (l *Ledger) Overview(ctx context.Context, id string) (Overview, error) {
	record, err := l.titleWithID(ctx, id)
	if err != nil {
		return Overview{}, err
	}
	title, err := l.describeBy(ctx, record.ID, func(ctx context.Context, cut store.Cut) (store.Count, error) {
		return l.store.CountUpTo(ctx, cut, MostCounted)
	})
	tally, tallyErr := l.store.Tally(ctx, record.ID, MostCounted)
	return Overview{title, tally.Opened, tally.Revoked}, cmp.Or(err, tallyErr)
}

// Troubled returns up to limit copies of the title with an ID, which are not revoked, and
// whose mail could not be sent or whose file could not be made.
func (l *Ledger) Troubled(ctx context.Context, id string, limit int) ([]Copy, error) {
	title, err := l.titleWithID(ctx, id)
	if err != nil {
		return nil, err
	}
	cut, err := l.store.CurrentCut(ctx, title.ID)
	records, recordsErr := l.store.Troubled(ctx, cut, max(limit, 1))
	if err := cmp.Or(err, recordsErr); err != nil {
		return nil, err
	}
	return l.present(ctx, records, anyFile)
}

// Poster returns a small JPEG of the title with an ID, or nothing if it has no picture and no
// cover. It is unmarked, and so for the owner alone. A master in a bucket is not fetched for
// it: such a title has its poster once a worker has indexed it.
func (l *Ledger) Poster(ctx context.Context, id string) ([]byte, error) {
	title, err := l.titleWithID(ctx, id)
	if err != nil {
		return nil, err
	}
	cut, err := l.store.CurrentCut(ctx, title.ID)
	if err != nil {
		return nil, err
	} else if !l.blobs.Remote() {
		return l.tracer().Poster(ctx, cut)
	}
	picture, _, err := l.store.Poster(ctx, cut.ID)
	return picture, err
}

func (l *Ledger) titleWithID(ctx context.Context, id string) (store.Title, error) {
	t, found, err := l.store.TitleWithHandle(ctx, id)
	if !found {
		return t, cmp.Or(err, fmt.Errorf("the title: %w", ErrNotFound))
	}
	return t, nil
}
