package pages

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/cyclemark/cyclemark/ledger"
)

// scope is the title, the collection or the person that a path names. A collection goes by
// the ID of any of its titles, and a person by that of any of their copies.
type scope struct {
	ledger.Selection
	Name, Path, Section string
	// Titles is empty for a person, and Copies for the others.
	Titles []ledger.Title
	Copies []ledger.Copy
	// Back is Path, with the search and the page from which the owner came.
	Back string
}

// scoped gives an action the scope of its path.
func (s *Site) scoped(handle func(http.ResponseWriter, *http.Request, scope) error) action {
	return func(w http.ResponseWriter, r *http.Request) error {
		sc, err := s.scopeOf(r)
		if err != nil {
			return err
		}
		back := url.URL{Path: sc.Path, RawQuery: only(r.URL.Query(), "q", "page").Encode()}
		sc.Back = back.String()
		return handle(w, r, sc)
	}
}

func only(values url.Values, names ...string) url.Values {
	kept := url.Values{}
	for _, name := range names {
		if values.Get(name) != "" {
			kept[name] = values[name]
		}
	}
	return kept
}

func (s *Site) scopeOf(r *http.Request) (sc scope, err error) {
	if who := r.PathValue("person"); who != "" {
		if sc.Copies, err = s.ledger.SentTo(r.Context(), who); err != nil {
			return sc, unquoted("the person", err)
		}
		first := sc.Copies[0]
		sc.Name, sc.Path, sc.Section, sc.Who = cmp.Or(first.Name, first.Email), "/people/"+first.ID, "people", idsOf(sc.Copies)
		return sc, nil
	}
	title, err := s.ledger.Overview(r.Context(), r.PathValue("title")+r.PathValue("collection"))
	switch {
	case err != nil:
		return sc, err
	case r.PathValue("title") != "":
		return titleScope(title.Title), nil
	case title.Collection == "":
		return sc, fmt.Errorf("the collection: %w", ledger.ErrNotFound)
	}
	sc = scope{Selection: ledger.Selection{Collection: title.Collection}, Name: title.Collection, Path: "/collections/" + title.ID, Section: "titles"}
	sc.Titles, err = s.ledger.TitlesOf(r.Context(), sc.Selection)
	return sc, err
}

func titleScope(t ledger.Title) scope {
	return scope{Selection: ledger.Selection{Title: t.Name}, Name: t.Name, Path: "/titles/" + t.ID, Section: "titles", Titles: []ledger.Title{t}}
}

// unquoted drops what was sent from an error, since it may be a link.
func unquoted(what string, err error) error {
	if errors.Is(err, ledger.ErrNotFound) {
		return fmt.Errorf("%s: %w", what, ledger.ErrNotFound)
	}
	return err
}

func idsOf(copies []ledger.Copy) []string {
	ids := make([]string, len(copies))
	for i, c := range copies {
		ids[i] = c.ID
	}
	return ids
}

// chosen narrows a scope to the rows that were ticked, if the address has any. A row of a
// collection stands for all of its person's copies in that.
func (s *Site) chosen(r *http.Request, sc scope) (ledger.Selection, error) {
	query, selection := r.URL.Query(), sc.Selection
	switch {
	case !query.Has("copy") && query.Has("rows"):
		return selection, mistake("no row is ticked; go back, and tick at least one")
	case !query.Has("copy"):
	case sc.Collection == "":
		selection.Who = query["copy"]
	default:
		for _, id := range query["copy"] {
			copies, err := s.ledger.SentTo(r.Context(), id)
			if copies = slices.DeleteFunc(copies, func(c ledger.Copy) bool { return c.Collection != sc.Collection }); len(copies) == 0 {
				return selection, unquoted("the copy", cmp.Or(err, ledger.ErrNotFound))
			}
			selection.Who = append(selection.Who, idsOf(copies)...)
		}
	}
	return selection, nil
}

// subject is whom a question is about.
type subject struct {
	// Rows are the first of the chosen copies. There are none if the whole scope is meant.
	Rows  []ledger.Copy
	Count int
	// More counts those that Rows leaves out.
	More int
}

func (s *Site) subjectOf(r *http.Request, sc scope) (subject, error) {
	const mostShown = 12
	selection, err := s.chosen(r, sc)
	if err != nil || len(selection.Who) == 0 {
		var all subject
		for _, t := range sc.Titles {
			all.Count += t.Copies
		}
		return all, err
	}
	copies, err := s.ledger.Select(r.Context(), selection)
	return subject{copies[:min(len(copies), mostShown)], len(copies), max(len(copies)-mostShown, 0)}, unquoted("the copy", err)
}
