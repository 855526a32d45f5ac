package verdict

import (
	"math"

	"github.com/cyclemark/cyclemark/cpc"
	"github.com/cyclemark/cyclemark/internal/format"
)

const (
	// fewestPhases is the least counter that tells where the carrier is.
	fewestPhases = 4
	// Runs with less evidence than these, for the counter or where there is
	// none for symbols at all, are not decoded.
	leastCounterEvidence, leastPresence = 20, 2
)

// counterDecoder reads a code other than the default. It remembers no payloads:
// the words of a short code lie too close for that to be safe.
type counterDecoder struct {
	*format.CounterCode
	budget *budget
}

func (r counterDecoder) read(s *received, effort Effort) (matches []Match) {
	if len(s.soft) < r.Shortest() {
		return nil
	}
	r.budget.spendSearch()
	tries := [...]int{Quick: cpc.DefaultTries >> 5, Thorough: cpc.DefaultTries, Exhaustive: cpc.DefaultTries << 3}[effort]
	for _, carrier := range r.carriers(s, span{0, len(s.soft)}) {
		matches = append(matches, r.readCarrier(newMetrics(r.CounterCode, carrier), tries)...)
	}
	return matches
}

// counterHypothesis is the carrier whose counter would be phase at the received's row 0.
func (r counterDecoder) counterHypothesis(s *received, rows span, phase int) hypothesis {
	symbols := make([]int, rows.length())
	for i := range symbols {
		symbols[i] = r.Counter(phase + rows.first + i)
	}
	return hypothesis{s, rows, symbols, r.Info.Alphabet, oneCopy()}
}

// carriers returns the runs of rows in which the counter goes on unbroken.
func (r counterDecoder) carriers(s *received, rows span) (found []hypothesis) {
	if rows.length() < r.Shortest() {
		return nil
	}
	phase, evidence := 0, math.Inf(-1)
	for tried := range r.Phases {
		if e := r.counterHypothesis(s, rows, tried).roughEvidence(); e > evidence {
			phase, evidence = tried, e
		}
	}
	whole := r.counterHypothesis(s, rows, phase)
	if r.Phases < fewestPhases && (s.presence(rows) > leastPresence || rows.length() > r.Info.Length) {
		return []hypothesis{whole}
	}
	if evidence < leastCounterEvidence {
		return nil
	}
	runs, done := whole.stretches(), rows.first
	if len(runs) == 0 {
		return nil
	}
	for _, run := range runs {
		found = append(found, r.carriers(s, span{done, run.first})...)
		found, done = append(found, r.counterHypothesis(s, run, phase)), run.end
	}
	return append(found, r.carriers(s, span{done, rows.end})...)
}

// readCarrier reads a carrier as one copy. If no one word fits it, copies may
// have been spliced. Then only two words' length is trusted, since one side of
// a cut in it holds a whole word and cannot pass for a third.
func (r counterDecoder) readCarrier(m *metrics, tries int) (matches []Match) {
	whole, ok := m.decode(m.rows, tries)
	if ok && m.fits(whole) {
		return r.accept(m, whole)
	}
	length, done := 2*r.Shortest(), m.rows.first
	for first := done; ok && first+length <= m.rows.end; first += max(1, length/4) {
		if c, ok := m.decode(span{first, first + length}, tries); ok && m.fits(c) && m.isSure(c) {
			c.rows = m.grow(c, span{done, m.rows.end})
			matches = append(matches, r.accept(m, c)...)
			done, first = c.rows.end, c.rows.end-max(1, length/4)
		}
	}
	return matches
}

// accept returns the word as a match, if its message is beyond doubt and
// unmarked media could not have given its symbols.
func (r counterDecoder) accept(m *metrics, c decoded) []Match {
	payload, exists := r.Payload(c.message)
	if !exists || !m.isSure(c) {
		return nil
	}
	h := m.wordHypothesis(c)
	logFalseAlarm := r.budget.searchPenalty() + r.LogWords + math.Log(float64(r.Phases)) - h.evidence(h.strongest(c.rows))
	if logFalseAlarm > r.budget.logLimit {
		return nil
	}
	rows := c.rows
	if stretches := h.stretches(); len(stretches) > 0 {
		rows = span{stretches[0].first, stretches[len(stretches)-1].end}
	}
	return []Match{{
		Payload: payload, First: rows.first, End: rows.end,
		Symbol: format.Modulo(c.origin+rows.first, r.Info.Period), Errors: h.errors(rows), LogFalseAlarm: logFalseAlarm,
	}}
}
