package table

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// codePage is an encoding in which Excel saves "CSV" somewhere in the world.
type codePage struct {
	name     string
	encoding encoding.Encoding
	// A page of one byte a character lists the letters, beyond ASCII, of each
	// language that it serves.
	alphabets []string
	// A page of two lists the ranges of its everyday characters.
	common [][2]uint16
}

// codePages lists the likelier of two pages first, since a tie goes to it.
func codePages() []codePage {
	western := []string{"àâæçèéêëîïôùûüœ", "áàâãçéêíñóôõúü", "äåæéöøüß", "áæéíóöúýðþ", "àèéìíòóù", "äõöüšž"}
	return []codePage{
		{name: "Windows-1252", encoding: charmap.Windows1252, alphabets: western},
		{name: "Windows-1250", encoding: charmap.Windows1250, alphabets: []string{"ąćęłńóśźż", "áäčďéěíĺľňóôřšťúůýžćđ", "áéíóöőúüű", "ăâîşţ"}},
		{name: "Mac OS Roman", encoding: charmap.Macintosh, alphabets: western},
		{name: "code page 850", encoding: charmap.CodePage850, alphabets: western},
		{name: "Windows-1254", encoding: charmap.Windows1254, alphabets: []string{"âçğıiöşü"}},
		{name: "Windows-1251", encoding: charmap.Windows1251, alphabets: []string{"абвгдеёжзийклмнопрстуфхцчшщъыьэюяєіїґ"}},
		{name: "Shift JIS", encoding: japanese.ShiftJIS, common: [][2]uint16{{0x8140, 0x8396}, {0x889f, 0x9872}}},
		{name: "EUC-KR", encoding: korean.EUCKR, common: [][2]uint16{{0xb0a1, 0xc8fe}}},
		{name: "GBK", encoding: simplifiedchinese.GBK, common: [][2]uint16{{0xb0a1, 0xd7f9}}},
		{name: "Big5", encoding: traditionalchinese.Big5, common: [][2]uint16{{0xa440, 0xc67e}}},
	}
}

// DecodeLegacy turns lines that are not UTF-8 into it, and returns a warning if
// there were any. No file says its code page, so the one is taken under which the
// most bytes become plausible words. Detectors by letter frequency need more text
// than a few names give.
func DecodeLegacy(lines []Line) (warning string) {
	const sampleLines = 200
	var sample []string
	var first, valid, invalid int
	for i, line := range lines {
		switch {
		case !utf8.ValidString(line.Text):
			if invalid++; invalid == 1 {
				first = i
			}
			if invalid <= sampleLines {
				sample = append(sample, line.Text)
			}
		case utf8.RuneCountInString(line.Text) != len(line.Text):
			valid++
		}
	}
	if invalid == 0 {
		return ""
	}
	var best codePage
	bestScore := -1
	for _, page := range codePages() {
		if score := page.plausibleBytes(strings.Join(sample, "\n")); score > bestScore {
			best, bestScore = page, score
		}
	}
	for i, line := range lines {
		// Among many lines that are not UTF-8, a few are by chance.
		if invalid > valid || !utf8.ValidString(line.Text) {
			lines[i].Text = best.decode(line.Text)
		}
	}
	return fmt.Sprintf("it is not UTF-8, and was read as %s: if line %d is not %.60q, save it as CSV in UTF-8",
		best.name, lines[first].Number, lines[first].Text)
}

func (p codePage) decode(raw string) string {
	text, _ := p.encoding.NewDecoder().String(raw) // these decoders write U+FFFD, and do not fail
	return text
}

// plausibleBytes counts the bytes beyond ASCII that decode into plausible words.
func (p codePage) plausibleBytes(raw string) int {
	words := strings.FieldsFunc(p.decode(raw), func(r rune) bool {
		return r < utf8.RuneSelf && !unicode.IsLetter(r) || unicode.IsSpace(r)
	})
	count := 0
	for _, word := range words {
		best := 0
		if p.common != nil {
			best = p.commonBytes(word)
		}
		for _, alphabet := range p.alphabets {
			best = max(best, plausibleLetters(word, alphabet+"’–"))
		}
		count += best
	}
	return count
}

// plausibleLetters counts a word's letters beyond ASCII, if all are in the alphabet,
// none is a capital inside a small word, and a Latin word is partly ASCII and any
// other not at all.
func plausibleLetters(word, alphabet string) int {
	var ascii, latin, other int
	for i, r := range word {
		switch {
		case r < utf8.RuneSelf:
			ascii++
		case !strings.ContainsRune(alphabet, unicode.ToLower(r)), i > 0 && unicode.IsUpper(r) && word != strings.ToUpper(word):
			return 0
		case unicode.Is(unicode.Cyrillic, r):
			other++
		default:
			latin++
		}
	}
	if other > 0 && ascii > 0 || latin > 2*ascii+1 {
		return 0
	}
	return latin + other
}

// commonBytes counts the bytes of a word's everyday characters, if it has no ASCII.
func (p codePage) commonBytes(word string) (count int) {
	for _, r := range word {
		if r < utf8.RuneSelf || r == utf8.RuneError {
			return 0
		}
		pair, err := p.encoding.NewEncoder().String(string(r))
		if err != nil || len(pair) != 2 {
			continue
		}
		code := uint16(pair[0])<<8 | uint16(pair[1])
		for _, span := range p.common {
			if span[0] <= code && code <= span[1] {
				count += 2
			}
		}
	}
	return count
}
