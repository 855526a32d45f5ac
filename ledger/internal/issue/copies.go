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
	known := make(map[string]store.Person, len(found))
	for _, p := range found {
		known[p.KnownBy] = p
	}
	b.people = make([]store.Person, len(b.Recipients))
	var added []*store.Person
	for i, r := range b.Recipients {
		old, ok := known[r.Key]
		if !ok {
			b.people[i] = store.Person{KnownBy: r.Key, Name: r.Name, Email: r.Email, Details: r.Details}
			added = append(added, &b.people[i])
			continue
		}
		if b.people[i] = b.updated(old, r); !reflect.DeepEqual(b.people[i], old) {
			if err := q.ChangePerson(ctx, b.people[i]); err != nil {
				return err
			}
		}
	}
	if len(added) == 0 {
		return nil
	}
	return q.AddPeople(ctx, added)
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
	type holder struct {
		person  int64
		session string
	}
	ids := make([]int64, len(b.people))
	for i, p := range b.people {
		ids[i] = p.ID
	}
	earlier, err := q.CopiesOfTitleFor(ctx, item.Title.ID, ids...)
	if err != nil {
		return err
	}
	known := make(map[holder]store.Copy, len(earlier))
	for _, c := range earlier {
		known[holder{c.Person.ID, c.Session}] = c
	}
	item.Copies = make([]store.Copy, len(b.people))
	var added []*store.Copy
	for i, p := range b.people {
		c := &item.Copies[i]
		old, ok := known[holder{p.ID, b.Recipients[i].Session}]
		if *c = old; !ok {
			c.ID, c.Person, c.Session, added = newID(), p, b.Recipients[i].Session, append(added, c)
		}
		c.Streamed, c.Policy = c.Streamed || b.Stream, b.Policy.Over(c.Policy)
		if ok && (c.Streamed != old.Streamed || c.Policy != old.Policy) {
			if err := q.ChangeCopy(ctx, *c); err != nil {
				return err
			}
		}
		if !c.Revoked.IsZero() {
			b.warn("the link of %s stays revoked", p)
		}
	}
	if len(added) == 0 {
		return nil
	}
	return q.AddCopies(ctx, item.Title.ID, added)
}

// newID draws 64 bits. Should two ever be the same, the database refuses the batch.
func newID() string {
	var id [8]byte
	_, _ = rand.Read(id[:]) // it never fails
	return hex.EncodeToString(id[:])
}
