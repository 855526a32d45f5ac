package people

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/table"
	"github.com/cyclemark/cyclemark/ledger/internal/people/workbook"
)

// maxQuoted is how many lines are quoted for one reason. A filter may hide thousands.
const maxQuoted = 20

// reader gathers a list's people, and what is to be said about it.
type reader struct {
	entries  []Entry
	warnings []string
	// reasons holds each reason for a note once, and noted counts its lines.
	reasons []string
	noted   map[string]int
	// struck is a sheet's [workbook.Sheet.Struck].
	struck map[int][]int
}

func (r *reader) warn(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

// note warns of a row, and quotes it.
func (r *reader) note(row table.Row, reason string) {
	if r.noted == nil {
		r.noted = map[string]int{}
	}
	if r.noted[reason]++; r.noted[reason] == 1 {
		r.reasons = append(r.reasons, reason)
	}
	if r.noted[reason] <= maxQuoted {
		r.warn("line %d %s: %s", row.Line, reason, quote(row))
	}
}

func quote(row table.Row) string {
	const longest = 120
	text := []rune(Tidy(strings.Join(row.Filled(), ", ")))
	if len(text) > longest {
		text = append(text[:longest], '…')
	}
	return fmt.Sprintf("%q", string(text))
}

func (r *reader) allWarnings() []string {
	all := slices.Clone(r.warnings)
	for _, reason := range r.reasons {
		if more := r.noted[reason] - maxQuoted; more > 0 {
			all = append(all, fmt.Sprintf("the same holds for %d more: each %s", more, reason))
		}
	}
	return all
}

// add checks the people of a row, and keeps them.
func (r *reader) add(row table.Row, columns []Column, found ...Person) error {
	for _, p := range found {
		p, err := p.Clean()
		if err != nil {
			return err
		}
		if p.Email != "" && !knownEnding(p.Email) {
			r.note(row, "has an address with an unknown ending, which may be mistyped")
		}
		r.entries = append(r.entries, Entry{p, columns})
	}
	return nil
}

// ruled is a line drawn across a typed table.
var ruled = regexp.MustCompile(`^[-=_*:|+─\s]*[-=_*─]{3}[-=_*:|+─\s]*$`)

func (r *reader) readTable(t table.Table) error {
	r.warnings = append(r.warnings, t.Warnings...)
	for _, row := range t.Comments {
		r.note(row, "was taken for a comment, and left out")
	}
	t.Rows = slices.DeleteFunc(t.Rows, func(row table.Row) bool { return ruled.MatchString(row.Text) })
	header, ok := findHeader(t)
	if !ok {
		return r.readUnheaded(t.Rows)
	}
	for _, row := range header.Above {
		r.note(row, "stands above the header, and was left out")
	}
	if len(header.Cells) > 1 {
		return r.readColumns(header)
	}
	if len(header.Above) > 0 {
		r.note(header.Row, "was taken for the header")
	}
	return r.readTyped(header.Below, header.Column("email") < 0)
}

// eachRow calls read for each row, but for a total at the end.
func (r *reader) eachRow(rows []table.Row, read func(table.Row) error) error {
	for i, row := range rows {
		if i > 0 && i == len(rows)-1 && !hasAddress(row) && totalRow.MatchString(row.Filled()[0]) {
			r.note(row, "was taken for a total, and left out")
		} else if err := read(row); err != nil {
			return fmt.Errorf("line %d: %w", row.Line, err)
		}
	}
	return nil
}

var totalRow = regexp.MustCompile(`(?i)^((grand )?totals?|totale|totaal|summe|gesamt|count|итого|合計|合计)[\s:\d]*$`)

// shown reports whether the cells that say who a row is can be taken as they stand.
func (r *reader) shown(row table.Row, columns []int) (bool, error) {
	for _, column := range columns {
		if row.Cell(column) != "" && slices.Contains(r.struck[row.Line], column) {
			r.note(row, "is struck through, and was left out")
			return false, nil
		}
	}
	for _, column := range columns {
		if row.Cell(column) == workbook.NoValue {
			return false, fmt.Errorf("cell %s%d has a formula that was saved without its value; open the workbook in a spreadsheet program, let it calculate, and save it again",
				workbook.ColumnName(column), row.Line)
		}
	}
	return true, nil
}

// otherColumns returns a row's cells but the used ones. One with no heading is named
// by its letter.
func otherColumns(headings, row table.Row, used []int) (others []Column) {
	for column, cell := range row.Cells {
		if cell = Tidy(cell); cell != "" && cell != workbook.NoValue && !slices.Contains(used, column) {
			name := Tidy(headings.Cell(column))
			if name == "" {
				name = "Column " + workbook.ColumnName(column)
			}
			others = append(others, Column{name, cell})
		}
	}
	return others
}

func hasAddress(row table.Row) bool { return addressCell(row) >= 0 }

// addressCell returns the first column in which a row has an address, or -1.
func addressCell(row table.Row) int { return slices.IndexFunc(row.Cells, containsAddress) }
