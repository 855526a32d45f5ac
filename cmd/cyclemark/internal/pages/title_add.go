package pages

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/internal/inputs"
	"github.com/cyclemark/cyclemark/ledger"
)

type mastersPage struct {
	frame
	Collection  string // that is to be added to
	Collections []string
	Limit       int64 // of an upload
}

func (s *Site) askForMasters(w http.ResponseWriter, r *http.Request) (err error) {
	p := mastersPage{frame: s.frame(w, r, "titles", "Add titles"), Limit: s.MaxUpload}
	if t, err := s.ledger.Overview(r.Context(), r.URL.Query().Get("to")); err == nil {
		p.Collection = t.Collection
	}
	if p.Collections, err = s.collections(r.Context()); err == nil {
		s.render(w, http.StatusOK, "title_add.html", p)
	}
	return err
}

func (s *Site) collections(ctx context.Context) (names []string, err error) {
	titles, err := s.ledger.Titles(ctx)
	for _, t := range titles {
		if t.Collection != "" && !slices.Contains(names, t.Collection) {
			names = append(names, t.Collection)
		}
	}
	return names, err
}

// master is an uploaded one, with the subtitles that came beside it.
type master struct {
	path      string
	subtitles []string
}

func stem(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

func isSubtitles(path string) bool {
	return slices.Contains([]string{".srt", ".vtt", ".ass", ".ssa"}, strings.ToLower(filepath.Ext(path)))
}

// masters returns the upload's media in natural order. Subtitles go to the only master, or
// to the one with whose name theirs begins.
func (u *upload) masters(warn func(string)) (all []master, err error) {
	var subtitles, others []string
	for input, err := range inputs.Files(u.folder) {
		switch {
		case err != nil:
			return nil, err
		case isSubtitles(input.Path):
			subtitles = append(subtitles, input.Path)
		case input.Optional:
			others = append(others, input.Path)
		default:
			all = append(all, master{path: input.Path})
		}
	}
	if len(all) == 0 && len(others) == 1 { // it is tried, whatever its ending
		all, others = []master{{path: others[0]}}, nil
	} else if len(all) == 0 {
		return nil, errors.New("choose a film or a recording")
	}
	for _, path := range others {
		warn(path + " is left out, since its ending is not that of a film or a recording")
	}
	for _, path := range subtitles {
		if at := slices.IndexFunc(all, func(m master) bool {
			return len(all) == 1 || strings.HasPrefix(filepath.Base(path), filepath.Base(stem(m.path))+".")
		}); at >= 0 {
			all[at].subtitles = append(all[at].subtitles, path)
		} else {
			warn(path + " is left out, since no master has its name; add it in its title's settings")
		}
	}
	return all, nil
}

func (s *Site) addTitles(w http.ResponseWriter, r *http.Request) error {
	u, err := s.receive(w, r, s.MaxUpload)
	if err != nil {
		return err
	}
	defer u.discard()
	var said flash
	masters, err := u.masters(said.note)
	if err != nil {
		return err
	}
	o := ledger.IssueOptions{Title: u.fields.Get("name"), Collection: strings.TrimSpace(u.fields.Get("collection")), Warn: said.note}
	if len(masters) > 1 { // each is named after its file, so a name can only be for all of them
		o.Title, o.Collection = "", cmp.Or(o.Collection, strings.TrimSpace(o.Title))
	}
	var id string
	var refusals []error
	for _, m := range masters {
		o.Subtitles = m.subtitles
		if id, err = s.ledger.UploadMaster(r.Context(), ledger.Upload{Path: m.path}, "", o); errors.Is(err, ledger.ErrNameTaken) {
			err = fmt.Errorf("%w; give it a name of its own, or if it is a new cut, replace the old one in that title's settings", err)
		}
		if err != nil {
			refusals = append(refusals, err)
		}
	}
	if len(refusals) == len(masters) {
		return refusals[0]
	}
	if len(masters) > 1 {
		for _, err := range refusals {
			said.note("not added: " + err.Error())
		}
		u.accepted()
		said.Done = count(len(masters)-len(refusals), "master was", "masters were") + " uploaded."
		return s.redirect(w, r, "/", said)
	}
	if err := s.awaitArrival(r.Context(), id); err != nil {
		return err
	}
	u.accepted()
	return s.redirect(w, r, "/titles/"+id, said)
}

// awaitArrival gives a short master the time to be screened, and returns why it was refused, if it was.
func (s *Site) awaitArrival(ctx context.Context, id string) error {
	const patience = 20 * time.Second
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(200 * time.Millisecond) {
		all, err := s.ledger.Arrivals(ctx)
		at := slices.IndexFunc(all, func(a ledger.Arrival) bool { return a.ID == id })
		if at < 0 || err != nil {
			return err
		} else if all[at].State != ledger.Pending {
			return cmp.Or(s.ledger.DeleteArrival(ctx, id), errors.New(all[at].Problem))
		}
	}
	return nil
}

func (s *Site) deleteArrival(w http.ResponseWriter, r *http.Request) error {
	if err := s.ledger.DeleteArrival(r.Context(), r.PathValue("title")); err != nil {
		return err
	}
	return s.redirect(w, r, "/", flash{Done: "The upload was removed."})
}
