package cpc

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/table"
)

const maxListSymbols = 1 << 27

// ReadWords reads words of one length, one to a line, in the forms of ParseWord
// but without erasures. It skips empty lines, comments from # on, and a title and
// a header above the first word. It takes UTF-8 and UTF-16. Errors name the line.
func ReadWords(r io.Reader) ([][]int, error) {
	if r == nil {
		return nil, errors.New("the reader is nil")
	}
	var words [][]int
	for line, err := range table.Lines(r) {
		if err != nil {
			return nil, err
		}
		if _, declared := line.Separator(); declared || words == nil && isHeading(line.Text) {
			continue
		}
		if words, err = appendLine(words, strings.ReplaceAll(line.Text, "|", ";")); err != nil {
			return nil, fmt.Errorf("line %d: %w", line.Number, err)
		}
	}
	if words == nil {
		return nil, errors.New("there are no words")
	}
	return words, nil
}

// lettered matches a line that begins with a word of letters, or with names of
// columns such as "s1,s2".
var lettered = regexp.MustCompile(`^[\s,;|"']*(\pL[^\d\s,;|]{2}|\pL\w*["']?[\s,;|]+["']?\pL)`)

// isHeading tells a title or a header from a damaged word, such as O110 or NaN,1,0.
func isHeading(line string) bool {
	fields := strings.FieldsFunc(line, func(r rune) bool { return r == '|' || isSeparator(r) })
	symbols := 0
	for _, field := range fields {
		if _, err := parseSymbol(field); err == nil {
			symbols++
		}
	}
	return lettered.MatchString(line) && 2*symbols <= len(fields)
}

func appendLine(words [][]int, line string) ([][]int, error) {
	word, err := parseLine(line)
	switch {
	case word == nil:
		return words, err
	case len(words) > 0 && len(word) != len(words[0]):
		return nil, fmt.Errorf("the word has %d symbols, but the first has %d", len(word), len(words[0]))
	case (len(words)+1)*max(len(word), 16) > maxListSymbols: // a short word still costs a slice
		return nil, fmt.Errorf("the list is too long: the limit is %d words of this length", len(words))
	}
	return append(words, word), nil
}

var spreadsheetError = regexp.MustCompile(`^(N/A|[A-Z][A-Z/0]+[!?])`)

// parseLine returns nil for a line without a word.
func parseLine(line string) ([]int, error) {
	line, comment, _ := strings.Cut(line, "#")
	if name := spreadsheetError.FindString(comment); name != "" {
		return nil, fmt.Errorf("#%s is a spreadsheet's error, not a symbol", name)
	}
	line = strings.Trim(line, "\ufeff\u200b\x1a") // invisible, and left by joining and pasting
	if strings.TrimFunc(line, isSeparator) == "" {
		return nil, nil
	}
	word, err := ParseWord(line)
	if at := slices.Index(word, Erased); at >= 0 {
		return nil, fmt.Errorf("symbol %d is erased", at+1)
	}
	return word, err
}
