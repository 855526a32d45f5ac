package pages

import (
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"

	"github.com/cyclemark/cyclemark/ledger"
)

// issue leaves the encoding to the workers. Sending the form again does no harm.
func (s *Site) issue(w http.ResponseWriter, r *http.Request) error {
	title, err := s.title(r)
	if err != nil {
		return err
	}
	u, err := s.receive(w, r, min(s.MaxUpload, maxListBytes))
	if err != nil {
		return err
	}
	defer u.discard()
	p := titlePage{Files: u.fields["how"] == "files"}
	people, err := u.people(p.note)
	if err == nil {
		_, err = s.ledger.IssueTitles(r.Context(), []string{title.Name}, people, ledger.IssueOptions{Stream: !p.Files, Files: p.Files, Detach: true, Warn: p.note})
	}
	switch {
	case err != nil:
		p.Problem, p.Pasted, p.Notes = u.plain(sentence(err)), u.fields["people"], nil
	case len(p.Notes) == 0: // there is nothing that a reload would lose
		http.Redirect(w, r, fmt.Sprintf("/titles/%s?had=%d", titleID(title), title.Copies), http.StatusSeeOther)
		return nil
	default:
		p.Had = &title.Copies
	}
	return s.renderTitle(w, r, p)
}

// people reads the lists that were uploaded, and what was pasted.
func (u *upload) people(warn func(string)) (all []ledger.Entry, err error) {
	if pasted := u.fields["people"]; strings.TrimSpace(pasted) != "" {
		if err := u.save("The pasted list", strings.NewReader(pasted)); err != nil {
			return nil, err
		}
	}
	if len(u.files) == 0 {
		return nil, errors.New("paste a list of people, or choose a file that has one")
	}
	for _, path := range u.files {
		people, warnings, err := ledger.ReadList(path)
		if err != nil {
			return nil, err
		}
		for _, warning := range warnings {
			warn(filepath.Base(path) + ": " + warning)
		}
		all = append(all, people...)
	}
	return all, nil
}
