package pages

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/ledger"
)

type collectionPage struct {
	peoplePage
	Collection card
	Titles     []card
	Local      bool
	// Ordering says that the owner has just moved a title, and may move another.
	Ordering bool
}

func (s *Site) showCollection(w http.ResponseWriter, r *http.Request, sc scope) error {
	people, err := s.findPeople(w, r, sc)
	if err != nil {
		return err
	}
	p := collectionPage{peoplePage: people, Collection: collectionCard(sc.Titles), Local: s.local(r), Ordering: r.URL.Query().Has("order")}
	for _, t := range sc.Titles {
		if p.Titles = append(p.Titles, titleCard(t)); preparing(t) {
			p.Reload = refreshSeconds
		}
	}
	s.render(w, http.StatusOK, "collection.html", p)
	return nil
}

func namesOf(titles []ledger.Title) []string {
	names := make([]string, len(titles))
	for i, t := range titles {
		names[i] = t.Name
	}
	return names
}

// orderCollection moves the title of the field "earlier" before its neighbour.
func (s *Site) orderCollection(w http.ResponseWriter, r *http.Request, sc scope) error {
	form, err := readForm(w, r)
	if err != nil {
		return err
	}
	names := namesOf(sc.Titles)
	if at := slices.IndexFunc(sc.Titles, func(t ledger.Title) bool { return t.ID == form.Get("earlier") }); at > 0 {
		names[at-1], names[at] = names[at], names[at-1]
	}
	if err := s.ledger.Collect(r.Context(), sc.Collection, names...); err != nil {
		return err
	}
	return s.redirect(w, r, sc.Path+"?order", flash{})
}

func (s *Site) renameCollection(w http.ResponseWriter, r *http.Request, sc scope) error {
	form, err := readForm(w, r)
	if err != nil {
		return err
	}
	name := strings.TrimSpace(form.Get("name"))
	if name == "" {
		return errors.New("the name is empty")
	}
	if others, _ := s.ledger.TitlesOf(r.Context(), ledger.Selection{Collection: name}); len(others) > 0 && others[0].Collection != sc.Collection {
		return fmt.Errorf("another collection is called %q, and its people would see these titles beside their own", name)
	} else if err := s.ledger.Collect(r.Context(), name, namesOf(sc.Titles)...); err != nil {
		return err
	}
	return s.redirect(w, r, sc.Path, flash{Done: "The collection was renamed. Its links stay the same."})
}
