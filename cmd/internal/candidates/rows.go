package candidates

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/table"
)

// reader finds the entries among a table's rows.
type reader struct {
	entries  []entry
	warnings []string
	headed   bool
}

func role(key string) string {
	switch key {
	case "payload", "payloads", "hex", "payloadhex", "hexpayload", "copy", "copyid":
		return "payload"
	case "text", "payloadtext", "textid":
		return "text"
	case "id", "ids", "candidate", "candidates", "watermark", "watermarkid":
		return "id"
	case "name", "names", "fullname", "recipient", "recipientname":
		return "name"
	case "email", "emailaddress":
		return "email"
	}
	return ""
}

func hasIDs(h table.Header) bool {
	return max(h.Column("payload"), h.Column("text"), h.Column("id")) >= 0
}

func (r *reader) readColumns(h table.Header) error {
	r.headed = true
	for _, row := range h.Above {
		if slices.ContainsFunc(row.Cells, func(cell string) bool { return formOf(cell) == hex }) {
			return fmt.Errorf("line %d: a payload stands above the header on line %d; move the header to the top", row.Line, h.Line)
		}
	}
	if len(h.Above) > 0 && len(h.Cells) == 1 {
		r.warnings = append(r.warnings, fmt.Sprintf("line %d was taken for the header, and all above it for a title", h.Line))
	}
	payload, text, id := h.Column("payload"), h.Column("text"), h.Column("id")
	if max(payload, text) >= 0 {
		id = -1 // beside those, it numbers the rows
	}
	var without []int
	for _, row := range h.Below {
		row, err := h.Align(row)
		if err != nil {
			return fmt.Errorf("line %d: %w", row.Line, cmp.Or(mangled(splitNumber(row.Text)), err))
		}
		e := entry{line: row.Line, name: strings.Join(strings.Fields(cmp.Or(row.Cell(h.Column("name")), row.Cell(h.Column("email")))), " ")}
		switch {
		case row.Cell(payload) != "":
			e.id, e.form = row.Cell(payload), hex
		case row.Cell(text) != "":
			e.id, e.form = row.Cell(text), plainText
		case row.Cell(id) != "":
			e.id, e.form = row.Cell(id), formOf(row.Cell(id))
		default:
			without = append(without, row.Line)
			continue
		}
		r.entries = append(r.entries, e)
	}
	if len(without) > 0 {
		r.warnings = append(r.warnings, fmt.Sprintf("rows without a payload were left out: %d, the first on line %d", len(without), without[0]))
	}
	return nil
}

// readLines reads a list without a header.
func (r *reader) readLines(rows []table.Row) error {
	title := titleRows(rows)
	if title > 0 {
		r.warnings = append(r.warnings, fmt.Sprintf("all above line %d was taken for a title", rows[title].Line))
	}
	r.entries = make([]entry, 0, len(rows))
	for _, row := range rows[title:] {
		cells := row.Filled()
		if len(cells) == 1 {
			r.entries = append(r.entries, entry{line: row.Line, id: cells[0], form: formOf(cells[0])})
			continue
		}
		if err := mangled(splitNumber(row.Text)); err != nil {
			return fmt.Errorf("line %d: %w", row.Line, err)
		}
		var ids, others []string
		for _, cell := range cells {
			if formOf(cell) == hex {
				ids = append(ids, cell)
			} else {
				others = append(others, cell)
			}
		}
		if len(others) > 0 && len(cells) > 2 || len(ids) == 0 {
			return fmt.Errorf("line %d: %.80q has several cells, and no header says which is the payload; add a first line that names the columns: payload or text, and name",
				row.Line, row.Text)
		}
		for _, id := range ids {
			r.entries = append(r.entries, entry{line: row.Line, id: id, form: hex, name: strings.Join(others, "")})
		}
	}
	return nil
}

// titleRows counts the rows of several words above a list in hexadecimal. Above a
// list of text, nothing tells a title from an entry.
func titleRows(rows []table.Row) int {
	hasHex := func(r table.Row) bool {
		return slices.ContainsFunc(r.Cells, func(cell string) bool { return formOf(cell).isDigits() })
	}
	first := slices.IndexFunc(rows, func(r table.Row) bool {
		return slices.ContainsFunc(r.Cells, func(cell string) bool { f := formOf(cell); return f == hex || f == nearHex }) ||
			len(r.Filled()) == 1 && !strings.Contains(r.Filled()[0], " ")
	})
	if first <= 0 || slices.ContainsFunc(rows[first:], func(r table.Row) bool { return !hasHex(r) }) {
		return 0
	}
	return first
}
