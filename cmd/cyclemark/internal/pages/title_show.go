package pages

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"slices"

	"github.com/cyclemark/cyclemark/ledger"
)

type titlePage struct {
	frame
	Scope    scope
	Title    card
	Overview ledger.Overview
	Details  ledger.TitleDetails
	// Arrivals are new cuts that are being read, or were refused.
	Arrivals []ledger.Arrival
	// Warnings hold for as long as they are shown.
	Warnings []string
	Rows     []row
	Pager    pager
	// Troubled counts the rows with a problem, up to a page of them. OnlyTroubled shows no others.
	Troubled     int
	OnlyTroubled bool
	// Local says that the links lead nowhere from another machine.
	Local bool
}

// Progress returns the share of the work that is done, or -1 if that is too much to count.
func (p titlePage) Progress() float64 {
	if p.Title.Jobs >= ledger.MostCounted {
		return -1
	}
	return 1 - p.Title.JobsLeft/float64(max(p.Title.Jobs, 1))
}

func (s *Site) showTitle(w http.ResponseWriter, r *http.Request) error {
	ctx, id := r.Context(), r.PathValue("title")
	arrivals, err := s.ledger.Arrivals(ctx) // first, since one goes only after its title has come
	if err != nil {
		return err
	}
	overview, err := s.ledger.Overview(ctx, id)
	if at := slices.IndexFunc(arrivals, func(a ledger.Arrival) bool { return a.ID == id }); at >= 0 && errors.Is(err, ledger.ErrNotFound) {
		s.showArrival(w, r, arrivals[at])
		return nil
	} else if err != nil {
		return err
	}
	p := titlePage{
		frame: s.frame(w, r, "titles", overview.Name), Scope: titleScope(overview.Title), Title: titleCard(overview.Title), Overview: overview,
		Arrivals: slices.DeleteFunc(arrivals, func(a ledger.Arrival) bool { return !a.Replaces || a.Title != overview.Name }),
		Pager:    pagerOf(r), Local: s.local(r),
	}
	p.Details, err = s.ledger.Details(ctx, overview.Name)
	copies, findErr := s.findCopies(r, overview.Name, &p.Pager)
	troubled, troubledErr := s.ledger.Troubled(ctx, id, rowsInPage)
	if err := cmp.Or(err, findErr, troubledErr); err != nil {
		return err
	}
	if p.Troubled, p.OnlyTroubled = len(troubled), r.URL.Query().Has("problems") && len(troubled) > 0; p.OnlyTroubled {
		copies, p.Pager = troubled, pager{Path: p.Pager.Path, Page: 1}
	}
	if p.Rows, err = s.rowsOf(r, copies); err != nil {
		return err
	}
	p.Warnings = warningsOf(p.Details, copies)
	p.Notes = slices.DeleteFunc(p.Notes, func(note string) bool { return slices.Contains(p.Warnings, note) })
	if preparing(overview.Title) || slices.ContainsFunc(p.Arrivals, arriving) || slices.ContainsFunc(copies, changing) {
		p.Reload = refreshSeconds
	}
	s.render(w, http.StatusOK, "title.html", p)
	return nil
}

func warningsOf(title ledger.TitleDetails, copies []ledger.Copy) []string {
	var all flash
	for _, warning := range title.Warnings {
		all.note(warning)
	}
	for _, c := range copies {
		for _, warning := range c.Warnings {
			all.note(warning)
		}
	}
	return all.Notes
}

// findCopies gives the last page in place of one beyond it.
func (s *Site) findCopies(r *http.Request, title string, p *pager) ([]ledger.Copy, error) {
	found, err := s.ledger.Find(r.Context(), ledger.Search{Title: title, Text: p.Search, Skip: p.skip(rowsInPage), Limit: rowsInPage})
	if last := max((found.Total+rowsInPage-1)/rowsInPage, 1); err == nil && p.Page > last {
		p.Page = last
		return s.findCopies(r, title, p)
	}
	p.filled(rowsInPage, min(found.Total-p.skip(rowsInPage), rowsInPage), found.Total > p.Page*rowsInPage)
	if found.More {
		p.Range += " of the first " + count(found.Total, "", "") + " that match"
	} else {
		p.Range += " of " + count(found.Total, "", "")
	}
	return found.Copies, err
}

type arrivalPage struct {
	frame
	Arrivals []ledger.Arrival
}

func (s *Site) showArrival(w http.ResponseWriter, r *http.Request, a ledger.Arrival) {
	p := arrivalPage{s.frame(w, r, "titles", a.Title), []ledger.Arrival{a}}
	if arriving(a) {
		p.Reload = refreshSeconds
	}
	s.render(w, http.StatusOK, "arrival.html", p)
}

// showProgress is for other programs.
func (s *Site) showProgress(w http.ResponseWriter, r *http.Request) error {
	title, err := s.ledger.TitleByID(r.Context(), r.PathValue("title"))
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(map[string]float64{"jobs": float64(title.Jobs), "left": title.JobsLeft}) // the client has gone
	return nil
}
