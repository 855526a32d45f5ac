package web

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/ledger"
)

const mostTraces = 100 // on the page

type tracesPage struct {
	frame
	Titles []ledger.Title
	Traces []outcome
	Limit  int64 // of an upload
}

type tracePage struct {
	frame
	Trace outcome
	// TitleIDs is by name.
	TitleIDs map[string]string
}

func (s *Site) showTraces(w http.ResponseWriter, r *http.Request) (err error) {
	p := tracesPage{frame: frame{Heading: "Trace a leak", Owner: true}, Limit: s.MaxUpload}
	if p.Titles, err = s.ledger.Titles(r.Context()); err != nil {
		return err
	}
	folders, _ := os.ReadDir(filepath.Join(s.ledger.Folder(), tracesArea)) // it is missing until the first
	for _, entry := range slices.Backward(folders[max(len(folders)-mostTraces, 0):]) {
		if o, err := s.outcome(entry.Name()); err == nil {
			p.Traces = append(p.Traces, o)
		}
	}
	s.render(w, http.StatusOK, "traces.html", p)
	return nil
}

func (s *Site) startTrace(w http.ResponseWriter, r *http.Request) error {
	u, err := s.receive(w, r, s.MaxUpload)
	if err != nil {
		return err
	}
	if len(u.files) == 0 {
		return u.refuse(errors.New("choose the leaked file"))
	}
	id, err := s.beginTrace(u)
	if err != nil {
		return u.refuse(err)
	}
	http.Redirect(w, r, "/traces/"+id, http.StatusSeeOther)
	return nil
}

func (s *Site) showTrace(w http.ResponseWriter, r *http.Request) error {
	o, err := s.outcome(r.PathValue("trace"))
	if err != nil {
		return err
	}
	p := tracePage{frame{Heading: strings.Join(o.Files, ", "), Owner: true, Notes: o.Warnings}, o, map[string]string{}}
	if o.Running {
		p.Reload = 5
	} else if titles, err := s.ledger.Titles(r.Context()); err == nil { // the outcome is worth showing without them
		for _, t := range titles {
			p.TitleIDs[t.Name] = titleID(t)
		}
	}
	s.render(w, http.StatusOK, "trace.html", p)
	return nil
}

func (s *Site) showReport(w http.ResponseWriter, r *http.Request) error {
	o, err := s.outcome(r.PathValue("trace"))
	if err != nil {
		return err
	}
	if r.URL.Query().Has("download") {
		attach(w, fmt.Sprintf("report-%s.html", o.ID))
	}
	w.Header().Set("Content-Security-Policy", "default-src 'none'; img-src data:; style-src 'unsafe-inline'; form-action 'none'; frame-ancestors 'none'; base-uri 'none'")
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	http.ServeFile(w, r, filepath.Join(o.folder, reportName))
	return nil
}

func (s *Site) deleteTrace(w http.ResponseWriter, r *http.Request) error {
	o, err := s.outcome(r.PathValue("trace"))
	if err == nil {
		err = os.RemoveAll(o.folder)
	}
	if err == nil {
		http.Redirect(w, r, "/traces", http.StatusSeeOther)
	}
	return err
}
