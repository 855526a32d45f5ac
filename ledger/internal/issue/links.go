package issue

import (
	"context"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Link gives each recipient a copy of the stream that a title has, in one transaction, and asks
// for no job. A person and a session may come several times. Unlike [Issuer.Commit], it does not
// make servers look all their links up again, unless it changes one. A title that is archived
// meanwhile ends these links with its others.
func (i Issuer) Link(ctx context.Context, title store.Title, to []Recipient) ([]store.Copy, error) {
	b, item := &batch{Issuer: i, Order: Order{Recipients: to, Stream: true}}, &Item{Title: title}
	err := i.Store.Record(ctx, func(q store.Queries) error {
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
