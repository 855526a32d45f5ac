package verdict

import (
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/format"
)

// maxKnown is how many accepted payloads a judge keeps looking for. Each costs
// time, and their number a penalty of its logarithm.
const maxKnown = 32

// mdsDecoder reads the default code, and remembers what it has accepted.
type mdsDecoder struct {
	code   *format.MDS
	budget *budget
	known  []*word // most recently seen first
	filter slidingFilter
}

// word is a payload's word, and the best bound that a judge has on it with the
// penalty for all payloads.
type word struct {
	*format.Word
	logFalseAlarm float64
}

// decoding is the work on one reading.
type decoding struct {
	*mdsDecoder
	received *received
	effort   Effort
	free     []span // rows that no match has claimed, in order
	matches  []Match
}

func (r *mdsDecoder) read(s *received, effort Effort) []Match {
	d := &decoding{mdsDecoder: r, received: s, effort: effort, free: []span{{0, len(s.soft)}}}
	d.follow(d.free[0], slices.Clone(r.known))
	d.searchWords()
	return d.matches
}

// freeAround returns the free span that holds the rows, if they are all free.
func (d *decoding) freeAround(rows span) (span, bool) {
	if at := slices.IndexFunc(d.free, func(s span) bool { return s.contains(rows) }); at >= 0 {
		return d.free[at], true
	}
	return span{}, false
}

// admit tests a word that a search has come upon, with origin as its symbol at
// row 0, on a free span. penalty covers the call and the choice of width.
func (d *decoding) admit(w *word, origin int, rows span, penalty float64) bool {
	symbols := w.Run(origin+rows.first, rows.length())
	for _, outliers := range outlierModels() {
		h := d.received.hypothesis(rows, symbols, outliers)
		best := h.strongest(rows)
		if w.logFalseAlarm = penalty + w.Width.LogWords - jointEvidence(d.code, h, best); w.logFalseAlarm > d.budget.logLimit {
			continue
		}
		d.remember(w)
		if !d.place(w, origin, rows) {
			d.claim(w, origin, h, best, w.logFalseAlarm)
		}
		return true
	}
	return false
}

// place claims the stretches of a free span that carry a known word. Only the
// place and the choice among known words are penalised. What is reported is
// no surer than the word itself, which these very rows may have suggested.
func (d *decoding) place(w *word, origin int, rows span) (found bool) {
	symbols := w.Run(origin+rows.first, rows.length())
	for _, outliers := range outlierModels() {
		h := d.received.hypothesis(rows, symbols, outliers)
		stretches := h.stretches()
		for i, stretch := range stretches {
			bound := d.budget.spendPlacing() - jointEvidence(d.code, h, h.proof(stretches, i))
			if placed := bound + math.Log(format.Period*maxKnown); placed <= d.budget.logLimit {
				w.logFalseAlarm = min(w.logFalseAlarm, bound+w.Width.LogWords+math.Log(float64(len(d.code.Widths))))
				d.claim(w, origin, h, stretch, max(placed, w.logFalseAlarm))
				found = true
			}
		}
		if found {
			d.remember(w)
			break
		}
	}
	return found
}

// proof returns the rows that best prove one of the stretches. They may take in
// a few doubtful rows to reach the reading's edge, but none of another stretch.
func (h hypothesis) proof(stretches []span, i int) span {
	room := h.rows
	if i > 0 {
		room.first = stretches[i-1].end
	}
	if i+1 < len(stretches) {
		room.end = stretches[i+1].first
	}
	if best := h.strongest(room); best.overlaps(stretches[i]) {
		return best
	}
	return stretches[i]
}

func (d *decoding) claim(w *word, origin int, h hypothesis, rows span, logFalseAlarm float64) {
	d.matches = append(d.matches, Match{
		Payload: w.Payload, First: rows.first, End: rows.end, Symbol: format.Modulo(origin+rows.first, format.Period),
		Errors: h.errors(rows), LogFalseAlarm: logFalseAlarm,
	})
	d.free = without(d.free, rows)
}

// without takes rows out of the span that holds them.
func without(spans []span, rows span) (rest []span) {
	for _, s := range spans {
		if !s.contains(rows) {
			rest = append(rest, s)
			continue
		}
		for _, part := range []span{{s.first, rows.first}, {rows.end, s.end}} {
			if part.length() > 0 {
				rest = append(rest, part)
			}
		}
	}
	return rest
}

func (r *mdsDecoder) remember(w *word) {
	r.known = slices.DeleteFunc(r.known, func(other *word) bool { return other.Payload == w.Payload })
	r.known = slices.Insert(r.known[:min(len(r.known), maxKnown-1)], 0, w)
}
