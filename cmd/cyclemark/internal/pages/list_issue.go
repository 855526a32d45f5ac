package pages

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"github.com/cyclemark/cyclemark/ledger"
)

const draftRowsInPage = 500

type listPage struct {
	frame
	Scope scope
	Rows  []draftRow
	Pager pager
	// These count the whole list. Elsewhere counts those who are ticked on its other pages.
	Read, Revoked, Holding, Elsewhere int
	Warnings                          []string
	Policy                            policyForm
}

type draftRow struct {
	ledger.DraftRow
	Index int
}

func (s *Site) draft(r *http.Request) (ledger.Draft, error) {
	d, err := s.ledger.Draft(r.Context(), r.PathValue("list"))
	if errors.Is(err, ledger.ErrNotFound) {
		err = mistake("this list is no longer waiting: it was issued or dropped, or is more than a day old")
	}
	return d, err
}

func (s *Site) showList(w http.ResponseWriter, r *http.Request, sc scope) error {
	const mostWarnings = 100
	d, err := s.draft(r)
	if err != nil {
		return err
	}
	p := listPage{frame: s.frame(w, r, sc.Section, "Check the list"), Scope: sc, Pager: pagerOf(r), Read: len(d.Rows), Warnings: d.Warnings}
	if more := len(d.Warnings) - mostWarnings; more > 0 {
		p.Warnings = append(p.Warnings[:mostWarnings], count(more, "more remark is", "more remarks are")+" not shown")
	}
	for i, row := range d.Rows {
		if i/draftRowsInPage+1 == p.Pager.Page {
			p.Rows = append(p.Rows, draftRow{row, i})
		} else if !row.LeftOut {
			p.Elsewhere++
		}
		if row.Revoked {
			p.Revoked++
		} else if row.Holds {
			p.Holding++
		}
	}
	p.Pager.filled(draftRowsInPage, len(p.Rows), len(d.Rows) > p.Pager.Page*draftRowsInPage)
	if p.Policy, err = s.newPolicyForm(r.Context(), sc); err == nil {
		s.render(w, http.StatusOK, "list_issue.html", p)
	}
	return err
}

// issueList takes the ticks of one page of a list. It then turns the page, drops the list, or issues.
func (s *Site) issueList(w http.ResponseWriter, r *http.Request, sc scope) error {
	form, err := readForm(w, r)
	d, draftErr := s.draft(r)
	if err := cmp.Or(err, draftErr); err != nil {
		return err
	}
	var people []ledger.Entry
	page := pagerOf(r).Page
	for i := range d.Rows {
		if i/draftRowsInPage+1 == page {
			d.Rows[i].LeftOut = !slices.Contains(form["keep"], strconv.Itoa(i))
		}
		if !d.Rows[i].LeftOut {
			people = append(people, d.Rows[i].Entry)
		}
	}
	next, said := sc.Path, flash{}
	switch {
	case form.Has("turn"):
		next = r.URL.Path + "?" + url.Values{"page": form["turn"]}.Encode()
	case form.Has("drop"):
		d.Rows, said.Done = nil, "The list was dropped, and nobody was added."
	case len(people) == 0:
		return errors.New("nobody is ticked; tick those who are to get a link")
	default:
		o, err := readIssue(form)
		if err != nil {
			return err
		} else if err := s.issue(r.Context(), sc, people, o, &said); err != nil {
			return err
		}
		d.Rows = nil
	}
	if err := s.ledger.ChangeDraft(r.Context(), d); err != nil {
		return err
	}
	return s.redirect(w, r, next, said)
}

func readIssue(form url.Values) (ledger.IssueOptions, error) {
	o, err := readMarking(form)
	policy, policyErr := readPolicy(form)
	o.Stream, o.Files, o.Policy = form.Get("how") != "files", form.Get("how") == "files" || form.Get("how") == "both", policy
	if form.Get("download") == "files" {
		o.Policy.Download = new(o.Files)
	}
	return o, cmp.Or(err, policyErr)
}

// issue gives people all of a scope that is not archived, and leaves the encoding to the
// workers. Doing it again does no harm.
func (s *Site) issue(ctx context.Context, sc scope, people []ledger.Entry, o ledger.IssueOptions, said *flash) error {
	titles := slices.DeleteFunc(slices.Clone(sc.Titles), func(t ledger.Title) bool { return !t.Archived.IsZero() })
	if len(titles) == 0 {
		return errors.New("it is archived; bring it back first")
	}
	o.Detach, o.Warn = true, said.note
	if _, err := s.ledger.IssueTitles(ctx, namesOf(titles), people, o); err != nil {
		return err
	}
	added := 0
	for _, before := range titles {
		after, err := s.ledger.Overview(ctx, before.ID)
		if added = max(added, after.Copies-before.Copies); err != nil {
			return err
		}
	}
	if said.Done = count(added, "person was", "people were") + " added."; added == 0 {
		said.Done = "Everyone on that list has a link already."
	}
	return nil
}
