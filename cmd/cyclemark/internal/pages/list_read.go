package pages

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/ledger"
)

type listFormPage struct {
	frame
	Scope scope
	// Others are the titles whose people can be taken.
	Others []ledger.Title
	// Pasted refills the form after a refusal.
	Pasted string
}

func (s *Site) askForList(w http.ResponseWriter, r *http.Request, sc scope) error {
	titles, err := s.ledger.Titles(r.Context())
	if err == nil {
		titles = slices.DeleteFunc(titles, func(t ledger.Title) bool { return t.Copies == 0 || t.Name == sc.Title })
		s.render(w, http.StatusOK, "list_read.html", listFormPage{frame: s.frame(w, r, sc.Section, "Add people"), Scope: sc, Others: titles})
	}
	return err
}

// withList hands on the people of a form. After a refusal it shows the form again, with its text.
func (s *Site) withList(w http.ResponseWriter, r *http.Request, sc scope, use func(u *upload, people []ledger.Entry, warnings []string) error) error {
	u, err := s.receive(w, r, min(s.MaxUpload, maxListBytes))
	if err != nil {
		return err
	}
	defer u.discard()
	people, warnings, err := u.people()
	others, othersErr := s.peopleOf(r.Context(), u.fields.Get("from"))
	if people, err = append(people, others...), cmp.Or(err, othersErr); err == nil && len(people) == 0 {
		err = errors.New("paste a list of people, or choose a file that has one")
	} else if err == nil {
		err = use(u, people, warnings)
	}
	if err != nil {
		p := listFormPage{frame: s.frame(w, r, sc.Section, "Add people"), Scope: sc, Pasted: u.fields.Get("people")}
		p.Problem = sentence(err)
		s.render(w, http.StatusUnprocessableEntity, "list_read.html", p)
	}
	return nil
}

// people reads the lists that were uploaded, and what was pasted.
func (u *upload) people() (all []ledger.Entry, warnings []string, err error) {
	if pasted := u.fields.Get("people"); strings.TrimSpace(pasted) != "" {
		if err := u.save("The pasted list", strings.NewReader(pasted)); err != nil {
			return nil, nil, err
		}
	}
	for _, f := range u.files {
		people, remarks, err := ledger.ReadList(f.Path)
		if err != nil {
			return nil, nil, err
		}
		for _, warning := range remarks {
			warnings = append(warnings, f.Name+": "+warning)
		}
		all = append(all, people...)
	}
	return all, warnings, nil
}

// peopleOf returns those who have a title, such as the episode before, or nobody for "".
func (s *Site) peopleOf(ctx context.Context, title string) (all []ledger.Entry, err error) {
	if title == "" {
		return nil, nil
	}
	copies, err := s.ledger.Copies(ctx, title)
	for _, c := range copies {
		if !c.Erased && c.Session == "" {
			all = append(all, ledger.Entry{Person: c.Person, Columns: c.Columns})
		}
	}
	return all, err
}

// readList issues nothing: it leads to the page that shows who was read.
func (s *Site) readList(w http.ResponseWriter, r *http.Request, sc scope) error {
	return s.withList(w, r, sc, func(_ *upload, people []ledger.Entry, warnings []string) error {
		d, err := s.ledger.AddDraft(r.Context(), sc.Selection, people, warnings)
		if err != nil {
			return err
		}
		return s.redirect(w, r, sc.Path+"/lists/"+d.ID, flash{})
	})
}

// issueAtOnce is for other programs. It shows nobody first, and sets no policy.
func (s *Site) issueAtOnce(w http.ResponseWriter, r *http.Request, sc scope) error {
	return s.withList(w, r, sc, func(u *upload, people []ledger.Entry, warnings []string) error {
		var said flash
		for _, warning := range warnings {
			said.note(warning)
		}
		files := u.fields.Get("how") == "files"
		if err := s.issue(r.Context(), sc, people, ledger.IssueOptions{Stream: !files, Files: files}, &said); err != nil {
			return err
		}
		return s.redirect(w, r, sc.Path, said)
	})
}
