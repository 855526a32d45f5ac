package cli

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cyclemark/cyclemark/mark"
)

// Printable escapes whatever in s could steer a terminal or disguise the text:
// control characters, direction overrides, line separators and invalid UTF-8.
func Printable(s string) string {
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&b, `\x%02x`, s[0])
		case steersTerminal(r):
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		default:
			b.WriteRune(r)
		}
		s = s[size:]
	}
	return b.String()
}

func steersTerminal(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Payload shows a payload in hexadecimal, and as text if it reads as that.
func Payload(p mark.Payload) string {
	if text, ok := p.Text(); ok {
		return fmt.Sprintf(`%s = "%s" (%d bits)`, p, Printable(text), p.Bits())
	}
	return fmt.Sprintf("%s (%d bits)", p, p.Bits())
}
