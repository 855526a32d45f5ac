package pages

import (
	"net/http"
	"slices"
	"time"

	"github.com/cyclemark/cyclemark/ledger"
)

type peoplePage struct {
	frame
	Scope  scope
	People []holder
	Pager  pager
}

// holder is a person in a table. Its Copy is their first, with the mail and the openings of all.
type holder struct {
	ledger.Copy
	Copies []ledger.Copy
	// More counts the copies that are not listed.
	More int
	// URL is their link to the whole collection, if they have one.
	URL string
}

func holderOf(copies []ledger.Copy, site string) holder {
	const mostListed = 8
	h := holder{Copy: copies[0], Copies: copies[:min(len(copies), mostListed)], More: max(len(copies)-mostListed, 0)}
	latest := func(a, b time.Time) time.Time { return slices.MaxFunc([]time.Time{a, b}, time.Time.Compare) }
	for _, c := range copies {
		h.Sent, h.LastOpened, h.Mailing = latest(h.Sent, c.Sent), latest(h.LastOpened, c.LastOpened), h.Mailing || c.Mailing
		if c.MailProblem != "" {
			h.MailProblem = c.MailProblem
		}
		if h.URL == "" && c.CollectionLink != "" && c.Revoked.IsZero() {
			h.URL = site + c.CollectionLink
		}
	}
	return h
}

// findPeople is for a collection's scope, or for an empty one.
func (s *Site) findPeople(w http.ResponseWriter, r *http.Request, sc scope) (peoplePage, error) {
	p := peoplePage{frame: s.frame(w, r, sc.Section, sc.Name), Scope: sc, Pager: pagerOf(r)}
	people, more, err := s.ledger.FindPeople(r.Context(), sc.Collection, p.Pager.Search, p.Pager.skip(rowsInPage), rowsInPage)
	p.Pager.filled(rowsInPage, len(people), more)
	for _, copies := range people {
		if p.People = append(p.People, holderOf(copies, s.address(r.Host))); slices.ContainsFunc(copies, changing) {
			p.Reload = refreshSeconds
		}
	}
	return p, err
}

func (s *Site) showPeople(w http.ResponseWriter, r *http.Request) error {
	p, err := s.findPeople(w, r, scope{Name: "People", Section: "people"})
	if err == nil {
		s.render(w, http.StatusOK, "people.html", p)
	}
	return err
}
