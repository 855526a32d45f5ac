// Package listing writes copies and traces as CSV and JSON, alike for the command, the pages and the API.
package listing

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/internal/table"
	"github.com/cyclemark/cyclemark/ledger"
)

// CSV says how a table is written.
type CSV struct {
	// Site goes before each link in the column url. With WholeLinks it does in the column link too.
	Site       string
	WholeLinks bool
	// Excel begins with a byte order mark, without which Excel misreads accents.
	Excel bool
}

// Write writes a header, and a row for each copy, with the other columns of their lists last.
// No cell is a formula, and an ID begins with 0x so that none is taken for a number.
func (o CSV) Write(w io.Writer, copies []ledger.Copy) error {
	if o.Excel {
		if _, err := io.WriteString(w, "\ufeff"); err != nil {
			return err
		}
	}
	header := strings.Fields("title name email copy link file sha256 state issued first_opened last_opened revoked " +
		"status url collection collection_url session expires sent watched")
	var others []string
	for _, c := range copies {
		for _, column := range c.Columns {
			if !slices.Contains(others, column.Name) {
				others = append(others, column.Name)
			}
		}
	}
	for _, name := range others {
		if slices.Contains(header, strings.ToLower(name)) {
			name += " (from the list)"
		}
		header = append(header, table.Escape(name))
	}
	out := csv.NewWriter(w)
	out.UseCRLF = o.Excel
	_ = out.Write(header) // Error reports it
	for _, c := range copies {
		_ = out.Write(o.row(c, others))
	}
	out.Flush()
	return out.Error()
}

func (o CSV) row(c ledger.Copy, others []string) []string {
	link := c.Link
	if o.WholeLinks {
		link = o.Site + link
	}
	row := []string{
		c.Title, c.Name, c.Email, "0x" + c.ID, link, c.File, c.SHA256, string(c.State), stamp(c.Issued), stamp(c.FirstOpened), stamp(c.LastOpened), stamp(c.Revoked),
		string(c.Status), whole(o.Site, c.Link), c.Collection, whole(o.Site, c.CollectionLink), c.Session, stamp(c.Expires), stamp(c.Sent),
		strconv.FormatFloat(c.Watched, 'f', 2, 64),
	}
	for _, name := range others {
		var value string
		if at := slices.IndexFunc(c.Columns, func(column ledger.Column) bool { return column.Name == name }); at >= 0 {
			value = c.Columns[at].Value
		}
		row = append(row, value)
	}
	for i, cell := range row {
		row[i] = table.Escape(cell)
	}
	return row
}

// whole returns "" if either part is missing.
func whole(site, path string) string {
	if site == "" || path == "" {
		return ""
	}
	return site + path
}

func stamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.RFC3339)
}
