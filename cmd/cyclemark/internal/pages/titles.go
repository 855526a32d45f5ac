package pages

import (
	"net/http"
	"slices"

	"github.com/cyclemark/cyclemark/ledger"
)

type titlesPage struct {
	frame
	Arrivals          []ledger.Arrival
	Current, Archived []card
}

// card stands for a title, or for a collection with its first title's poster.
type card struct {
	ledger.Title
	Path   string
	Titles int // zero for a title
}

// Status is the state that the owner is shown.
func (c card) Status() string {
	if !c.Archived.IsZero() {
		return string(ledger.Archived)
	}
	return string(c.State)
}

func titleCard(t ledger.Title) card { return card{Title: t, Path: "/titles/" + t.ID} }

// collectionCard has the worst state of the titles that are not archived.
func collectionCard(titles []ledger.Title) card {
	worse := []ledger.State{ledger.Ready, ledger.Pending, ledger.Unmarkable, ledger.Failed}
	c := card{Title: titles[0], Path: "/collections/" + titles[0].ID, Titles: len(titles)}
	c.Name, c.State, c.Duration = c.Collection, ledger.Ready, 0
	for _, t := range titles {
		if c.Duration += t.Duration; !t.Archived.IsZero() {
			continue
		}
		if c.Archived = t.Archived; slices.Index(worse, t.State) > slices.Index(worse, c.State) {
			c.State = t.State
		}
	}
	return c
}

// cardsOf returns one for each collection and each other title, the latest first.
func cardsOf(titles []ledger.Title) (cards []card) {
	members := map[string][]ledger.Title{}
	for _, t := range titles {
		members[t.Collection] = append(members[t.Collection], t)
	}
	for _, t := range slices.Backward(titles) {
		if all := members[t.Collection]; t.Collection == "" {
			cards = append(cards, titleCard(t))
		} else if all != nil {
			slices.SortStableFunc(all, func(a, b ledger.Title) int { return a.Position - b.Position })
			cards, members[t.Collection] = append(cards, collectionCard(all)), nil
		}
	}
	return cards
}

func (s *Site) showTitles(w http.ResponseWriter, r *http.Request) (err error) {
	s.sweepUploads()
	p := titlesPage{frame: s.frame(w, r, "titles", "Titles")}
	if p.Arrivals, err = s.ledger.Arrivals(r.Context()); err != nil {
		return err
	}
	titles, err := s.ledger.Titles(r.Context())
	if err != nil {
		return err
	}
	for _, c := range cardsOf(titles) {
		if c.Archived.IsZero() {
			p.Current = append(p.Current, c)
		} else {
			p.Archived = append(p.Archived, c)
		}
	}
	if slices.ContainsFunc(p.Arrivals, arriving) || slices.ContainsFunc(titles, preparing) {
		p.Reload = refreshSeconds
	}
	s.render(w, http.StatusOK, "titles.html", p)
	return nil
}

func arriving(a ledger.Arrival) bool { return a.State == ledger.Pending }

func preparing(t ledger.Title) bool { return t.JobsLeft > 0 }

// showPoster fetches nothing through a link, and so counts as nobody's viewing.
func (s *Site) showPoster(w http.ResponseWriter, r *http.Request) error {
	picture, err := s.ledger.Poster(r.Context(), r.PathValue("title"))
	if err != nil || len(picture) == 0 { // a master that is away is no reason for a broken picture
		http.Redirect(w, r, "/static/blank.svg", http.StatusFound)
		return nil //nolint:nilerr // the title's page tells what fails
	}
	w.Header().Set("Content-Type", "image/jpeg")
	w.Header().Set("Cache-Control", "private, max-age=3600") // its address has the master's hash
	_, _ = w.Write(picture)                                  // the client has gone
	return nil
}
