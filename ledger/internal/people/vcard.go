package people

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"mime/quotedprintable"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/cyclemark/cyclemark/internal/table"
)

// This reads vCard 2.1, 3.0 (RFC 2426) and 4.0 (RFC 6350). Phones and Outlook export
// 2.1, whose quoted-printable text emersion/go-vcard does not read.

// property is one unfolded line of a card, such as item1.EMAIL;type=pref:ana@example.org.
type property struct {
	line                    int
	name, parameters, value string // the first two in capitals
}

var (
	propertyLine = regexp.MustCompile(`^(?:[\w-]+\.)?([\w-]+)((?:;(?:"[^"]*"|[^:"])*)?):`)
	charset      = regexp.MustCompile(`;CHARSET="?([\w-]+)`)
	preference   = regexp.MustCompile(`[;,="]PREF(?:=(\d+))?\b`)
)

func (r *reader) readCards(data []byte) error {
	properties, err := r.properties(data)
	if err != nil {
		return err
	}
	for len(properties) > 0 {
		begin := properties[0]
		end := slices.IndexFunc(properties[1:], func(p property) bool { return p.name == "END" || p.name == "BEGIN" }) + 1
		switch {
		case begin.name != "BEGIN":
			return fmt.Errorf("line %d: it stands outside any card; export the contacts again", begin.line)
		case end == 0 || properties[end].name != "END":
			return fmt.Errorf("line %d: this card has no END:VCARD, so the file may be cut short; export the contacts again", begin.line)
		}
		if err := r.readCard(begin.line, properties[1:end]); err != nil {
			return fmt.Errorf("the card on line %d: %w", begin.line, err)
		}
		properties = properties[end+1:]
	}
	return nil
}

func (r *reader) readCard(line int, card []property) error {
	values := map[string]string{}
	var emails []property
	for _, p := range card {
		if p.name == "EMAIL" && strings.TrimSpace(p.value) != "" {
			emails = append(emails, p)
		} else if values[p.name] == "" {
			values[p.name] = p.value
		}
	}
	slices.SortStableFunc(emails, func(a, b property) int { return cmp.Compare(a.rank(), b.rank()) })
	parts := append(components(values["N"]), "", "") // family, given, middle
	name := cmp.Or(unescaped(values["FN"], ";"), Tidy(parts[1]+" "+parts[2]+" "+parts[0]))
	row := table.Row{Line: line, Cells: []string{name}}
	var addresses []string
	for _, p := range emails {
		address := unescaped(p.value, ";")
		if row.Cells = append(row.Cells, address); !exchange.MatchString(address) {
			addresses = append(addresses, address)
		}
	}
	var others []Column
	for _, c := range []Column{{"Organization", unescaped(values["ORG"], ", ")}, {"Title", unescaped(values["TITLE"], ";")}} {
		if c.Value != "" {
			others, row.Cells = append(others, c), append(row.Cells, c.Value)
		}
	}
	switch {
	case strings.EqualFold(cmp.Or(values["KIND"], values["X-ADDRESSBOOKSERVER-KIND"]), "group"):
		r.note(row, "begins the card of a group, which was left out")
		return nil
	case name == "" && len(addresses) == 0:
		r.note(row, "begins a card with neither a name nor an address, which was left out")
		return nil
	case len(addresses) == 0:
		r.note(row, "begins a card with no address to which mail can be sent")
		return r.add(row, others, Person{Name: name})
	case len(addresses) > 1:
		r.note(row, "begins a card with several addresses, of which the first here was taken")
	}
	p, err := parseAddressCell(addresses[0], name)
	if err != nil {
		return err
	}
	if !strings.EqualFold(name, p.Email) {
		p.Name = name
	}
	return r.add(row, others, p)
}

// rank is lowest for the address that a card prefers.
func (p property) rank() int {
	match := preference.FindStringSubmatch(p.parameters)
	if match == nil {
		return 101 // PREF runs from 1 to 100
	}
	rank, _ := strconv.Atoi(match[1]) // 0 for the bare word
	return rank
}

// components splits a value at its semicolons, and undoes the escapes by backslash.
func components(value string) (parts []string) {
	var part strings.Builder
	for i := 0; i < len(value); i++ {
		switch c := value[i]; {
		case c == ';':
			parts = append(parts, part.String())
			part.Reset()
		case c == '\\' && i+1 < len(value):
			if i++; value[i] == 'n' || value[i] == 'N' {
				part.WriteByte(' ')
			} else {
				part.WriteByte(value[i])
			}
		default:
			part.WriteByte(c)
		}
	}
	return append(parts, part.String())
}

func unescaped(value, gap string) string {
	return Tidy(strings.Join(slices.DeleteFunc(components(value), func(part string) bool { return part == "" }), gap))
}

// properties returns the properties that a list needs, with their values in UTF-8.
func (r *reader) properties(data []byte) ([]property, error) {
	var kept []property
	var value []byte // of the last that was kept
	var keeping, printable, softBreak bool
	finish := func() {
		if keeping {
			last := &kept[len(kept)-1]
			last.value = decodeValue(value, last.parameters)
		}
	}
	for line, err := range table.Lines(bytes.NewReader(data)) {
		if err != nil {
			return nil, err
		}
		text := line.Text
		switch match := propertyLine.FindStringSubmatch(text); {
		case softBreak:
			value = append(value[:len(value)-1], text...)
		case strings.HasPrefix(text, " "), strings.HasPrefix(text, "\t"):
			value = append(value, text[1:]...)
		case match != nil:
			finish()
			p := property{line: line.Number, name: strings.ToUpper(match[1]), parameters: strings.ToUpper(match[2])}
			value, printable = append(value[:0], text[len(match[0]):]...), strings.Contains(p.parameters, "QUOTED-PRINTABLE")
			if keeping = slices.Contains(strings.Fields("BEGIN END FN N EMAIL ORG TITLE KIND X-ADDRESSBOOKSERVER-KIND"), p.name); keeping {
				kept = append(kept, p)
			}
		case strings.Contains(text, "@") || keeping && strings.TrimSpace(text) != "":
			r.note(table.Row{Line: line.Number, Cells: []string{text}}, "is no part of a card, and was left out")
		}
		softBreak = printable && strings.HasSuffix(text, "=") && bytes.HasSuffix(value, []byte("="))
	}
	finish()
	lines := make([]table.Line, len(kept))
	for i, p := range kept {
		lines[i] = table.Line{Number: p.line, Text: p.value}
	}
	if warning := table.DecodeLegacy(lines); warning != "" {
		r.warnings = append(r.warnings, warning)
	}
	for i := range kept {
		kept[i].value = lines[i].Text
	}
	return kept, nil
}

// decodeValue leaves a value as it is where its parameters do not fit it.
func decodeValue(value []byte, parameters string) string {
	if strings.Contains(parameters, "QUOTED-PRINTABLE") {
		if plain, err := io.ReadAll(quotedprintable.NewReader(bytes.NewReader(value))); err == nil {
			value = plain
		}
	}
	if match := charset.FindStringSubmatch(parameters); match != nil && match[1] != "UTF-8" && !utf8.Valid(value) {
		if encoding, err := htmlindex.Get(match[1]); err == nil {
			value, _ = encoding.NewDecoder().Bytes(value) // these decoders write U+FFFD, and do not fail
		}
	}
	return string(value)
}
