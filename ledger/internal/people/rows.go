package people

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/table"
)

// emailColumn also matches Google Contacts' "E-mail 1 - Value".
var emailColumn = regexp.MustCompile(`^(work|primary|contact|recipient|your|adresse|business)?e?mails?(add?ress?(es?)?)?(1|1value)?$`)

var totalRow = regexp.MustCompile(`(?i)^((grand )?totals?|totale|totaal|summe|gesamt|count|итого|合計|合计)[\s:\d]*$`)

func role(key string) string {
	switch key {
	case "name", "names", "fullname", "yourname", "displayname", "contactname", "recipient", "recipients", "recipientname", "person",
		"nom", "nomcomplet", "nombre", "nombrecompleto", "nome", "naam", "namn", "navn", "имя", "фио", "名前", "氏名", "姓名", "이름":
		return "name"
	case "first", "firstname", "givenname", "forename", "fname", "vorname", "prénom", "prenom", "voornaam", "förnamn", "fornavn", "imię":
		return "first"
	case "middlename", "tussenvoegsel":
		return "middle"
	case "last", "lastname", "surname", "familyname", "lname", "nachname", "familienname", "nomdefamille", "apellido", "apellidos",
		"cognome", "sobrenome", "achternaam", "efternamn", "etternavn", "nazwisko", "фамилия":
		return "last"
	case "courriel", "correo", "correoelectrónico", "epost", "почта", "メール", "メールアドレス", "邮箱", "이메일":
		return "email"
	}
	if emailColumn.MatchString(key) {
		return "email"
	}
	return ""
}

// reader finds the people among a table's rows.
type reader struct {
	people   []Entry
	warnings []string
}

func (r *reader) warn(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

func (r *reader) read(t table.Table) error {
	header, ok := t.FindHeader(role)
	switch {
	case !ok || hasAddress(header.Row):
		title := titleRows(t.Rows)
		if title > 0 {
			r.warn("all above line %d was taken for a title or a header", t.Rows[title].Line)
		}
		return r.readRows(t.Rows[title:], parseRow)
	case len(header.Cells) > 1:
		return r.readColumns(header)
	case len(header.Above) > 0:
		r.warn("line %d was taken for the header, and all above it for a title", header.Line)
	}
	return r.readRows(header.Below, parseRow)
}

func (r *reader) readRows(rows []table.Row, parse func(table.Row) ([]Person, error)) error {
	for _, row := range rows {
		found, err := parse(row)
		for i := 0; err == nil && i < len(found); i++ {
			found[i], err = found[i].Clean()
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", row.Line, err)
		}
		for _, p := range found {
			r.people = append(r.people, Entry{Person: p})
		}
	}
	return nil
}

func (r *reader) readColumns(h table.Header) error {
	email := h.Column("email")
	if email < 0 {
		email = addressColumn(h.Below)
	}
	if at := slices.IndexFunc(h.Above, hasAddress); at >= 0 {
		r.warn("line %d stands above the header, and was left out", h.Above[at].Line)
	}
	return r.readRows(h.Below, func(row table.Row) ([]Person, error) {
		row, err := h.Align(row)
		if err != nil {
			return nil, err
		}
		name, cell := fullName(h, row), row.Cell(email)
		if slices.Contains([]string{"-", "–", "n/a", "na", "none", "null", "?"}, strings.ToLower(cell)) {
			cell = ""
		}
		switch {
		case name == "" && cell == "":
			r.warn("line %d has neither a name nor an address, and was left out", row.Line)
			return nil, nil
		case cell == "" && row.Line == h.Below[len(h.Below)-1].Line && totalRow.MatchString(name):
			r.warn("line %d was taken for a total, and left out", row.Line)
			return nil, nil
		case cell == "" || cell == name:
			return parseText(name)
		case !address.MatchString(cell):
			return []Person{{name, cell}}, nil // to be refused
		}
		found, err := parseText(cell)
		if err != nil || len(found) > 1 {
			return nil, severalError(cell)
		}
		return []Person{{cmp.Or(name, found[0].Name), found[0].Email}}, nil
	})
}

// fullName joins the columns of a name. Beside only a first name, "Name" is the
// last, as in German and French; beside only a last name it is the first.
func fullName(h table.Header, row table.Row) string {
	cell := func(role string) string { return row.Cell(h.Column(role)) }
	name, first, last := cell("name"), cell("first"), cell("last")
	words := " " + name + " "
	switch hasFirst, hasLast := h.Column("first") >= 0, h.Column("last") >= 0; {
	case hasFirst && !hasLast && !strings.Contains(words, " "+first+" "):
		last = name
	case hasLast && !hasFirst && !strings.Contains(words, " "+last+" "):
		first = name
	case name != "":
		return name
	}
	return Tidy(first + " " + cell("middle") + " " + last)
}

func hasAddress(row table.Row) bool { return slices.ContainsFunc(row.Cells, address.MatchString) }

// addressColumn returns the column of the first address, or -1.
func addressColumn(rows []table.Row) int {
	for _, row := range rows {
		if column := slices.IndexFunc(row.Cells, address.MatchString); column >= 0 {
			return column
		}
	}
	return -1
}

// parseRow reads a row that has no header. Beside one bare address, the name is
// the cells before it, or else the one after it. Numbers are no part of a name.
func parseRow(row table.Row) ([]Person, error) {
	cells := row.Filled()
	if len(cells) > 1 {
		cells = slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return strings.Trim(cell, "0123456789.") == "" })
	}
	gap := " "
	if strings.Contains(row.Text, ", ") {
		gap = ", "
	}
	at := slices.IndexFunc(cells, address.MatchString)
	if at >= 0 && !slices.ContainsFunc(cells[at+1:], address.MatchString) {
		cells = cells[:min(max(at+1, 2), len(cells))]
	}
	return parseText(strings.Join(cells, gap))
}

// titleRows counts the rows above a list of addresses that are no people: those
// that an empty line sets apart, or that end in a header of unknown words.
func titleRows(rows []table.Row) int {
	first := slices.IndexFunc(rows, hasAddress)
	if first <= 0 || slices.ContainsFunc(rows[first:], func(row table.Row) bool { return !hasAddress(row) }) {
		return 0
	}
	above, top := rows[first-1], rows[first]
	if top.Line > above.Line+1 || above.Cell(max(addressColumn(rows), 1)) != "" && !strings.Contains(above.Text, ", ") {
		return first
	}
	return 0
}
