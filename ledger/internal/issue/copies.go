package issue

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"reflect"
	"slices"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// recordPeople gives everyone on the list a record, or brings theirs up to date.
func (b *batch) recordPeople(ctx context.Context, q store.Queries) error {
	keys := make([]string, len(b.Recipients))
	for i, r := range b.Recipients {
		keys[i] = r.Key
	}
	found, err := q.PeopleKnownBy(ctx, keys...)
	if err != nil {
		return err
	}
	known := make(map[string]*store.Person, len(found))
	for _, p := range found {
		known[p.KnownBy] = &p
	}
	var added []*store.Person
	b.allNew = len(found) == 0
	for _, r := range b.Recipients {
		p := known[r.Key]
		if p == nil {
			known[r.Key] = &store.Person{KnownBy: r.Key, Name: r.Name, Email: r.Email, Details: r.Details}
			added = append(added, known[r.Key])
			continue
		}
		old := *p
		if *p = b.updated(old, r); p.ID != 0 && !reflect.DeepEqual(*p, old) {
			if b.altered = true; err == nil {
				err = q.ChangePerson(ctx, *p)
			}
		}
	}
	if err == nil && len(added) > 0 {
		err = q.AddPeople(ctx, added)
	}
	b.people = make([]store.Person, len(b.Recipients))
	for i, r := range b.Recipients {
		b.people[i] = *known[r.Key]
	}
	return err
}

func (b *batch) updated(p store.Person, r Recipient) store.Person {
	if r.Name != "" && r.Email != "" && r.Name != p.Name {
		if p.Name != "" {
			b.warn("%s was listed as %s, and is now %s", p.Email, p.Name, r.Name)
		}
		p.Name = r.Name
	}
	p.Details = slices.Clone(p.Details)
	for _, d := range r.Details {
		if at := slices.IndexFunc(p.Details, func(old store.Detail) bool { return old.Name == d.Name }); at >= 0 {
			p.Details[at] = d
		} else {
			p.Details = append(p.Details, d)
		}
	}
	return p
}

// recordCopies gives each person and session one copy of the item.
func (b *batch) recordCopies(ctx context.Context, q store.Queries, item *Item) error {
	holders := make([]store.Holder, len(b.people))
	for i, p := range b.people {
		holders[i] = store.Holder{Person: p.ID, Session: b.Recipients[i].Session}
	}
	var earlier []store.Copy
	var err error
	if !b.allNew || len(b.Items) > 1 { // a title may come twice
		if earlier, err = q.CopiesOfTitleFor(ctx, item.Title.ID, holders...); err != nil {
			return err
		}
	}
	known := make(map[store.Holder]*store.Copy, len(holders))
	for _, c := range earlier {
		known[store.Holder{Person: c.Person.ID, Session: c.Session}] = &c
	}
	var added []*store.Copy
	for i, holder := range holders {
		c := known[holder]
		if c == nil {
			c = &store.Copy{ID: newID(), Person: b.people[i], Session: holder.Session}
			known[holder], added = c, append(added, c)
		}
		old := *c
		c.Streamed, c.Policy = c.Streamed || b.Stream, b.Recipients[i].Policy.Over(b.Policy).Over(c.Policy)
		if c.Number != 0 && (c.Streamed != old.Streamed || !c.Policy.Equal(old.Policy)) {
			if b.altered = true; err == nil {
				err = q.ChangeCopy(ctx, *c)
			}
		}
		if !c.Revoked.IsZero() {
			b.warn("the link of %s stays revoked", c.Person)
		}
	}
	if err == nil && len(added) > 0 {
		err = q.AddCopies(ctx, item.Title.ID, added)
	}
	item.Copies = make([]store.Copy, len(holders))
	for i, holder := range holders {
		item.Copies[i] = *known[holder]
	}
	return err
}

// newID draws 64 bits. Should two ever be the same, the database refuses the batch.
func newID() string {
	var id [8]byte
	_, _ = rand.Read(id[:]) // it never fails
	return hex.EncodeToString(id[:])
}
