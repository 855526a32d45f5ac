package pages

import (
	"context"
	"net/http"
	"slices"

	"github.com/cyclemark/cyclemark/ledger"
)

type personPage struct {
	frame
	Scope    scope
	Person   ledger.Copy // their first
	Rows     []row
	TitleIDs map[string]string
	Verified bool // any of their links asks for a code
}

func (s *Site) showPerson(w http.ResponseWriter, r *http.Request, sc scope) (err error) {
	p := personPage{frame: s.frame(w, r, sc.Section, sc.Name), Scope: sc, Person: sc.Copies[0]}
	if p.Rows, err = s.rowsOf(r, sc.Copies); err != nil {
		return err
	}
	if slices.ContainsFunc(sc.Copies, changing) {
		p.Reload = refreshSeconds
	}
	p.Verified = slices.ContainsFunc(sc.Copies, func(c ledger.Copy) bool { return c.Verify })
	if p.TitleIDs, err = s.titleIDs(r.Context()); err == nil {
		s.render(w, http.StatusOK, "person.html", p)
	}
	return err
}

// titleIDs is by name.
func (s *Site) titleIDs(ctx context.Context) (map[string]string, error) {
	titles, err := s.ledger.Titles(ctx)
	ids := make(map[string]string, len(titles))
	for _, t := range titles {
		ids[t.Name] = t.ID
	}
	return ids, err
}

func (s *Site) correctPerson(w http.ResponseWriter, r *http.Request, sc scope) error {
	form, err := readForm(w, r)
	if err != nil {
		return err
	}
	to := ledger.Person{Name: form.Get("name"), Email: form.Get("email")}
	if to.Email == sc.Copies[0].Email { // an earlier release may have taken one that is now refused
		to.Email = ""
	}
	before, after, err := s.ledger.Correct(r.Context(), sc.Who[0], to)
	if err != nil {
		return err
	}
	said := flash{Done: "The change holds in every title."}
	if before == after {
		said.Done = "Nothing was changed. A name or an address can be replaced, but not removed."
	} else if before.Email != after.Email {
		said.note("they count as not mailed, so the next mailing reaches the new address; a link that went to the old one works until you revoke it")
	}
	return s.redirect(w, r, sc.Path, said)
}

func (s *Site) forgetDevices(w http.ResponseWriter, r *http.Request, sc scope) error {
	if err := s.ledger.ForgetDevices(r.Context(), sc.Who[0]); err != nil {
		return err
	}
	return s.redirect(w, r, sc.Path, flash{Done: "Each of their devices will be asked for a new code."})
}

const backupsRemain = "Backups, mails and exports that were made before still hold them."

func (s *Site) askToErase(w http.ResponseWriter, r *http.Request, sc scope) error {
	who, err := s.subjectOf(r, sc)
	if err == nil {
		s.render(w, http.StatusOK, "question.html", questionPage{
			frame: s.frame(w, r, sc.Section, "Erase this person for good?"), Scope: sc, Subject: who, Button: "Erase",
			Effects: []string{
				"Their name, address, history and files are deleted, and all their links end. This cannot be undone.",
				"A leak of one of their copies will name only “an erased recipient”. " + backupsRemain,
			},
		})
	}
	return err
}

func (s *Site) erase(w http.ResponseWriter, r *http.Request, sc scope) error {
	warnings, err := s.ledger.Erase(context.WithoutCancel(r.Context()), sc.Who[0]) // a closed tab must not leave it half done
	if err != nil {
		return err
	}
	said := flash{Done: "The person was erased. " + backupsRemain}
	for _, warning := range warnings {
		said.note(warning)
	}
	return s.redirect(w, r, "/people", said)
}
