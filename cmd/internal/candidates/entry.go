package candidates

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/cyclemark/cyclemark/internal/table"
	"github.com/cyclemark/cyclemark/mark"
)

// entry is an ID as it was written.
type entry struct {
	line     int
	id, name string
	form     form
}

// form says how an ID is to be read.
type form int

const (
	hex        form = iota // by its column, its 0x or its full width
	likelyHex              // six or more hexadecimal digits, letters and numerals mixed
	either                 // such as 1001 or face
	nearHex                // a mistyped or annotated hexadecimal ID, or else text
	likelyText             // it has other characters than hexadecimal digits
	plainText              // by its column
)

func (f form) isDigits() bool { return f <= either }

func formOf(id string) form {
	if strings.HasPrefix(id, "0x") || strings.HasPrefix(id, "0X") {
		return hex
	}
	var numerals, letters, others int
	for i, r := range id {
		switch {
		case '0' <= r && r <= '9':
			numerals++
		case 'a' <= r && r <= 'f', 'A' <= r && r <= 'F':
			letters++
		case r == '-' && i > 0 && i < len(id)-1:
		case r == ' ' && others == 0 && fullWidth(numerals+letters):
			return nearHex
		default:
			others++
		}
	}
	switch digits := numerals + letters; {
	case others == 0 && fullWidth(digits):
		return hex
	case others == 0 && digits >= 6 && numerals > 0 && letters > 0:
		return likelyHex
	case others == 0:
		return either
	case others <= 2 && letters > 0 && (fullWidth(digits+others) || fullWidth(digits)):
		return nearHex
	}
	return likelyText
}

func fullWidth(digits int) bool { return digits == 16 || digits == 32 || digits == 64 }

// onlyHex reports whether the list as a whole shows that its short IDs are hexadecimal.
func onlyHex(entries []entry) (found bool) {
	for _, e := range entries {
		if e.form == likelyText && mangled(e.id) == nil {
			return false
		}
		found = found || e.form <= likelyHex
	}
	return found
}

func (e entry) payload(allHex bool) (mark.Payload, error) {
	if err := mangled(e.id); err != nil && (e.form != plainText || exponent.MatchString(e.id) || table.SpreadsheetError(e.id)) {
		return mark.Payload{}, err
	}
	switch {
	case e.form == hex, e.form.isDigits() && allHex:
		payload, err := mark.ParseHex(strings.TrimPrefix(e.id, "'"))
		if err != nil {
			err = fmt.Errorf("%w; mend it, or put payloads of text in a column named text", err)
		}
		return payload, err
	case e.form.isDigits():
		return mark.Payload{}, fmt.Errorf("%.80q may be hexadecimal or text; write 0x before it, or add a first line that says payload or text", e.id)
	case e.form == nearHex:
		return mark.Payload{}, fmt.Errorf("%.80q is nearly a hexadecimal payload; mend it, put a comma before a name, or add a first line that says text", e.id)
	}
	return mark.FromText(e.id)
}

var (
	exponent = regexp.MustCompile(`^\d+([.,]\d+)?[eE][+-]\d{1,3}$|^\d[.,]\d+[eE]\d{1,3}$`)
	// formatted is a number with decimals, or with its thousands set apart.
	formatted = regexp.MustCompile(`^\d+[.,]0+$|^\d{1,3}([.,' \x{a0}\x{202f}]\d{3})+([.,]\d+)?$`)
	// commaNumber finds a number that its commas have split into cells.
	commaNumber = regexp.MustCompile(`\b\d,\d+[eE][+-]\d+|^\d{1,3}(,\d{3})+$`)
)

// mangled returns an error if a spreadsheet has changed the ID.
func mangled(id string) error {
	switch {
	case !strings.ContainsAny(id, "#.,+-' \u00a0\u202f"):
		return nil
	case table.SpreadsheetError(id):
		return fmt.Errorf("%s is a spreadsheet's error, not a payload; mend that cell", id)
	case exponent.MatchString(id), formatted.MatchString(id):
		return fmt.Errorf("a spreadsheet turned this payload into the number %.80s, and digits may be lost; format the column as text, and enter the payloads again from your records", id)
	}
	return nil
}

func splitNumber(line string) string { return commaNumber.FindString(line) }

// rounded returns an entry that has lost all digits after the 15th, as a number
// does in a spreadsheet, if every long entry of numerals alone has.
func rounded(entries []entry) (first entry, found bool) {
	const kept = 15
	for _, e := range entries {
		if len(e.id) <= kept || e.id[0] == '0' || strings.Trim(e.id, "0123456789") != "" {
			continue
		}
		if strings.Trim(e.id[kept:], "0") != "" {
			return entry{}, false
		}
		if !found {
			first, found = e, true
		}
	}
	return first, found
}
