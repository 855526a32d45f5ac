package pages

import (
	"mime"
	"net/http"
	"strings"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
)

func (s *Site) exportLinks(w http.ResponseWriter, r *http.Request, sc scope) error {
	selection, err := s.chosen(r, sc)
	if err != nil {
		return err
	}
	copies, err := s.ledger.Select(r.Context(), selection)
	if err != nil {
		return unquoted("the copy", err)
	}
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	attach(w, safeName(strings.ReplaceAll(sc.Name, "/", "-")+" links.csv"))
	_ = listing.CSV{Site: s.address(r.Host), WholeLinks: true, Excel: true}.Write(w, copies) // the client has gone
	return nil
}

func attach(w http.ResponseWriter, name string) {
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
}
