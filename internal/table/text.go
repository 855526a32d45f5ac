package table

import (
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Text returns all of r in UTF-8, with lines that end in LF. Its language, a tag of BCP 47
// or "", helps to tell a legacy encoding.
func Text(r io.Reader, language string) (string, error) {
	var lines []Line
	for line, err := range Lines(r) {
		if err != nil {
			return "", err
		}
		lines = append(lines, line)
	}
	if page := pageOf(language); page != nil && slices.ContainsFunc(lines, func(l Line) bool { return !utf8.ValidString(l.Text) }) {
		for i := range lines {
			lines[i].Text = codePage{encoding: page}.decode(lines[i].Text)
		}
	}
	DecodeLegacy(lines)
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(line.Text + "\n")
	}
	return text.String(), nil
}

// pageOf returns Windows' code page for a language whose own is not among those guessed, or is easily mistaken.
func pageOf(language string) *charmap.Charmap {
	base, _, _ := strings.Cut(language, "-")
	for page, languages := range map[*charmap.Charmap]string{
		charmap.Windows1250: "bs cs hr hu pl ro sk sl sq", charmap.Windows1251: "be bg mk ru uk", charmap.Windows1253: "el",
		charmap.Windows1254: "az tr", charmap.Windows1255: "he yi", charmap.Windows1256: "ar fa ur", charmap.Windows1257: "et lt lv",
		charmap.Windows1258: "vi", charmap.Windows874: "th",
	} {
		if slices.Contains(strings.Fields(languages), base) {
			return page
		}
	}
	return nil
}
