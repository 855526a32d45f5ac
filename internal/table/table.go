// Package table reads lists and tables as people save them: text or CSV, in any
// usual separator and encoding. docs/lists.md says what is accepted.
package table

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"unicode"
)

const (
	// maxTitleRows is how many rows may stand above a header.
	maxTitleRows = 20
	maxBytes     = 1 << 28
)

// Table is the rows of a file, without the empty ones.
type Table struct {
	Rows, Comments []Row
	// Warnings do not name the file.
	Warnings []string
}

// Add adds a row or a comment, as [NewRow] tells them apart.
func (t *Table) Add(line int, text string, cells []string) {
	if row, ok := NewRow(line, text, cells); ok {
		t.Rows = append(t.Rows, row)
	} else if len(row.Cells) > 0 {
		t.Comments = append(t.Comments, row)
	}
}

// Row is a row that has something in it.
type Row struct {
	Line int
	// Cells are trimmed, and the last is not empty.
	Cells []string
	// Text is the row's first line as it was written.
	Text string
}

// NewRow cleans cells in place. It reports false for an empty row, and for a
// comment, which begins with "# ".
func NewRow(line int, text string, cells []string) (Row, bool) {
	for i, cell := range cells {
		cells[i] = clean(cell)
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	comment := len(cells) > 0 && (strings.HasPrefix(cells[0], "# ") || cells[0] == "#" && len(cells) == 1)
	return Row{line, cells, text}, len(cells) > 0 && !comment
}

// Cell returns the cell of a column, or "" if the row has none.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Filled returns the cells that are not empty.
func (r Row) Filled() []string {
	if !slices.Contains(r.Cells, "") {
		return r.Cells
	}
	return slices.DeleteFunc(slices.Clone(r.Cells), func(cell string) bool { return cell == "" })
}

// SpreadsheetError reports whether a cell shows a formula that failed, or a
// column too narrow for its number.
func SpreadsheetError(cell string) bool {
	name, ok := strings.CutPrefix(cell, "#")
	return ok && name != "" && (name == "N/A" || name == "NV" || strings.Trim(name, "#") == "" ||
		name == strings.ToUpper(name) && strings.ContainsAny(name[len(name)-1:], "!?"))
}

// Exceeds reports whether there are more rows than limit entries, a header and a title fill.
func Exceeds(rows, limit int) bool { return rows > limit+maxTitleRows+1 }

// TooLong is the error for a list of more than limit entries.
func TooLong(limit int) error {
	return fmt.Errorf("it has more than %d entries, which is the limit; split it", limit)
}

// Load is [Read] for a file. Its errors do not name the file.
func Load(path string, limit int) (Table, error) {
	file, err := os.Open(path)
	if err != nil {
		return Table{}, cause(err)
	}
	defer file.Close() //nolint:errcheck // it was only read
	t, err := Read(file, limit)
	return t, cause(err)
}

func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

// Read reads a table. It stops with [TooLong] as soon as it [Exceeds] the limit;
// the exact count is the caller's.
func Read(r io.Reader, limit int) (Table, error) {
	var lines []Line
	var separator byte
	size := 0
	for line, err := range Lines(r) {
		if err != nil {
			return Table{}, err
		}
		if size += len(line.Text) + 1; size > maxBytes {
			return Table{}, fmt.Errorf("it is larger than %d MiB, which is the limit", maxBytes>>20)
		}
		if declared, ok := line.Separator(); ok {
			separator = declared
		} else if strings.Trim(line.Text, separators+" ") != "" && !strings.HasPrefix(line.Text, "```") { // as pasted from Markdown
			lines = append(lines, line)
		}
		if Exceeds(len(lines), limit) {
			return Table{}, TooLong(limit)
		}
	}
	t := Table{Rows: make([]Row, 0, len(lines))}
	if warning := DecodeLegacy(lines); warning != "" {
		t.Warnings = []string{warning}
	}
	if separator == 0 {
		separator = findSeparator(lines)
	}
	for len(lines) > 0 {
		cells, used := splitCells(lines, separator)
		t.Add(lines[0].Number, lines[0].Text, cells)
		lines = lines[used:]
	}
	return t, nil
}

// Header is the row that names a table's columns.
type Header struct {
	Row
	// Above holds the title rows, and Below the rows of data.
	Above, Below []Row
	roles        []string
}

// FindHeader returns the first of the top rows in which role knows the most cells.
// role is given a cell's [Key], and returns "" for one that it does not know.
func (t Table) FindHeader(role func(key string) string) (h Header, found bool) {
	most, at := 0, 0
	for i, row := range t.Rows[:min(len(t.Rows), maxTitleRows+1)] {
		roles, known := make([]string, len(row.Cells)), 0
		for column, cell := range row.Cells {
			if roles[column] = role(Key(cell)); roles[column] != "" {
				known++
			}
		}
		if known > most {
			h, most, at = Header{Row: row, Above: t.Rows[:i], roles: roles}, known, i
		}
	}
	if most == 0 {
		return Header{}, false
	}
	// Joined files and printed pages repeat the header.
	h.Below = slices.DeleteFunc(slices.Clone(t.Rows[at+1:]), func(r Row) bool { return slices.Equal(r.Cells, h.Cells) })
	return h, true
}

// Column returns the first column that has a role, or -1.
func (h Header) Column(role string) int { return slices.Index(h.roles, role) }

// Align returns a row of data with its cells under their columns. A separator
// that was typed without quotes is text if there is one column. Where there are
// several, nobody can tell which cell it belongs to, and that is an error.
func (h Header) Align(r Row) (Row, error) {
	switch {
	case len(r.Cells) <= len(h.Cells):
		return r, nil
	case len(h.Cells) == 1 && !strings.ContainsAny(h.Text, separators):
		return Row{r.Line, []string{clean(r.Text)}, r.Text}, nil
	}
	// A header that ends in separators has columns without a name.
	if unnamed := len(h.Text) - len(strings.TrimRight(h.Text, separators)); len(r.Cells) <= len(h.Cells)+unnamed {
		return r, nil
	}
	return r, fmt.Errorf("it has %d cells, and the header on line %d has %d; put a cell that holds the separator in double quotes",
		len(r.Cells), h.Line, len(h.Cells))
}

// Key returns a column's name in small letters and digits alone, without any
// remark in brackets, so that "E-Mail (work)" gives "email".
func Key(name string) string {
	name, _, _ = strings.Cut(name, "(")
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}
