package ledger

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// SentTo returns every copy of one person, in the order of the titles. who is as in [Ledger.Correct].
func (l *Ledger) SentTo(ctx context.Context, who string) ([]Copy, error) {
	records, err := l.copiesOf(ctx, l.store.Queries, who)
	if err == nil {
		records, err = l.store.CopiesOf(ctx, records[0].Person.ID)
	}
	if err != nil {
		return nil, err
	}
	return l.present(ctx, records, anyFile)
}

// FindPeople returns a page of people, each as their copies, and whether another page follows.
// With a collection, it keeps to that one's titles, in their order. text is as in [Search].
func (l *Ledger) FindPeople(ctx context.Context, collection, text string, skip, limit int) (page [][]Copy, more bool, err error) {
	query := store.Search{Terms: people.SearchTerms(text), Skip: max(skip, 0), Limit: max(limit, 1)}
	titles, err := titlesOf(ctx, l.store.Queries, "", collection)
	if err != nil {
		return nil, false, err
	} else if collection != "" {
		query.Collection = titles[0].Collection.ID
	}
	var records []store.Copy
	if text != "" && !strings.Contains(text, "@") {
		records, _ = l.copiesOf(ctx, l.store.Queries, text)
	}
	if len(records) > 0 {
		records, err = l.store.CopiesOf(ctx, records[0].Person.ID)
	} else if len(query.Terms) > 0 || strings.TrimSpace(text) == "" {
		var total int
		records, total, _, err = l.store.FindCopies(ctx, query)
		more = total > query.Skip+query.Limit
	}
	place := func(c store.Copy) int {
		return slices.IndexFunc(titles, func(t store.Title) bool { return t.ID == c.Title })
	}
	records = slices.DeleteFunc(records, func(c store.Copy) bool { return place(c) < 0 })
	slices.SortStableFunc(records, func(a, b store.Copy) int { return cmp.Or(cmp.Compare(a.Person.ID, b.Person.ID), place(a)-place(b)) })
	copies, presentErr := l.present(ctx, records, anyFile)
	for i, c := range copies {
		if i == 0 || records[i].Person.ID != records[i-1].Person.ID {
			page = append(page, nil)
		}
		page[len(page)-1] = append(page[len(page)-1], c)
	}
	return page, more, cmp.Or(err, presentErr)
}

// FindTraces is [Ledger.KeptTraces] for those with a word that begins with each of text's, in
// the name of a file, of a title or of someone whom they name. It looks at one after another.
func (l *Ledger) FindTraces(ctx context.Context, text string, skip, limit int) (found []KeptTrace, err error) {
	const atOnce = 100
	terms := people.SearchTerms(text)
	if strings.TrimSpace(text) == "" {
		return l.KeptTraces(ctx, skip, limit)
	}
	skip, limit = max(skip, 0), max(limit, 1)
	for seen := 0; len(terms) > 0 && len(found) < skip+limit; seen += atOnce {
		some, err := l.KeptTraces(ctx, seen, atOnce)
		if err != nil {
			return nil, err
		} else if len(some) == 0 {
			break
		}
		found = append(found, slices.DeleteFunc(some, func(t KeptTrace) bool { return !t.has(terms) })...)
	}
	return found[min(skip, len(found)):min(skip+limit, len(found))], nil
}

func (t KeptTrace) has(terms []string) bool {
	texts := append([]string{t.Title, t.Resembles}, t.Files...)
	for _, r := range t.Recipients {
		texts = append(texts, r.Title, r.Name, r.Email)
	}
	words := people.IndexTerms(strings.Join(texts, " "))
	return !slices.ContainsFunc(terms, func(term string) bool {
		return !slices.ContainsFunc(words, func(word string) bool { return strings.HasPrefix(word, term) })
	})
}
