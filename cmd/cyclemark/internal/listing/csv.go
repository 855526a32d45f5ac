// Package listing writes copies as CSV, for the command and for the pages.
package listing

import (
	"encoding/csv"
	"io"
	"time"

	"github.com/cyclemark/cyclemark/internal/table"
	"github.com/cyclemark/cyclemark/ledger"
)

// WriteCSV writes a header, and a row for each copy. site goes before each link. No
// cell is a formula, and an ID begins with 0x so that none is taken for a number.
func WriteCSV(w io.Writer, copies []ledger.Copy, site string) error {
	out := csv.NewWriter(w)
	_ = out.Write([]string{"title", "name", "email", "copy", "link", "file", "sha256", "state", "issued", "first_opened", "last_opened", "revoked"})
	for _, c := range copies {
		row := []string{c.Title, c.Name, c.Email, "0x" + c.ID, site + c.Link, c.File, c.SHA256, string(c.State)}
		for i, cell := range row {
			row[i] = table.Escape(cell)
		}
		_ = out.Write(append(row, stamp(c.Issued), stamp(c.FirstOpened), stamp(c.LastOpened), stamp(c.Revoked))) // Error reports it
	}
	out.Flush()
	return out.Error()
}

func stamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.RFC3339)
}
