package pages

import (
	"bytes"
	"errors"
	"fmt"
	"html/template"
	"io/fs"
	"math"
	"net/http"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/cyclemark/cyclemark/internal/timecode"
	"github.com/cyclemark/cyclemark/ledger"
)

// frame is what every page has.
type frame struct {
	Heading string
	Owner   bool
	// Reload is the seconds after which the page has more to say, or zero.
	Reload  int
	Problem string
	Notes   []string
}

// view is the data of a page, which embeds a frame.
type view interface{ framed() }

func (frame) framed() {}

func helpers() template.FuncMap {
	return template.FuncMap{
		"id": titleID,
		"length": func(seconds float64) string {
			clock := timecode.Format(math.Round(seconds))
			return clock[:len(clock)-3]
		},
		"when":  func(t time.Time) string { return t.UTC().Format("2 Jan 2006, 15:04 UTC") },
		"count": count,
		"done":  func(t ledger.Title) string { return fmt.Sprintf("%.2f", float64(t.Jobs)-t.JobsLeft) },
		"odds":  func(chance float64) float64 { return math.Floor(-math.Log10(chance) + 1e-9) },
	}
}

// count returns "1 person" or "2,000 people".
func count(n int, one, many string) string {
	if n == 1 {
		many = one
	}
	return strings.TrimSpace(message.NewPrinter(language.English).Sprintf("%d %s", n, many))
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

// statusOf is for an error that the owner is shown.
func statusOf(r *http.Request, err error) int {
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return http.StatusRequestEntityTooLarge
	} else if errors.Is(err, ledger.ErrNotFound) || errors.Is(err, fs.ErrNotExist) {
		return http.StatusNotFound
	} else if r.Method != http.MethodPost {
		return http.StatusInternalServerError
	}
	return http.StatusUnprocessableEntity
}

func sentence(err error) string {
	if limit, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return fmt.Sprintf("The upload is larger than %.3g GB, which is the limit.", float64(limit.Limit)/1e9)
	}
	text := err.Error()
	if word, _, _ := strings.Cut(text, " "); !strings.ContainsAny(word, ".:") { // a file's name stays as it is
		first, size := utf8.DecodeRuneInString(text)
		text = string(unicode.ToUpper(first)) + text[size:]
	}
	return strings.TrimSuffix(text, ".") + "."
}
