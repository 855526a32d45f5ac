package pages

import (
	"bytes"
	"errors"
	"html/template"
	"io/fs"
	"math"
	"net/http"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/expiry"
	"github.com/cyclemark/cyclemark/internal/odds"
	"github.com/cyclemark/cyclemark/internal/timecode"
	"github.com/cyclemark/cyclemark/ledger"
)

// frame is what every page has.
type frame struct {
	Heading string
	Owner   bool
	// Section is the entry of the menu under which the page lies.
	Section string
	// Reload is the seconds after which the page has more to say, or zero.
	Reload int
	// Done tells what the last form has done.
	Done    string
	Problem string
	Notes   []string
}

// refreshSeconds is the Reload of a page that shows work under way.
const refreshSeconds = 2

// view is the data of a page, which embeds a frame.
type view interface{ framed() }

func (frame) framed() {}

// frame returns that of an owner's page, with the flash that was left for it.
func (s *Site) frame(w http.ResponseWriter, r *http.Request, section, heading string) frame {
	said := s.takeFlash(w, r)
	return frame{Heading: heading, Owner: true, Section: section, Done: said.Done, Notes: said.Notes}
}

func helpers() template.FuncMap {
	return template.FuncMap{
		"length":  timecode.Whole,
		"when":    func(t time.Time) string { return t.UTC().Format("2 Jan 2006, 15:04 UTC") },
		"instant": func(t time.Time) string { return t.UTC().Format(time.RFC3339) },
		"expiry":  expiry.Format,
		"count":   count,
		"counted": counted,
		"size":    func(bytes int64) string { return humanize.Bytes(uint64(bytes)) },
		"percent": percent,
		"remark":  remark,
		"odds":    func(chance float64) string { return odds.Words(math.Log(chance)) },
	}
}

func (s *Site) render(w http.ResponseWriter, status int, name string, data view) {
	var page bytes.Buffer
	if err := s.pages.ExecuteTemplate(&page, name, data); err != nil {
		s.Log.Error("a page cannot be written", "error", err)
		http.Error(w, "The page cannot be written.", http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, _ = w.Write(page.Bytes()) // the client has gone
}

// message is a page for anyone.
func (s *Site) message(w http.ResponseWriter, status int, heading, text string) {
	s.render(w, status, "message.html", frame{Heading: heading, Notes: []string{text}})
}

// mistake is the owner's, and no fault of the server's even in a GET.
type mistake string

func (m mistake) Error() string { return string(m) }

// statusOf is for an error that the owner is shown.
func statusOf(r *http.Request, err error) int {
	_, mistaken := errors.AsType[mistake](err)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return http.StatusRequestEntityTooLarge
	} else if errors.Is(err, ledger.ErrNotFound) || errors.Is(err, fs.ErrNotExist) {
		return http.StatusNotFound
	} else if r.Method != http.MethodPost && !mistaken {
		return http.StatusInternalServerError
	}
	return http.StatusUnprocessableEntity
}
