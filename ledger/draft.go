package ledger

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Draft is a list that its owner looks over before anyone gets a link. It can be had for a
// day. [Ledger.Erase] deletes every draft.
type Draft struct {
	ID   string
	Rows []DraftRow
	// Warnings tell of what was skipped or merged.
	Warnings []string
}

// DraftRow is one person of a [Draft].
type DraftRow struct {
	Entry
	// Holds says that they have all of the titles already, and Revoked that a link of
	// theirs, to any title, is revoked.
	Holds, Revoked bool
	// LeftOut is the owner's to change. At first it is set for those two kinds.
	LeftOut bool
}

// AddDraft checks a list as [Ledger.IssueTitles] would for the chosen title or collection, and
// keeps it with the warnings of its reading. It issues nothing.
func (l *Ledger) AddDraft(ctx context.Context, to Selection, list []Entry, warnings []string) (Draft, error) {
	all, merged, err := recipients(list)
	titles, titlesErr := titlesOf(ctx, l.store.Queries, to.Title, to.Collection)
	revoked, revokedErr := l.store.RevokedPeople(ctx)
	if err := cmp.Or(err, titlesErr, revokedErr); err != nil {
		return Draft{}, err
	}
	keys := make([]string, len(all))
	for i, r := range all {
		keys[i] = r.Key
	}
	held, err := l.titlesHeld(ctx, keys, titles)
	if err != nil {
		return Draft{}, err
	}
	d := Draft{ID: strings.ToLower(rand.Text()), Warnings: slices.Concat(warnings, merged)}
	for _, r := range all {
		row := DraftRow{Entry: list[r.At], Holds: held[r.Key] == len(titles), Revoked: revoked[r.Key]}
		row.Person, row.LeftOut = Person(r.Person), row.Holds || row.Revoked
		d.Rows = append(d.Rows, row)
	}
	return d, l.store.Record(ctx, func(q store.Queries) error { return q.AddDraft(ctx, d.ID, d.json()) })
}

// titlesHeld counts, by people's keys, how many of some titles each has.
func (l *Ledger) titlesHeld(ctx context.Context, keys []string, titles []store.Title) (map[string]int, error) {
	known, err := l.store.PeopleKnownBy(ctx, keys...)
	holders, held := make([]store.Holder, len(known)), map[string]int{}
	for i, p := range known {
		holders[i].Person = p.ID
	}
	for i := 0; err == nil && i < len(titles); i++ {
		var copies []store.Copy
		copies, err = l.store.CopiesOfTitleFor(ctx, titles[i].ID, holders...)
		for _, c := range copies {
			held[c.Person.KnownBy]++
		}
	}
	return held, err
}

func (d Draft) json() string {
	text, _ := json.Marshal(d) // it has only text
	return string(text)
}

// Draft fails with [ErrNotFound] for one that is unknown or gone.
func (l *Ledger) Draft(ctx context.Context, id string) (d Draft, err error) {
	text, err := l.store.Draft(ctx, id)
	if text == "" {
		return d, cmp.Or(err, fmt.Errorf("the list: %w", ErrNotFound))
	}
	return d, json.Unmarshal([]byte(text), &d)
}

// ChangeDraft stores one that is still there. With no rows, it is deleted.
func (l *Ledger) ChangeDraft(ctx context.Context, d Draft) error {
	return l.store.Record(ctx, func(q store.Queries) error {
		if len(d.Rows) == 0 {
			return q.DeleteDraft(ctx, d.ID)
		} else if found, err := q.ChangeDraft(ctx, d.ID, d.json()); !found {
			return cmp.Or(err, fmt.Errorf("the list: %w", ErrNotFound))
		}
		return nil
	})
}
