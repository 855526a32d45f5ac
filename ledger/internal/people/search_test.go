package people

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func finds(query string, stored []string) bool {
	return !slices.ContainsFunc(SearchTerms(query), func(term string) bool {
		return !slices.ContainsFunc(stored, func(s string) bool { return strings.HasPrefix(s, term) })
	})
}

func TestSearchIgnoresHowANameIsTyped(t *testing.T) {
	for query, text := range map[string]string{
		"soren": "Søren", "lukasz": "Łukasz", "Weiss": "Weiß", "WEIẞ": "Weiss", "o'brien": "O’Brien", "O’Brien": "obrien@example.org",
		"Müller, Jürgen": "Jürgen Müller", "Mu\u0308ller": "jurgen.muller@example.org", "example.org": "a@Example.org",
		"ilker": "İlker", "nguyen": "Nguyễn", "ΝΙΚΟΣ": "Νίκος", "петр": "Пётр", "ｓａｍ": "Sam", "luc": "Jean-Luc", "प्रि": "प्रिया",
	} {
		if !finds(query, SearchTerms(text)) || !finds(query, IndexTerms(text)) {
			t.Errorf("%q does not find %q", SearchTerms(query), SearchTerms(text))
		}
	}
	for query, text := range map[string]string{"angelo": "D'Angelo", "mueller": "Müller", "soeren": "Søren", "明": "李明", "민준": "김민준"} {
		if !finds(query, IndexTerms(text)) {
			t.Errorf("%q does not find %q", SearchTerms(query), IndexTerms(text))
		}
	}
	if finds("abe", IndexTerms("Isabel")) {
		t.Error("the middle of a word is found")
	}
}

func TestAnyTextFindsItself(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.String().Draw(t, "text")
		if !finds(text, IndexTerms(text)) || strings.ContainsAny(strings.Join(IndexTerms(text), ""), "%_*\"'\\ \x00") {
			t.Fatalf("%q in %q", SearchTerms(text), IndexTerms(text))
		}
	})
}
