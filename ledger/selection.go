package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/watch"
)

// Selection chooses copies. The zero value is all of them.
type Selection struct {
	// Each of Who is a copy's ID, a link, or a person's address. None is everyone.
	Who []string
	// Title and Collection narrow it, by their names.
	Title, Collection string
}

// Select returns the chosen copies. A part of s that finds nothing is [ErrNotFound].
func (l *Ledger) Select(ctx context.Context, s Selection) ([]Copy, error) {
	records, err := l.selected(ctx, l.store.Queries, s)
	if err != nil {
		return nil, err
	}
	return l.present(ctx, records, anyFile)
}

func (l *Ledger) selected(ctx context.Context, q store.Queries, s Selection) (all []store.Copy, err error) {
	titles, err := titlesOf(ctx, q, s.Title, s.Collection)
	for i := 0; err == nil && len(s.Who) == 0 && i < len(titles); i++ {
		var copies []store.Copy
		copies, err = q.Copies(ctx, titles[i].ID)
		all = append(all, copies...)
	}
	if err != nil {
		return nil, err
	}
	seen := map[string]bool{}
	for _, who := range s.Who {
		copies, err := l.copiesOf(ctx, q, who)
		if err != nil {
			return nil, err
		}
		if copies = slices.DeleteFunc(copies, func(c store.Copy) bool {
			return !slices.ContainsFunc(titles, func(t store.Title) bool { return t.ID == c.Title })
		}); len(copies) == 0 {
			return nil, fmt.Errorf("a copy of %q for %q: %w", cmp.Or(s.Title, s.Collection), who, ErrNotFound)
		}
		for _, c := range copies {
			if !seen[c.ID] {
				all, seen[c.ID] = append(all, c), true
			}
		}
	}
	return all, nil
}

// copiesOf returns at least one copy: that of an ID or a link, those of a collection's link, or all of an address.
func (l *Ledger) copiesOf(ctx context.Context, q store.Queries, who string) ([]store.Copy, error) {
	id, kind, whole := strings.ToLower(strings.TrimSpace(who)), "copy", false
	token := func(prefix string) (string, bool) {
		_, rest, found := strings.Cut(id, prefix)
		return rest[:min(len(rest), watch.TokenLength)], found
	}
	if text, found := token(watch.LinkPrefix); found {
		id, _ = l.links.ID(text)
	} else if text, found := token(watch.CollectionPrefix); found {
		id, whole = l.links.Collections.ID(text)
	} else if strings.Contains(id, "@") {
		if _, inner, bracketed := strings.Cut(id, "<"); bracketed {
			id = strings.TrimSuffix(inner, ">")
		}
		found, err := q.PeopleKnownBy(ctx, people.Person{Email: people.Tidy(strings.TrimPrefix(id, "mailto:"))}.Key())
		if kind = "person"; err != nil {
			return nil, err
		} else if len(found) > 0 {
			if copies, err := q.CopiesOf(ctx, found[0].ID); len(copies) > 0 || err != nil {
				return copies, err
			}
		}
	}
	c, found, err := q.Copy(ctx, strings.TrimPrefix(id, "0x"))
	if !found {
		return nil, cmp.Or(err, fmt.Errorf("the %s %q: %w", kind, who, ErrNotFound))
	} else if !whole {
		return []store.Copy{c}, nil
	}
	title, err := q.Title(ctx, c.Title)
	titles, titlesErr := q.TitlesIn(ctx, title.Collection.Name)
	copies, copiesErr := q.CopiesOf(ctx, c.Person.ID)
	return slices.DeleteFunc(copies, func(other store.Copy) bool {
		return other.ID != c.ID && (other.Session != "" || !slices.ContainsFunc(titles, func(t store.Title) bool { return t.ID == other.Title }))
	}), cmp.Or(err, titlesErr, copiesErr)
}

// change applies one change to all the chosen copies, or to none.
// Those that it revokes or restores are logged.
func (l *Ledger) change(ctx context.Context, s Selection, apply func(*store.Copy) error) ([]Copy, error) {
	var records, revoked, restored []store.Copy
	if err := l.update(ctx, func(q store.Queries) (err error) {
		records, err = l.selected(ctx, q, s)
		for i := 0; err == nil && i < len(records); i++ {
			worked := records[i].Revoked.IsZero()
			err = cmp.Or(apply(&records[i]), q.ChangeCopy(ctx, records[i]))
			if works := records[i].Revoked.IsZero(); worked && !works {
				revoked = append(revoked, records[i])
			} else if works && !worked {
				restored = append(restored, records[i])
			}
		}
		return cmp.Or(err, q.LogCopies(ctx, "revoked", revoked), q.LogCopies(ctx, "restored", restored))
	}); err != nil {
		return nil, err
	}
	return l.present(ctx, records, anyFile)
}

// Revoke stops the links of the chosen copies, on every server within a second, or lets them
// work again. A revoked copy still traces, and an erased person's stay revoked.
func (l *Ledger) Revoke(ctx context.Context, s Selection, revoked bool) ([]Copy, error) {
	if len(s.Who) == 0 && s.Title == "" && s.Collection == "" {
		return nil, errors.New("no copy, person, title or collection was chosen")
	}
	return l.change(ctx, s, func(c *store.Copy) error {
		if revoked {
			c.Revoked = cmp.Or(c.Revoked, store.Now())
		} else if c.Person.Erased.IsZero() {
			c.Revoked = time.Time{}
		}
		return nil
	})
}

// SetRevoked is [Ledger.Revoke] for some copies, each given by its ID or its link. If one is
// unknown, none is changed.
func (l *Ledger) SetRevoked(ctx context.Context, revoked bool, copies ...string) (people []Person, err error) {
	if len(copies) == 0 {
		return nil, nil
	}
	changed, err := l.Revoke(ctx, Selection{Who: copies}, revoked)
	for _, c := range changed {
		people = append(people, c.Person)
	}
	return people, err
}

// Search chooses a page of copies. It takes about as long among 100,000 people as among 1,000.
type Search struct {
	// Title is empty for all titles.
	Title string
	// Text finds the people with a word that begins with each of its own, in their name, address
	// or other columns, whatever the case and the accents. A whole ID or link finds its copy.
	Text string
	// Skip and Limit count copies where Title is given and Text is not, and else people.
	Skip, Limit int
}

// Found is a page of copies.
type Found struct {
	Copies []Copy
	// Total counts all that match, in the units of [Search.Skip]. With More, there are more than that.
	Total int
	More  bool
}

// Find returns a page of copies, in the order of issue or of their people.
func (l *Ledger) Find(ctx context.Context, s Search) (found Found, err error) {
	query := store.Search{Terms: people.SearchTerms(s.Text), Skip: max(s.Skip, 0), Limit: max(s.Limit, 1)}
	if s.Title != "" {
		title, err := titleNamed(ctx, l.store.Queries, s.Title)
		if query.Title = title.ID; err != nil {
			return found, err
		}
	}
	var records []store.Copy
	if s.Text != "" && !strings.Contains(s.Text, "@") {
		records, _ = l.copiesOf(ctx, l.store.Queries, s.Text)
		records = slices.DeleteFunc(records, func(c store.Copy) bool { return query.Title != 0 && c.Title != query.Title })
	}
	exact := true
	if found.Total = len(records); len(records) == 0 && (len(query.Terms) > 0 || strings.TrimSpace(s.Text) == "") {
		records, found.Total, exact, err = l.store.FindCopies(ctx, query)
	}
	if found.More = !exact; err == nil {
		found.Copies, err = l.present(ctx, records, anyFile)
	}
	return found, err
}
