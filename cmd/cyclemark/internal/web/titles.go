package web

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/cyclemark/cyclemark/ledger"
)

type titlesPage struct {
	frame
	Titles []ledger.Title
	Folder string
	Limit  int64 // of an upload
}

func titleID(t ledger.Title) string { return t.SHA256[:16] }

func (s *Site) showTitles(w http.ResponseWriter, r *http.Request) error {
	titles, err := s.ledger.Titles(r.Context())
	if err == nil {
		slices.Reverse(titles)
		s.render(w, http.StatusOK, "titles.html", titlesPage{frame{Heading: "Titles", Owner: true}, titles, s.ledger.Folder(), s.MaxUpload})
	}
	return err
}

func (s *Site) addTitle(w http.ResponseWriter, r *http.Request) error {
	u, err := s.receive(w, r, s.MaxUpload)
	if err != nil {
		return err
	}
	if len(u.files) != 1 {
		return u.refuse(errors.New("choose one film or recording"))
	}
	before, err := s.ledger.Titles(r.Context())
	if err := cmp.Or(err, u.keep("masters")); err != nil {
		return u.refuse(err)
	}
	title, err := s.ledger.AddTitle(r.Context(), u.files[0], u.fields["name"])
	if errors.Is(err, ledger.ErrNameTaken) {
		return u.refuse(fmt.Errorf("%w; give it a name of its own", err))
	} else if err != nil {
		return u.refuse(err)
	}
	// A master that is still in its old place need not be kept twice.
	if at := slices.IndexFunc(before, func(t ledger.Title) bool { return t.SHA256 == title.SHA256 }); at >= 0 {
		if old, err := s.ledger.AddTitle(r.Context(), before[at].Master, title.Name); err == nil && old.SHA256 == title.SHA256 {
			u.discard()
		}
	}
	http.Redirect(w, r, "/titles/"+titleID(title), http.StatusSeeOther)
	return nil
}

// title returns the one that a request's path names.
func (s *Site) title(r *http.Request) (ledger.Title, error) {
	titles, err := s.ledger.Titles(r.Context())
	at := slices.IndexFunc(titles, func(t ledger.Title) bool { return titleID(t) == r.PathValue("title") })
	switch {
	case err != nil:
		return ledger.Title{}, err
	case at < 0:
		return ledger.Title{}, fmt.Errorf("the title: %w", ledger.ErrNotFound)
	}
	return titles[at], nil
}

func (s *Site) showProgress(w http.ResponseWriter, r *http.Request) error {
	title, err := s.title(r)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(map[string]float64{"jobs": float64(title.Jobs), "left": title.JobsLeft}) // the client has gone
	return nil
}
