// Package issue records what an owner asks for: titles and their cuts, an ID for each
// recipient, and the files and pieces that are still missing. It commits all of that at
// once, before anything is encoded.
package issue

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/trace"
)

// Issuer changes a ledger's records. It is safe for concurrent use.
type Issuer struct {
	Store *store.Store
	Blobs *blob.Store
	// Tracer screens new masters.
	Tracer trace.Tracer
}

// Order says who is to get what. Every person gets every item.
type Order struct {
	Items      []*Item
	Recipients []Recipient
	// Stream and Files say what each copy has. Files go to the folder Out, which is
	// absolute, or without one to the ledger's storage.
	Stream, Files bool
	Out           string
	Settings      store.Settings
	// Policy is set on the copies, over what they have.
	Policy     store.Policy
	Collection string
	Subtitles  []store.Subtitle
	// Mend has what was made checked for damage, and made again if it has any.
	Mend bool
}

// Recipient is a person who gets one copy of each item.
type Recipient struct {
	people.Recipient
	Details []store.Detail
	Session string
	// Policy is set on their copies, over the order's.
	Policy store.Policy
}

// Item is one title of an order: a master that may be new, or a title that is known.
type Item struct {
	Master *Master
	// Title and Cut are set by the commit, if there is a Master.
	Title store.Title
	Cut   store.Cut
	// Copies is set by the commit, in the order of the recipients.
	Copies []store.Copy

	planned *store.NewStream // a stream that the cut is to get
	spoilt  map[int64]bool   // the files that were made, and are gone or changed
}

// Receipt says what an order leaves to do.
type Receipt struct {
	Jobs     []store.Job
	Warnings []string
}

func (r *Receipt) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(r.Warnings, warning) {
		r.Warnings = append(r.Warnings, warning)
	}
}

// batch is the carrying out of one order.
type batch struct {
	Issuer
	Order
	Receipt
	people  []store.Person   // in the order of the recipients
	folders map[int64]string // by person, where each has a folder of their own
	allNew  bool             // none of the people had a record
	altered bool             // a person or a copy that was there has changed
}

// Commit records an order, or nothing.
func (i Issuer) Commit(ctx context.Context, o Order) (Receipt, error) {
	b := &batch{Issuer: i, Order: o}
	if err := CheckSettings(o.Settings, o.Stream); err != nil {
		return Receipt{}, err
	}
	for _, item := range o.Items { // this reads files, which must not hold up other writers
		if err := b.prepare(ctx, item); err != nil {
			return Receipt{}, err
		}
	}
	err := i.Store.Update(ctx, func(q store.Queries) error {
		if err := b.recordPeople(ctx, q); err != nil {
			return err
		}
		for _, item := range o.Items {
			if err := b.record(ctx, q, item); err != nil {
				return err
			}
		}
		return nil
	})
	return b.Receipt, err
}

func (b *batch) prepare(ctx context.Context, item *Item) (err error) {
	if m := item.Master; m != nil {
		if item.Cut = m.cut; m.cut.ID != 0 {
			err = b.Store.Update(ctx, func(q store.Queries) error { return q.AddBlob(ctx, m.Blob) }) // so that it can be found at its new place
		}
	} else {
		item.Cut, err = b.Store.CurrentCut(ctx, item.Title.ID)
	}
	if err == nil && b.Settings.Only != "" {
		err = b.checkOnly(ctx, item)
	}
	if err == nil && b.Stream {
		err = b.prepareStream(ctx, item)
	}
	if err == nil && b.Files && b.Mend && item.Cut.ID != 0 {
		err = b.findSpoilt(ctx, item)
	}
	return err
}

func (b *batch) record(ctx context.Context, q store.Queries, item *Item) (err error) {
	if item.Master != nil {
		item.Title, item.Cut, err = item.Master.record(ctx, q, &b.Receipt)
	} else {
		item.Title, err = q.Title(ctx, item.Title.ID)
	}
	switch {
	case err != nil:
		return err
	case !item.Title.Archived.IsZero():
		return fmt.Errorf("the title %q: %w", item.Title.Name, store.ErrArchived)
	case b.Collection != "" && item.Title.Collection.Name != b.Collection:
		if was := item.Title.Collection.Name; was != "" {
			b.warn("%q has moved from the collection %q to %q", item.Title.Name, was, b.Collection)
		}
		err = q.Collect(ctx, &item.Title, b.Collection)
	}
	for _, s := range b.Subtitles {
		err = cmp.Or(err, q.SetSubtitle(ctx, item.Cut.ID, s))
	}
	if err == nil {
		err = b.recordCopies(ctx, q, item)
	}
	if err == nil && b.Stream {
		err = b.recordStream(ctx, q, item)
	}
	if err == nil && b.Files {
		err = b.recordFiles(ctx, q, item)
	}
	return err
}
