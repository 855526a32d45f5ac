package people

import (
	"errors"
	"fmt"
	"mime"
	"net/mail"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/cyclemark/cyclemark/internal/table"
)

const (
	maxNameLength  = 200
	maxEmailLength = 254 // RFC 5321
)

// colourCode is what a terminal's output brings along when it is saved.
var colourCode = regexp.MustCompile(`\x1b\[[0-9;]*m`)

// Tidy composes accents, and makes every run of spaces and control characters one space.
func Tidy(text string) string {
	if strings.Contains(text, "\x1b") {
		text = colourCode.ReplaceAllString(text, "")
	}
	words := strings.FieldsFunc(strings.ToValidUTF8(text, "\ufffd"), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)
	})
	return norm.NFC.String(strings.Join(words, " "))
}

// unseen is what comes along, unseen, with an address that is copied from a page.
var unseen = strings.NewReplacer("\u200b", "", "\u200c", "", "\u200d", "", "\u2060", "", "\ufeff", "", "\u00ad", "")

// Clean tidies a person, and refuses one that looks like a mistake.
func (p Person) Clean() (Person, error) {
	p.Name, p.Email = Tidy(p.Name), Tidy(unseen.Replace(p.Email))
	switch {
	case p == Person{}:
		return p, errors.New("it has neither a name nor an e-mail address")
	case utf8.RuneCountInString(p.Name) > maxNameLength:
		return p, fmt.Errorf("the name %.40q… is longer than %d characters", p.Name, maxNameLength)
	case table.SpreadsheetError(p.Name):
		return p, fmt.Errorf("%s is a spreadsheet's error, not a name; mend that cell", p.Name)
	case p.Email == "":
		return p, nil
	}
	if !isAddress(p.Email) {
		return p, notAddress(p.Email, false)
	}
	return p, nil
}

// domain is a name that mail can be sent to: labels with dots between, of which the
// last begins with a letter. RFC 5322 allows more, such as "gmail" alone.
var domain = regexp.MustCompile(`^([\pL\pN]([\pL\pM\pN-]*[\pL\pM\pN])?\.)+\pL[\pL\pM\pN-]*[\pL\pM\pN]$`)

func isAddress(text string) bool {
	parsed, err := mail.ParseAddress(text)
	return err == nil && parsed.Address == text && len(text) <= maxEmailLength && !strings.ContainsFunc(text, isStray) &&
		domain.MatchString(text[strings.LastIndexByte(text, '@')+1:])
}

// isStray reports whether a character beyond ASCII is one that nobody has in an
// address, such as a curly quote or one that cannot be seen.
func isStray(r rune) bool {
	return r >= utf8.RuneSelf && !unicode.In(r, unicode.L, unicode.M, unicode.N)
}

func containsAddress(text string) bool {
	return strings.Contains(text, "@") && address.MatchString(text)
}

// address finds what is meant as an address, in angle brackets or not. It is
// loose, so that a mistyped one is refused and not taken for a name. net/mail's
// lists will not do: people leave out the quotes, and Outlook writes semicolons.
var address = regexp.MustCompile(`<\s*(?i:mailto:)?([^<>]*@[^<>]*?)\s*>|[(\[]?(?i:mailto:)?([^\s,;<>()\[\]":]+@[^\s,;<>()\[\]"]*)[)\]]?`)

// parseText reads one person, or several as the To field of a message lists them.
func parseText(text string) ([]Person, error) {
	var found []Person
	text = strings.Map(plainSpace, text)
	spans, end := address.FindAllStringSubmatchIndex(text, -1), 0
	for _, span := range spans {
		bracketed := span[2] >= 0
		p := Person{Name: displayName(text[end:span[0]])}
		if bracketed {
			p.Email = text[span[2]:span[3]]
		} else {
			p.Email = strings.Trim(text[span[4]:span[5]], "'‘’“”")
		}
		end = span[1]
		if n := len(found); n > 0 && p.Name == "" && strings.EqualFold(found[n-1].Email, p.Email) {
			continue // Outlook shows an address in place of a missing name
		}
		if len(found) > 0 && p.Name != "" && !bracketed {
			return nil, severalError(text)
		}
		found = append(found, p)
	}
	switch rest := displayName(text[end:]); {
	case len(found) == 0:
		return []Person{{Name: text}}, nil
	case len(found) > 1 && (rest != "" || found[0].Name != "" && spans[0][2] < 0 && spans[1][2] < 0):
		return nil, severalError(text)
	case found[0].Name == "":
		found[0].Name = rest
	case rest != "" && !remark.MatchString(rest):
		return nil, fmt.Errorf("%.80q has %.40q after the address; give each person a line of their own, with nothing more on it", text, rest)
	}
	return found, nil
}

// remark is text in brackets, such as "(work)", or a comment.
var remark = regexp.MustCompile(`^(\([^()@]*\)|\[[^\[\]@]*\]|# [^@]*)$`)

func plainSpace(r rune) rune {
	if unicode.IsSpace(r) {
		return ' '
	}
	return r
}

// parseAddressCell reads the cell that has the address of a person with a name, or
// with none. Other words beside a bare address may be a part of it, and are refused.
func parseAddressCell(cell, name string) (Person, error) {
	found, err := parseText(cell)
	switch {
	case !containsAddress(cell):
		return Person{}, notAddress(cell, false)
	case len(address.FindAllStringIndex(cell, 2)) > 1 && (err != nil || len(found) > 1):
		return Person{}, severalError(cell)
	case err != nil:
		return Person{}, notAddress(cell, false)
	}
	p := found[0]
	enclosed := strings.Contains(cell, "("+p.Email+")") || strings.Contains(cell, "<") && strings.Contains(cell, ">")
	switch {
	case remark.MatchString(p.Name):
		p.Name = ""
	case p.Name == "" || p.Name == name:
	case swallowsAddress(p.Name), !enclosed && (name != "" || !strings.Contains(p.Name, " ") || splitAddress(cell, p, false)):
		return Person{}, notAddress(cell, false)
	}
	return p, nil
}

func severalError(text string) error {
	return fmt.Errorf("%.80q has several addresses, and it is not clear whose they are; give each person a row with one address", text)
}

// displayName takes the separators, the quotes and the encoding of RFC 2047 from
// the text beside an address.
func displayName(text string) string {
	text = strings.Trim(text, " \t,;:-–—|")
	if inner, ok := strings.CutPrefix(text, "“"); ok && strings.HasSuffix(inner, "”") {
		text = strings.TrimSuffix(inner, "”")
	}
	if n := len(text); n >= 2 && text[0] == text[n-1] && strings.ContainsAny(text[:1], `"'`) {
		text = strings.ReplaceAll(text[1:n-1], `\"`, `"`)
	}
	if decoded, err := new(mime.WordDecoder).DecodeHeader(text); err == nil {
		text = decoded
	}
	if strings.Count(text, `"`) == 1 { // its partner stood beyond the address
		return strings.Trim(text, `" `)
	}
	return text
}
