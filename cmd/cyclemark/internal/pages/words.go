package pages

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/cyclemark/cyclemark/ledger"
)

// count returns "1 person" or "2,000 people".
func count(n int, one, many string) string {
	if n == 1 {
		many = one
	}
	return strings.TrimSpace(humanize.Comma(int64(n)) + " " + many)
}

// counted is for a number of a [ledger.Overview], among so many in all.
func counted(n, all int) string {
	if n >= ledger.MostCounted && n < all {
		return "at least " + count(n, "", "")
	}
	return count(n, "", "")
}

// percent is 0% only for nothing.
func percent(share float64) string {
	if share > 0 {
		share = max(share, 0.01)
	}
	return fmt.Sprintf("%.0f%%", math.Round(100*share))
}

// sentence words an error for the owner.
func sentence(err error) string {
	if limit, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return "The upload is larger than " + humanize.Bytes(uint64(limit.Limit)) + ", which is the limit."
	}
	return remark(err.Error())
}

// folders matches an absolute path, of Unix or of Windows, up to its last element.
var folders = regexp.MustCompile(`(^|[\s"(“])(?:/(?:[^/:"\n]*[^/:"\n ]/)+|[A-Za-z]:\\(?:[^\\:"\n]+\\)*)`)

// remark makes a sentence of one of the ledger's messages. Of a path it keeps only the
// file's name, since the server's folders mean nothing to someone at a browser.
func remark(text string) string {
	if text = folders.ReplaceAllString(text, "$1"); text == "" {
		return ""
	}
	if word, _, _ := strings.Cut(text, " "); !strings.ContainsAny(word, ".:@") { // a file's name and an address stay as they are
		first, size := utf8.DecodeRuneInString(text)
		text = string(unicode.ToUpper(first)) + text[size:]
	}
	return strings.TrimSuffix(text, ".") + "."
}
