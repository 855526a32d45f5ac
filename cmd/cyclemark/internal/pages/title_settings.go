package pages

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/ledger"
)

type titleSettingsPage struct {
	frame
	Scope       scope
	Title       ledger.Title
	Details     ledger.TitleDetails
	Collections []string
	Limit       int64 // of an upload
}

func (s *Site) showTitleSettings(w http.ResponseWriter, r *http.Request, sc scope) (err error) {
	p := titleSettingsPage{frame: s.frame(w, r, sc.Section, "Settings of the title"), Scope: sc, Title: sc.Titles[0], Limit: s.MaxUpload}
	if p.Details, err = s.ledger.Details(r.Context(), sc.Title); err != nil {
		return err
	}
	if p.Collections, err = s.collections(r.Context()); err == nil {
		s.render(w, http.StatusOK, "title_settings.html", p)
	}
	return err
}

// renameTitle also moves it between collections.
func (s *Site) renameTitle(w http.ResponseWriter, r *http.Request, sc scope) error {
	form, err := readForm(w, r)
	if err == nil {
		err = s.ledger.Rename(r.Context(), sc.Title, form.Get("name"))
	}
	if collection := strings.TrimSpace(form.Get("collection")); err == nil && form.Has("collection") && collection != sc.Titles[0].Collection {
		err = s.ledger.Collect(r.Context(), collection, form.Get("name"))
	}
	if err != nil {
		return err
	}
	return s.redirect(w, r, sc.Path, flash{Done: "The title was saved. Its links stay the same."})
}

func (s *Site) addSubtitles(w http.ResponseWriter, r *http.Request, sc scope) error {
	u, err := s.receive(w, r, min(s.MaxUpload, maxListBytes))
	if err != nil {
		return err
	}
	defer u.discard()
	var paths []string
	for _, f := range u.files {
		paths = append(paths, f.Path)
	}
	if len(paths) == 0 {
		return errors.New("choose a file of subtitles")
	} else if err := s.ledger.AddSubtitles(r.Context(), sc.Title, paths...); err != nil {
		return err
	}
	return s.redirect(w, r, sc.Path+"/settings", flash{Done: count(len(paths), "file of subtitles was", "files of subtitles were") + " added."})
}

func (s *Site) replaceCut(w http.ResponseWriter, r *http.Request, sc scope) error {
	u, err := s.receive(w, r, s.MaxUpload)
	if err != nil {
		return err
	}
	defer u.discard()
	said := flash{Done: "The new cut was uploaded. The links play the one before until it is ready."}
	masters, err := u.masters(said.note)
	o, markingErr := readMarking(u.fields)
	if err := errors.Join(err, markingErr); err != nil {
		return err
	} else if len(masters) > 1 {
		return fmt.Errorf("a new cut is one file, and there are %d", len(masters))
	}
	o.Subtitles, o.Warn = masters[0].subtitles, said.note
	if _, err := s.ledger.UploadMaster(r.Context(), ledger.Upload{Path: masters[0].path}, sc.Title, o); err != nil {
		return err
	}
	u.accepted()
	// The arrivals come first, since one goes only after its cut has come.
	arrivals, err := s.ledger.Arrivals(r.Context())
	after, afterErr := s.ledger.Overview(r.Context(), sc.Titles[0].ID)
	if cmp.Or(err, afterErr) == nil && after.SHA256 == sc.Titles[0].SHA256 && !slices.ContainsFunc(arrivals, func(a ledger.Arrival) bool { return a.Title == sc.Title }) {
		said.Done = "That file is the current cut already."
	}
	return s.redirect(w, r, sc.Path, said)
}
