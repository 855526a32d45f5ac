package pages

import (
	"errors"
	"net/http"

	"github.com/cyclemark/cyclemark/ledger"
)

// questionPage asks before something is ended. Its form goes to the page's own address.
type questionPage struct {
	frame
	Scope   scope
	Subject subject
	// Effects says what will happen, a paragraph each.
	Effects []string
	Button  string
	Gentle  bool // nothing is ended
}

func (s *Site) askToArchive(w http.ResponseWriter, r *http.Request, sc scope) error {
	s.render(w, http.StatusOK, "question.html", questionPage{
		frame: s.frame(w, r, sc.Section, "Archive this title?"), Scope: sc, Button: "Archive",
		Effects: []string{
			"Every link to it ends at once, and its stream and its files are deleted from the server.",
			"The master and the records stay, so a leak can still be traced. If you bring the title back, its copies are made again, and the same links work.",
		},
	})
	return nil
}

func (s *Site) archive(w http.ResponseWriter, r *http.Request, sc scope) error {
	if err := s.ledger.Archive(r.Context(), sc.Title); err != nil {
		return err
	}
	return s.redirect(w, r, sc.Path, flash{Done: "The title was archived."})
}

func (s *Site) unarchive(w http.ResponseWriter, r *http.Request, sc scope) error {
	return s.makeAgain(w, r, sc, flash{Done: "The title is back. Each link works once its copy is made again."})
}

func (s *Site) retry(w http.ResponseWriter, r *http.Request, sc scope) error {
	if !sc.Titles[0].Archived.IsZero() {
		return errors.New("the title is archived; bring it back first")
	}
	return s.makeAgain(w, r, sc, flash{Done: "What failed is being tried again."})
}

// makeAgain asks for all that a title's copies lack, which Unarchive does for any title.
func (s *Site) makeAgain(w http.ResponseWriter, r *http.Request, sc scope, said flash) error {
	if err := s.ledger.Unarchive(r.Context(), sc.Title, ledger.IssueOptions{Detach: true, Warn: said.note}); err != nil {
		return err
	}
	return s.redirect(w, r, sc.Path, said)
}
