package verdict

import (
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/format"
)

const (
	// shortestPlacing is fewer rows than can ever place a known word.
	shortestPlacing = 6
	// longestPlacing is the longest window in which one is sought.
	longestPlacing = 256
	// placingPresence is the presence that a short window needs to
	// be worth a look of its own.
	placingPresence = 2
)

// follow claims the stretches of a free span that carry one of the words, at
// any place. Short windows come first: one hit in them claims a whole stretch.
func (d *decoding) follow(rows span, words []*word) {
	if len(words) == 0 || rows.length() < shortestPlacing {
		return
	}
	for length := 16; ; length *= 4 {
		last := length >= min(rows.length(), longestPlacing)
		for _, window := range rows.windows(length) {
			if (last || d.received.presence(window) > placingPresence) && d.followWindow(window, rows, words) {
				d.followWithin(rows, words)
				return
			}
		}
		if last {
			return
		}
	}
}

// followWithin follows the words through what is still free of the rows.
func (d *decoding) followWithin(rows span, words []*word) {
	for _, rest := range slices.Clone(d.free) {
		if rows.contains(rest) {
			d.follow(rest, words)
		}
	}
}

func (d *decoding) followWindow(window, rows span, words []*word) bool {
	d.filter.load(d.code, d.received.soft[window.first:window.end], AnyPlace)
	for _, w := range words {
		shift := d.filter.best(w.Word)
		standsOut := d.received.hypothesis(window, w.Run(shift, window.length()), oneCopy()).roughEvidence() > math.Log(format.Period)+3
		if standsOut && d.place(w, shift-window.first, rows) {
			return true
		}
	}
	return false
}
