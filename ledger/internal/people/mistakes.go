package people

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/idna"
	"golang.org/x/net/publicsuffix"
)

// Text with no address in it passes for a name, and so would most slips of the hand.
// The rules here tell the two apart. Each errs towards refusing, which costs a retry,
// where a wrong address sends the film to a stranger.

func notAddress(text string, mayBeName bool) error {
	if mayBeName {
		return fmt.Errorf(`%.80q is not an e-mail address; mend it, or, if it is a name, put it under a first line "name,email"`, text)
	}
	return fmt.Errorf("%.80q is not an e-mail address; mend it, or leave it out", text)
}

func severalPeople(text string) error {
	return fmt.Errorf("%.80q looks like several people; give each a line of their own", text)
}

var (
	// tag is markup, which is odd in a name but is no address.
	tag = regexp.MustCompile(`<(\w+)>(.*)</\w+>|<\w+ [^<>]*=[^<>]*>|</\w+>`)
	// looseAt is an at sign, or what is written for one, with a domain after it.
	looseAt = regexp.MustCompile(`(?i)([@＠]|[(\[{]\s*at\s*[)\]}])\s*[\pL\pN-]+\s*([.,]|\Wdot\W)\s*\pL|\sat\s+\S+(\.\pL|\s+dot\s)`)
	// dotted is a last word such as kim.example.org, and its last part.
	dotted = regexp.MustCompile(`(?:^|\s)[^\s/]*[\pL\pN]{2}\.(\p{Ll}{2,}|COM|ORG|NET)[>)\].]?$`)
	// provider is the rest of an address that has lost its at sign and its dot.
	provider = regexp.MustCompile(`(?i)\S(gmail|hotmail|yahoo|icloud)`)
)

// swallowsAddress reports whether the name beside an address holds what is left of
// another, or half of a pair of angle brackets.
func swallowsAddress(name string) bool {
	if strings.ContainsAny(name, "<>") && strings.ContainsAny(tag.ReplaceAllString(name, ""), "<>") {
		return true
	}
	return strings.ContainsAny(name, "@＠") && looseAt.MatchString(name)
}

// mistypedAddress reports whether text that has no address was meant to have one.
// Among addresses, less is needed to think so.
func mistypedAddress(text string, amongAddresses bool) bool {
	return swallowsAddress(text) || strings.ContainsAny(text, "@＠") || looseAt.MatchString(text) || provider.MatchString(text) ||
		endsInDomain(text) || amongAddresses && dotted.MatchString(text)
}

func endsInDomain(text string) bool {
	match := dotted.FindStringSubmatch(text)
	return match != nil && isTopLevel(match[1])
}

// checkNameCell checks a name that a heading vouches for, and that has no address.
func checkNameCell(name string) error {
	if swallowsAddress(name) && strings.ContainsAny(name, ".@＠") {
		return notAddress(name, false)
	}
	if plainlySeveral(name) {
		return severalPeople(name)
	}
	return nil
}

// smallWord is the end of a name that could begin an address.
var smallWord = regexp.MustCompile(`(?:^|\s)([a-z0-9][a-z0-9._+-]*)$`)

// splitAddress reports whether a space or a comma has cut a piece off a bare address,
// as in "kim park@example.org" and "kim@example.co,uk". What is left is then a
// stranger's address. small says that the list has names without capitals.
func splitAddress(line string, p Person, small bool) bool {
	before, after, _ := strings.Cut(line, p.Email)
	if strings.HasSuffix(before, "<") || strings.HasSuffix(before, "(") {
		return false
	}
	if next := strings.FieldsFunc(after, func(r rune) bool { return strings.ContainsRune(" ,;", r) }); len(next) == 1 {
		ending := strings.TrimPrefix(next[0], ".")
		suffix, _ := publicsuffix.PublicSuffix(p.Email[strings.LastIndexByte(p.Email, '@')+1:] + "." + ending)
		if ending == strings.ToLower(ending) && isTopLevel(ending) && (ending != next[0] || strings.Contains(suffix, ".") ||
			slices.Contains([]string{"com", "org", "net", "edu", "gov"}, ending)) {
			return true
		}
	}
	if !strings.HasSuffix(before, " ") && !strings.HasSuffix(before, ",") || strings.HasSuffix(before, ", ") {
		return false
	}
	word := smallWord.FindStringSubmatch(strings.TrimRight(before, " ,"))
	if word == nil || !strings.HasSuffix(p.Name, word[1]) || strings.Trim(word[1], "0123456789") == "" {
		return false
	}
	return strings.ContainsAny(word[1][len(word[1])-1:], "._") || !small && !strings.Contains(strings.ToLower(p.Email), word[1])
}

func isTopLevel(label string) bool {
	ascii, err := idna.Lookup.ToASCII(label)
	_, known := publicsuffix.PublicSuffix("a.b." + ascii)
	return err == nil && known
}

// knownEnding reports whether an address ends in a top-level domain, or in one that
// is kept for private use. New ones appear, so an unknown one is no reason to refuse.
func knownEnding(email string) bool {
	label := strings.ToLower(email[strings.LastIndexByte(email, '.')+1:])
	return slices.Contains([]string{"example", "test", "invalid", "local", "internal"}, label) || isTopLevel(label)
}

var (
	betweenNames = regexp.MustCompile(`[,;|/\n]|\s(and|&|und|et)\s`)
	// afterName is what may follow a comma within one name.
	afterName = regexp.MustCompile(`(?i)^(jr|sr|ii|iii|iv|ph\.?\s?d|m\.?d|esq|obe|mbe|cbe|asc|bsc|ace|inc|ltd|llc|\d+)\.?$`)
)

// countNames counts the parts of a text that could be a name each, and those of them
// that have several words.
func countNames(text string) (parts, full int) {
	for _, part := range betweenNames.Split(tag.ReplaceAllString(text, "$2"), -1) {
		if part = strings.Trim(part, " \t-–—:"); part != "" && !afterName.MatchString(part) && !remark.MatchString(part) {
			if parts++; strings.Contains(part, " ") {
				full++
			}
		}
	}
	return parts, full
}

// plainlySeveral is true of "Ann Lee, Bob Ray, Cy Twombly".
func plainlySeveral(text string) bool {
	_, full := countNames(text)
	return full > 2
}

// perhapsSeveral is also true of "Ann, Bob, Cy" and of "Ann Lee, Bob Ray", but not of "Lee, Ann".
func perhapsSeveral(text string) bool {
	parts, full := countNames(text)
	return parts > 2 || full > 1
}
