// Package download knows how downloaders lay a stream out in a folder: the order
// of numbered names, what playlists say, and the times of transport stream segments.
// It opens only files that a folder's own listing gave it.
package download

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
)

var (
	digits = regexp.MustCompile(`[0-9]+`)
	runs   = regexp.MustCompile(`[0-9]+|[^0-9]+`)
)

// Compare is natural order: runs of digits compare as numbers, so that "2" comes before "10".
func Compare(a, b string) int {
	return cmp.Or(slices.CompareFunc(runs.FindAllString(a, -1), runs.FindAllString(b, -1), func(x, y string) int {
		if isDigit(x[0]) && isDigit(y[0]) {
			x, y = strings.TrimLeft(x, "0"), strings.TrimLeft(y, "0")
			return cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(x, y))
		}
		return strings.Compare(x, y)
	}), strings.Compare(a, b))
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// Family is names that differ only in a counter.
type Family struct {
	Pattern string   // the names with a NUL in place of the counter
	Names   []string // in natural order
}

// Families divides names. Of the numbers in a name, the counter is the one that
// puts it among the most others, or else the last.
func Families(names []string) (families []Family) {
	patterns := func(name string) (list []string) {
		for _, at := range slices.Backward(digits.FindAllStringIndex(name, -1)) {
			list = append(list, name[:at[0]]+"\x00"+name[at[1]:])
		}
		return append(list, name)
	}
	counts, members := map[string]int{}, map[string][]string{}
	for _, name := range names {
		for _, pattern := range patterns(name) {
			counts[pattern]++
		}
	}
	for _, name := range slices.SortedFunc(slices.Values(names), Compare) {
		best := slices.MaxFunc(patterns(name), func(a, b string) int { return cmp.Compare(counts[a], counts[b]) })
		members[best] = append(members[best], name)
	}
	for _, pattern := range slices.SortedFunc(maps.Keys(members), Compare) {
		families = append(families, Family{pattern, members[pattern]})
	}
	return families
}
