package people

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/cyclemark/cyclemark/internal/table"
)

// columns says where a table has its people. -1 is a column that it lacks.
type columns struct {
	name, first, middle, last, email int
	// spare holds further addresses, and display is Outlook's "Ana Ito (ana@example.org)".
	spare, display []int
}

var displayHeading = regexp.MustCompile(`^emaildisplayname$`)

func findColumns(h table.Header) columns {
	c := columns{
		name: h.Column("name"), first: h.Column("first"), middle: h.Column("middle"), last: h.Column("last"), email: h.Column("email"),
		spare: headed(h, spareHeading), display: headed(h, displayHeading),
	}
	if c.email < 0 {
		c.email = addressColumn(h.Below)
	}
	if max(c.name, c.first, c.last) >= 0 {
		return c
	}
	for _, column := range headed(h, personHeading) {
		// Under "Contact" there may as well be telephone numbers.
		if column != c.email && slices.ContainsFunc(h.Below, func(row table.Row) bool { return strings.ContainsFunc(row.Cell(column), unicode.IsLetter) }) {
			c.name = column
			break
		}
	}
	return c
}

// addressColumn returns the first of the columns with the most addresses, or -1.
func addressColumn(rows []table.Row) int {
	var counts []int
	for _, row := range rows {
		for column, cell := range row.Cells {
			if containsAddress(cell) {
				counts = append(counts, make([]int, max(column+1-len(counts), 0))...)
				counts[column]++
			}
		}
	}
	if len(counts) == 0 {
		return -1
	}
	return slices.Index(counts, slices.Max(counts))
}

func (r *reader) readColumns(h table.Header) error {
	c := findColumns(h)
	used := []int{c.name, c.first, c.middle, c.last, c.email}
	err := r.eachRow(h.Below, func(row table.Row) error {
		row, err := h.Align(row)
		if err != nil {
			return err
		}
		if ok, err := r.shown(row, used); !ok {
			return err
		}
		found, err := c.people(row, func(reason string) { r.note(row, reason) })
		if err != nil {
			return err
		}
		return r.add(row, otherColumns(h.Row, row, used), found...)
	})
	if len(r.entries) > 0 && !slices.ContainsFunc(r.entries, func(e Entry) bool { return e.Name != "" }) && max(c.name, c.first, c.last) < 0 {
		r.note(h.Row, `has no heading such as "Name", so people are known by address alone`)
	}
	return err
}

func (c columns) people(row table.Row, note func(reason string)) ([]Person, error) {
	name, cell := c.fullName(row), c.address(row, note)
	switch {
	case name == "" && cell == "":
		note("has neither a name nor an address, and was left out")
		return nil, nil
	case cell == "" && !containsAddress(name):
		if hasAddress(row) {
			note("has an address in another column, which was not used")
		}
		return []Person{{Name: name}}, checkNameCell(name)
	case cell == "":
		return parseText(name)
	}
	p, err := parseAddressCell(cell, name)
	if err != nil {
		return nil, err
	}
	if containsAddress(name) {
		again, err := parseText(name)
		switch {
		case err == nil && len(again) == 1 && strings.EqualFold(again[0].Email, p.Email):
			name = again[0].Name
		case strings.Contains(name, "\n"):
			return nil, fmt.Errorf("the name %.80q runs over several lines, with an address among them; look for a stray double quote", name)
		}
	}
	return []Person{{cmp.Or(name, p.Name), p.Email}}, nil
}

// exchange is an address that holds only inside an organisation's Exchange server.
var exchange = regexp.MustCompile(`(?i)^(ex:)?/o=`)

// address returns the cell that has a row's address, or "".
func (c columns) address(row table.Row, note func(reason string)) string {
	cell := row.Cell(c.email)
	internal := exchange.MatchString(cell)
	if internal {
		for _, column := range c.display {
			if found, err := parseText(row.Cell(column)); err == nil && len(found) == 1 && found[0].Email != "" {
				return found[0].Email
			}
		}
	}
	if internal || cell == "" || placeholder(cell) {
		cell = ""
		if at := slices.IndexFunc(c.spare, func(column int) bool { return containsAddress(row.Cell(column)) }); at >= 0 {
			cell = row.Cell(c.spare[at])
		} else if internal {
			note("has only an Exchange address, to which no mail can be sent, and is known by name")
		}
	}
	cell, _, several := strings.Cut(cell, ":::") // as Google Contacts joins values
	if several {
		note("has several addresses, of which the first was taken")
	}
	return strings.TrimSpace(cell)
}

// fullName joins the columns of a name. Beside only a first name, "Name" is the
// last, as in German and French; beside only a last name it is the first.
func (c columns) fullName(row table.Row) string {
	name, first, last := row.Cell(c.name), row.Cell(c.first), row.Cell(c.last)
	for _, part := range []string{first, row.Cell(c.middle), last} {
		if name == "" && table.SpreadsheetError(part) {
			return part // to be refused
		}
	}
	words := " " + name + " "
	switch hasFirst, hasLast := c.first >= 0, c.last >= 0; {
	case hasFirst && !hasLast && !strings.Contains(words, " "+first+" "):
		last = name
	case hasLast && !hasFirst && !strings.Contains(words, " "+last+" "):
		first = name
	case name != "":
		return name
	}
	return Tidy(first + " " + row.Cell(c.middle) + " " + last)
}
