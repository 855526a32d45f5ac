package listing

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/ledger"
)

// LogEntry is the JSON of an entry of the log.
type LogEntry struct {
	Number  int64     `json:"number"`
	Time    time.Time `json:"time"`
	Actor   string    `json:"actor"`
	Action  string    `json:"action"`
	Title   string    `json:"title,omitempty"`
	Count   int       `json:"count,omitempty" doc:"How many of the title's copies it covers."`
	Copies  []string  `json:"copies,omitempty" doc:"The first five."`
	Subject string    `json:"subject,omitempty" doc:"A trace's id, a credential or a webhook."`
}

// NewLogEntry returns an entry's JSON.
func NewLogEntry(e ledger.LogEntry) LogEntry { return LogEntry(e) }

// Deed says in words what an entry's actor did.
func Deed(e ledger.LogEntry) string {
	copies := fmt.Sprintf("the copy %s of %q", strings.Join(e.Copies, ""), e.Title)
	if e.Count > 1 {
		copies = fmt.Sprintf("%d copies of %q: %s", e.Count, e.Title, strings.Join(e.Copies, ", "))
	}
	if e.Count > len(e.Copies) {
		copies += ", …"
	}
	switch {
	case e.Action == "traced" && e.Subject != "":
		return "started the trace " + e.Subject
	case e.Action == "traced" && e.Count == 0:
		return "traced a leak, which named nobody"
	case e.Action == "traced":
		return "traced a leak to " + copies
	case e.Action == "erased":
		return "erased the person of " + copies
	case e.Subject != "":
		copies = ""
	}
	return e.Action + " " + cmp.Or(copies, "the "+e.Subject)
}
