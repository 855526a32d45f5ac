package pages

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/ledger"
)

const entriesAPage = 100

type logPage struct {
	frame
	Query   ledger.LogQuery
	Entries []logRow
	// Earlier is the Before of the next page, or zero.
	Earlier int64
}

type logRow struct{ ledger.LogEntry }

func (r logRow) Deed() string { return listing.Deed(r.LogEntry) }

func (s *Site) showLog(w http.ResponseWriter, r *http.Request) error {
	p := logPage{frame: s.frame(w, r, "settings", "Log"), Query: ledger.LogQuery{Copy: strings.TrimSpace(r.URL.Query().Get("copy")), Limit: entriesAPage + 1}}
	p.Query.Before, _ = strconv.ParseInt(r.URL.Query().Get("before"), 10, 64) // or else the first page
	entries, err := s.ledger.Log(r.Context(), p.Query)
	if err != nil && s.ledger.IsFault(r.Context(), err) {
		return err
	} else if err != nil {
		p.Problem = sentence(err)
	}
	if len(entries) > entriesAPage {
		entries, p.Earlier = entries[:entriesAPage], entries[entriesAPage-1].Number
	}
	for _, e := range entries {
		p.Entries = append(p.Entries, logRow{e})
	}
	s.render(w, http.StatusOK, "log.html", p)
	return nil
}
