package pages

import (
	"bytes"
	"fmt"
	"net/http"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/ledger"
)

type tracePage struct {
	frame
	Trace traceRow
	// TitleIDs is by name.
	TitleIDs map[string]string
}

func (s *Site) showTrace(w http.ResponseWriter, r *http.Request) error {
	t, err := s.ledger.KeptTrace(r.Context(), r.PathValue("trace"))
	if err != nil {
		return err
	}
	p := tracePage{frame: s.frame(w, r, "traces", traceRow{t}.Name()), Trace: traceRow{t}}
	for _, warning := range t.Warnings {
		p.Notes = append(p.Notes, remark(warning))
	}
	for _, in := range t.Inherited {
		p.Notes = append(p.Notes, remark(listing.Explain(in)))
	}
	if t.State == ledger.Pending {
		p.Reload = refreshSeconds
	} else {
		p.TitleIDs, _ = s.titleIDs(r.Context()) // the outcome is worth showing without them
	}
	s.render(w, http.StatusOK, "trace.html", p)
	return nil
}

func (s *Site) showReport(w http.ResponseWriter, r *http.Request) error {
	t, err := s.ledger.KeptTrace(r.Context(), r.PathValue("trace"))
	if err != nil {
		return err
	}
	var page bytes.Buffer
	if err := t.WriteReport(r.Context(), &page); err != nil {
		return err
	}
	if r.URL.Query().Has("download") {
		attach(w, fmt.Sprintf("report-%s.html", t.ID))
	}
	w.Header().Set("Content-Security-Policy", "default-src 'none'; img-src data:; style-src 'unsafe-inline'; form-action 'none'; frame-ancestors 'none'; base-uri 'none'")
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, _ = w.Write(page.Bytes()) // the client has gone
	return nil
}

func (s *Site) exportEvidence(w http.ResponseWriter, r *http.Request) error {
	t, err := s.ledger.KeptTrace(r.Context(), r.PathValue("trace"))
	if err != nil {
		return err
	}
	var archive bytes.Buffer
	if err := t.WriteEvidence(r.Context(), &archive); err != nil {
		return err
	}
	attach(w, fmt.Sprintf("evidence-%s.zip", t.ID))
	w.Header().Set("Content-Type", "application/zip")
	_, _ = w.Write(archive.Bytes()) // the client has gone
	return nil
}

func (s *Site) traceAgain(w http.ResponseWriter, r *http.Request) error {
	form, err := readForm(w, r)
	if err != nil {
		return err
	}
	t, err := s.ledger.TraceAgain(r.Context(), r.PathValue("trace"), form.Get("title"))
	if err != nil {
		return err
	}
	return s.redirect(w, r, "/traces/"+t.ID, flash{})
}

func (s *Site) askToDeleteTrace(w http.ResponseWriter, r *http.Request) error {
	t, err := s.ledger.KeptTrace(r.Context(), r.PathValue("trace"))
	if err == nil {
		path := "/traces/" + t.ID
		s.render(w, http.StatusOK, "question.html", questionPage{
			frame: s.frame(w, r, "traces", "Delete this trace?"), Scope: scope{Name: traceRow{t}.Name(), Path: path, Back: path}, Button: "Delete",
			Effects: []string{"Its result and its report are deleted from the server, and so are its files, unless another trace has them. This cannot be undone."},
		})
	}
	return err
}

func (s *Site) deleteTrace(w http.ResponseWriter, r *http.Request) error {
	if err := s.ledger.DeleteTrace(r.Context(), r.PathValue("trace")); err != nil {
		return err
	}
	return s.redirect(w, r, "/traces", flash{Done: "The trace was deleted."})
}
