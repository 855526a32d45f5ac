package people

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/table"
)

// readUnheaded reads a list in which no heading is known.
func (r *reader) readUnheaded(rows []table.Row) error {
	title := titleRows(rows)
	for _, row := range rows[:title] {
		if _, err := r.shown(row, allColumns(row)); err != nil {
			return fmt.Errorf("line %d: %w", row.Line, err)
		}
		for _, cell := range row.Filled() {
			if mistypedAddress(cell, true) {
				return fmt.Errorf(`line %d: %.80q looks like a mistyped e-mail address; mend it, or begin the line with "# " if it is a title`, row.Line, cell)
			}
		}
		r.note(row, "was taken for a title or a header, and left out")
	}
	return r.readTyped(rows[title:], false)
}

// titleRows counts the rows above a list of addresses that are no people: those
// that an empty line sets apart, or that end in a header of unknown words.
func titleRows(rows []table.Row) int {
	first := slices.IndexFunc(rows, hasAddress)
	if first <= 0 || slices.ContainsFunc(rows[first:], func(row table.Row) bool { return !hasAddress(row) }) {
		return 0
	}
	above, top := rows[first-1], rows[first]
	if top.Line > above.Line+1 || first == 1 && (strings.HasSuffix(above.Cell(0), ":") || personHeading.MatchString(table.Key(above.Text))) ||
		len(top.Cells) > 1 && above.Cell(max(addressCell(top), 1)) != "" && !strings.Contains(above.Text, ", ") {
		return first
	}
	return 0
}

// habits is what the lines of a list have in common. A form that is a slip on one
// line is meant if every line has it.
type habits struct {
	// named lines stand under a heading such as "Name".
	named bool
	// addresses means that some line has one.
	addresses bool
	// tabular lines all have an address alone in one and the same column.
	tabular bool
	// small means that names are written without capitals.
	small bool
}

func findHabits(rows []table.Row, named bool) habits {
	h := habits{named: named, tabular: len(rows) > 1}
	var addresses, small int
	for _, row := range rows {
		at := addressCell(row)
		if h.tabular = h.tabular && at == addressCell(rows[0]) && isAddress(row.Cell(at)); at >= 0 {
			addresses++
		}
		if smallName.MatchString(row.Text) {
			small++
		}
	}
	h.addresses = addresses > 0
	h.small = 2*small > addresses && (small > 1 || len(rows) == 1 && len(rows[0].Cells) > 1)
	return h
}

var smallName = regexp.MustCompile(`^\s*\p{Ll}[^@<]*[\s,;|][^@\s<]+@`)

func (r *reader) readTyped(rows []table.Row, named bool) error {
	h := findHabits(rows, named)
	return r.eachRow(rows, func(row table.Row) error {
		used := personColumns(row)
		if ok, err := r.shown(row, used); !ok {
			return err
		}
		found, err := h.parse(row, used)
		if err != nil {
			return err
		}
		if h.addresses && found[0].Email == "" {
			r.note(row, "has no address, and was taken for a name")
		}
		return r.add(row, otherColumns(table.Row{}, row, append(used, numberColumns(row)...)), found...)
	})
}

func allColumns(row table.Row) (all []int) {
	for column, cell := range row.Cells {
		if cell != "" {
			all = append(all, column)
		}
	}
	return all
}

// numberColumns returns the cells that number the rows, which are no part of a name.
func numberColumns(row table.Row) []int {
	return slices.DeleteFunc(allColumns(row), func(column int) bool { return strings.Trim(row.Cells[column], "0123456789.") != "" })
}

// personColumns returns the cells that say who a row is. Beside one address, the name
// is the cells before it, or else the one after it.
func personColumns(row table.Row) []int {
	used, numbers := allColumns(row), numberColumns(row)
	if len(numbers) < len(used) {
		used = slices.DeleteFunc(used, func(column int) bool { _, found := slices.BinarySearch(numbers, column); return found })
	}
	holdsAddress := func(column int) bool { return containsAddress(row.Cells[column]) }
	at := slices.IndexFunc(used, holdsAddress)
	// What follows "Ana <ana@example.org>," is the next person, and no further column.
	if at >= 0 && !slices.ContainsFunc(used[at+1:], func(column int) bool { return strings.ContainsAny(row.Cells[column], "@<>") }) &&
		(!strings.HasSuffix(row.Cells[used[at]], ">") || strings.Contains(row.Text, "\t")) {
		return used[:min(max(at+1, 2), len(used))]
	}
	return used
}

// bullet is what stands before a line of a list, or of a message's header.
var bullet = regexp.MustCompile(`^(?:(?:[-*•·–>]|\d{1,6}[.)]|(?i:to|cc|bcc):)\s+)+`)

func (h habits) parse(row table.Row, used []int) ([]Person, error) {
	cells := make([]string, len(used))
	for i, column := range used {
		cells[i] = row.Cells[column]
	}
	cells[0] = bullet.ReplaceAllString(cells[0], "")
	gap := " "
	if strings.Contains(row.Text, ", ") {
		gap = ", "
	}
	found, err := parseText(strings.Join(cells, gap))
	if err != nil {
		return nil, err
	}
	line := strings.TrimSpace(row.Text)
	for _, p := range found {
		if err := h.check(line, p); err != nil {
			return nil, err
		}
	}
	if h.tabular {
		return found, nil
	}
	for _, name := range address.Split(quotation.ReplaceAllString(strings.Join(cells, ","), "name"), -1) {
		if plainlySeveral(name) {
			return nil, severalPeople(line)
		} else if !wholeCell(row) && perhapsSeveral(name) {
			return nil, fmt.Errorf("%w, or put one person's name in double quotes, or add a first line that names the columns", severalPeople(line))
		}
	}
	return found, nil
}

// check refuses a person of a line who looks like a slip of the hand.
func (h habits) check(line string, p Person) error {
	switch {
	case p.Email == "" && h.named:
		return checkNameCell(p.Name)
	case p.Email == "":
		if mistypedAddress(p.Name, h.addresses) {
			return notAddress(line, true)
		}
	case strings.Contains(line, `"`+p.Name+`"`):
	case swallowsAddress(p.Name):
		return notAddress(line, false)
	case !h.tabular && !strings.Contains(line, "<"+p.Email) && endsInDomain(p.Name):
		return notAddress(p.Name, true)
	case splitAddress(line, p, h.small):
		return fmt.Errorf("%.80q looks like an e-mail address with a gap in it; mend it, or write Name <address>", line)
	}
	return nil
}

var quotation = regexp.MustCompile(`"[^"]*"`)

// wholeCell reports whether a row's writer has set its first cell apart: by quotes, or
// in a spreadsheet.
func wholeCell(row table.Row) bool {
	return strings.HasPrefix(strings.TrimSpace(row.Text), `"`) || strings.Contains(row.Text, "\t")
}
