package pages

import (
	"cmp"
	"errors"
	"net/http"
	"slices"

	"github.com/cyclemark/cyclemark/ledger"
)

func (s *Site) askToRevoke(w http.ResponseWriter, r *http.Request, sc scope) error {
	return s.askAboutLinks(w, r, sc, questionPage{Button: "Revoke", Effects: []string{
		"A revoked link stops within a second, in mid-play too. What was already downloaded stays with its person, and can still be traced.",
		"You can restore a link later.",
	}})
}

func (s *Site) askToRestore(w http.ResponseWriter, r *http.Request, sc scope) error {
	return s.askAboutLinks(w, r, sc, questionPage{Button: "Restore", Gentle: true, Effects: []string{
		"A restored link works again for anyone who has it, unless it has expired or its title is archived.",
	}})
}

func (s *Site) askAboutLinks(w http.ResponseWriter, r *http.Request, sc scope, p questionPage) (err error) {
	if p.Subject, err = s.subjectOf(r, sc); err == nil {
		p.frame, p.Scope = s.frame(w, r, sc.Section, p.Button+" "+count(p.Subject.Count, "link?", "links?")), sc
		s.render(w, http.StatusOK, "question.html", p)
	}
	return err
}

// revoke also takes one copy from another program, in the field "revoke" or "restore".
func (s *Site) revoke(w http.ResponseWriter, r *http.Request, sc scope) error {
	form, err := readForm(w, r)
	if err != nil {
		return err
	} else if id := cmp.Or(form.Get("revoke"), form.Get("restore")); id != "" {
		return s.setRevoked(w, r, sc, ledger.Selection{Who: []string{id}}, form.Get("revoke") != "")
	} else if !form.Has("sure") { // or else an empty form would end every link
		return errors.New("no link was chosen")
	}
	selection, err := s.chosen(r, sc)
	if err != nil {
		return err
	}
	return s.setRevoked(w, r, sc, selection, true)
}

func (s *Site) restore(w http.ResponseWriter, r *http.Request, sc scope) error {
	selection, err := s.chosen(r, sc)
	if err != nil {
		return err
	}
	return s.setRevoked(w, r, sc, selection, false)
}

func (s *Site) setRevoked(w http.ResponseWriter, r *http.Request, sc scope, selection ledger.Selection, revoked bool) error {
	copies, err := s.ledger.Revoke(r.Context(), selection, revoked)
	if err != nil {
		return unquoted("the copy", err)
	} else if revoked {
		return s.redirect(w, r, sc.Back, flash{Done: count(len(copies), "link is", "links are") + " revoked."})
	}
	var said flash
	for _, c := range copies {
		if c.Erased {
			said.note("the links of an erased person stay revoked")
		} else if c.Status == ledger.Expired {
			said.note("a link that has expired needs a new end too, which you set in its policy")
		}
	}
	said.Done = count(len(slices.DeleteFunc(copies, func(c ledger.Copy) bool { return c.Erased })), "link is", "links are") + " restored."
	return s.redirect(w, r, sc.Back, said)
}
