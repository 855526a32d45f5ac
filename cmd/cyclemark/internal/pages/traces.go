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

const tracesInPage = 25

type tracesPage struct {
	frame
	Titles []ledger.Title
	Traces []traceRow
	Pager  pager
	Limit  int64 // of an upload
}

// traceRow is a trace, with the words for it.
type traceRow struct{ ledger.KeptTrace }

// Name lists the first of its files. A folder stands for all that is in it.
func (t traceRow) Name() string {
	const mostListed = 3
	var names []string
	for _, file := range t.Files {
		if folder, _, within := strings.Cut(file, "/"); within {
			file = folder + "/"
		}
		if len(names) <= mostListed && !slices.Contains(names, file) {
			names = append(names, file)
		}
	}
	if len(names) == len(t.Files) && len(names) <= mostListed {
		return strings.Join(names, ", ")
	} else if len(names) > mostListed {
		names[mostListed] = "…"
	}
	return fmt.Sprintf("%s (%s)", strings.Join(names, ", "), count(len(t.Files), "file", "files"))
}

// Titles returns those of the people whom it names, or else the one that it resembles or that was chosen.
func (t traceRow) Titles() (names []string) {
	for _, r := range t.Recipients {
		if !slices.Contains(names, r.Title) {
			names = append(names, r.Title)
		}
	}
	if title := cmp.Or(t.Resembles, t.Title); len(names) == 0 && title != "" {
		return []string{title}
	}
	return names
}

// Place says how far a pending trace is.
func (t traceRow) Place() string {
	switch {
	case t.Progress > 0:
		return "Being read"
	case t.Ahead > 0:
		return "In the queue, behind " + count(t.Ahead, "other trace", "other traces")
	}
	return "Being read, or about to be"
}

func (s *Site) showTraces(w http.ResponseWriter, r *http.Request) (err error) {
	p := tracesPage{frame: s.frame(w, r, "traces", "Trace a leak"), Pager: pagerOf(r), Limit: s.MaxUpload}
	if p.Titles, err = s.ledger.Titles(r.Context()); err != nil {
		return err
	}
	traces, err := s.ledger.FindTraces(r.Context(), p.Pager.Search, p.Pager.skip(tracesInPage), tracesInPage+1)
	if err != nil {
		return err
	}
	for _, t := range traces[:min(len(traces), tracesInPage)] {
		if p.Traces = append(p.Traces, traceRow{t}); t.State == ledger.Pending {
			p.Reload = refreshSeconds
		}
	}
	p.Pager.filled(tracesInPage, len(p.Traces), len(traces) > tracesInPage)
	s.render(w, http.StatusOK, "traces.html", p)
	return nil
}

func (s *Site) startTrace(w http.ResponseWriter, r *http.Request) error {
	u, err := s.receive(w, r, s.MaxUpload)
	if err != nil {
		return err
	}
	defer u.discard()
	if len(u.files) == 0 {
		return errors.New("choose the leaked file")
	}
	t, err := s.ledger.StartTrace(r.Context(), u.files, u.fields.Get("title"))
	if err != nil {
		return err
	}
	u.accepted()
	return s.redirect(w, r, "/traces/"+t.ID, flash{})
}
