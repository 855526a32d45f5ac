package pages

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/cyclemark/cyclemark/ledger"
)

type titlesPage struct {
	frame
	Titles []ledger.Title
	Folder string
	Limit  int64 // of an upload
}

func titleID(t ledger.Title) string { return t.ID }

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
	defer u.discard()
	if len(u.files) != 1 {
		return errors.New("choose one film or recording")
	}
	id, err := s.ledger.UploadMaster(r.Context(), ledger.Upload{Path: u.files[0]}, "", ledger.IssueOptions{Title: u.fields["name"]})
	if errors.Is(err, ledger.ErrNameTaken) {
		return u.refuse(fmt.Errorf("%w; give it a name of its own", err))
	} else if err != nil {
		return u.refuse(err)
	}
	if err := s.awaitArrival(r.Context(), id); err != nil {
		return err
	}
	http.Redirect(w, r, "/titles/"+id, http.StatusSeeOther)
	return nil
}

// awaitArrival gives a short master the time to be screened, and returns why it was refused, if it was.
func (s *Site) awaitArrival(ctx context.Context, id string) error {
	const patience = 20 * time.Second
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(200 * time.Millisecond) {
		a, waits, err := s.arrival(ctx, id)
		if !waits || err != nil {
			return err
		} else if a.State != ledger.Pending {
			return cmp.Or(s.ledger.DeleteArrival(ctx, id), errors.New(a.Problem))
		}
	}
	return nil
}

func (s *Site) arrival(ctx context.Context, id string) (a ledger.Arrival, found bool, err error) {
	all, err := s.ledger.Arrivals(ctx)
	if at := slices.IndexFunc(all, func(a ledger.Arrival) bool { return a.ID == id }); at >= 0 {
		return all[at], true, err
	}
	return a, false, err
}

// title returns the one that a request's path names.
func (s *Site) title(r *http.Request) (ledger.Title, error) {
	return s.ledger.TitleByID(r.Context(), r.PathValue("title"))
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
