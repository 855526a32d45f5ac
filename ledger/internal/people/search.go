package people

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

const apostrophes = "'’‘ʼʻ`´"

// SearchTerms returns the distinct words of a text, without letter case, accents and
// apostrophes. A search finds a person if each of its terms begins one of theirs.
// A term has only letters, digits and marks.
func SearchTerms(text string) []string {
	return distinct(words(text))
}

// IndexTerms returns the terms to store for a text: its [SearchTerms], and those by
// which "angelo" finds D'Angelo, "mueller" Müller, and "明" 李明.
func IndexTerms(text string) []string {
	terms := words(text)
	for _, term := range terms {
		for at, r := range term {
			if at > 0 && unicode.In(r, unicode.Han, unicode.Hangul) { // names without a space
				terms = append(terms, term[at:])
			}
		}
	}
	apart := strings.Map(func(r rune) rune {
		if strings.ContainsRune(apostrophes, r) {
			return ' '
		}
		return r
	}, text)
	return distinct(slices.Concat(terms, words(apart), words(spelledOut.Replace(norm.NFC.String(strings.ToLower(text))))))
}

// spelledOut is how German and the Nordic languages are typed without their letters.
var spelledOut = strings.NewReplacer("ä", "ae", "ö", "oe", "ü", "ue", "ø", "oe", "å", "aa")

func words(text string) []string {
	text = strings.Map(func(r rune) rune {
		if strings.ContainsRune(apostrophes, r) || unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, text)
	var folded []rune
	base := ' '
	for _, r := range unaccented.Replace(cases.Fold().String(norm.NFKD.String(text))) {
		switch {
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			base = r
		case !unicode.IsMark(r):
			base, r = ' ', ' '
		case base == ' ' || unicode.In(base, unicode.Latin, unicode.Greek, unicode.Cyrillic, unicode.Hebrew, unicode.Arabic):
			continue // in other scripts a mark is a vowel, which nobody leaves out
		}
		folded = append(folded, r)
	}
	return strings.Fields(norm.NFC.String(string(folded)))
}

func distinct(terms []string) []string {
	slices.Sort(terms)
	return slices.Compact(terms)
}
