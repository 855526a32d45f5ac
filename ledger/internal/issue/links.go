package issue

import (
	"context"
	"fmt"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Link gives each recipient a copy of the stream that a title has, in one transaction, and asks
// for no job. A person and a session may come several times. Unlike [Issuer.Commit], it does not
// make servers look all their links up again, unless it changes one.
func (i Issuer) Link(ctx context.Context, title int64, to []Recipient) ([]store.Copy, error) {
	b, item := &batch{Issuer: i, Order: Order{Recipients: to, Stream: true}}, &Item{}
	err := i.Store.Record(ctx, func(q store.Queries) (err error) {
		if item.Title, err = q.Title(ctx, title); err != nil {
			return err
		} else if !item.Title.Archived.IsZero() {
			return fmt.Errorf("the title %q: %w", item.Title.Name, store.ErrArchived)
		}
		if err := b.recordPeople(ctx, q); err != nil {
			return err
		}
		if err := b.recordCopies(ctx, q, item); err != nil || !b.altered {
			return err
		}
		return q.Revise(ctx)
	})
	return item.Copies, err
}
