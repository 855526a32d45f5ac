package plan

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"
)

// Language returns the tag of BCP 47 for a language's code, such as "fr" for "fre", or "".
func Language(code string) string {
	tag, err := language.All.Parse(code)
	if base, _, _ := tag.Raw(); err != nil || slices.Contains([]string{"und", "mis", "mul", "zxx"}, base.String()) {
		return ""
	}
	return tag.String()
}

// LanguageName returns a tag's language as its speakers write it, or "".
func LanguageName(code string) string {
	if code == "" {
		return ""
	}
	tag := language.Make(code)
	name := []rune(cmp.Or(display.Self.Name(tag), display.English.Tags().Name(tag), code))
	return strings.ToUpper(string(name[:1])) + string(name[1:])
}

// endingCode matches the end of film_fr or film-pt-BR.
var endingCode = regexp.MustCompile(`[ _-]([a-z]{2}(?:[_-][A-Z]{2})?)$`)

// LanguageIn returns the language that a part of a file's name states, by its code or its
// name, or "". Nearly any three letters are some language's code, so only well-known ones count,
// and in a part that is the whole name only those of two letters.
func LanguageIn(part string, whole bool) string {
	known := display.Self.Supported.BaseLanguages()
	for _, base := range known {
		if strings.EqualFold(part, display.English.Languages().Name(base)) || strings.EqualFold(part, display.Self.Name(base)) {
			return base.String()
		}
	}
	code := Language(part)
	if ending := endingCode.FindStringSubmatch(part); code == "" && ending != nil {
		code, whole = Language(ending[1]), false
	}
	base, _, _ := language.Make(code).Raw()
	if code == "" || !slices.Contains(known, base) && len(base.String()) > 2 || whole && len(strings.FieldsFunc(part, func(r rune) bool { return r == '-' || r == '_' })[0]) > 2 {
		return ""
	}
	return code
}
