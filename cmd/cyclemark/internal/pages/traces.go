package pages

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/ledger"
)

const mostTraces = 100 // on the page

type tracesPage struct {
	frame
	Titles []ledger.Title
	Traces []ledger.KeptTrace
	Limit  int64 // of an upload
}

type tracePage struct {
	frame
	Trace ledger.KeptTrace
	// TitleIDs is by name.
	TitleIDs map[string]string
}

func (s *Site) showTraces(w http.ResponseWriter, r *http.Request) (err error) {
	p := tracesPage{frame: frame{Heading: "Trace a leak", Owner: true}, Limit: s.MaxUpload}
	if p.Titles, err = s.ledger.Titles(r.Context()); err != nil {
		return err
	}
	if p.Traces, err = s.ledger.KeptTraces(r.Context(), 0, mostTraces); err != nil {
		return err
	}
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
	var files []ledger.Upload
	for _, path := range u.files {
		files = append(files, ledger.Upload{Path: path})
	}
	t, err := s.ledger.StartTrace(r.Context(), files, u.fields["title"])
	if err != nil {
		return u.refuse(err)
	}
	http.Redirect(w, r, "/traces/"+t.ID, http.StatusSeeOther)
	return nil
}

func (s *Site) showTrace(w http.ResponseWriter, r *http.Request) error {
	o, err := s.ledger.KeptTrace(r.Context(), r.PathValue("trace"))
	if err != nil {
		return err
	}
	p := tracePage{frame{Heading: strings.Join(o.Files, ", "), Owner: true, Notes: o.Warnings}, o, map[string]string{}}
	for _, in := range o.Inherited {
		p.Notes = append(p.Notes, sentence(errors.New(listing.Explain(in))))
	}
	if o.State == ledger.Pending {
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
	o, err := s.ledger.KeptTrace(r.Context(), r.PathValue("trace"))
	if err != nil {
		return err
	}
	var page bytes.Buffer
	if err := o.WriteReport(r.Context(), &page); err != nil {
		return err
	}
	if r.URL.Query().Has("download") {
		attach(w, fmt.Sprintf("report-%s.html", o.ID))
	}
	w.Header().Set("Content-Security-Policy", "default-src 'none'; img-src data:; style-src 'unsafe-inline'; form-action 'none'; frame-ancestors 'none'; base-uri 'none'")
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, _ = w.Write(page.Bytes()) // the client has gone
	return nil
}

func (s *Site) deleteTrace(w http.ResponseWriter, r *http.Request) error {
	err := s.ledger.DeleteTrace(r.Context(), r.PathValue("trace"))
	if err == nil {
		http.Redirect(w, r, "/traces", http.StatusSeeOther)
	}
	return err
}
