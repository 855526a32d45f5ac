package verdict

import (
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/format"
)

// Judge decides which payloads the readings of one stream carry. Over all its
// calls, the chance that it names a payload that is not there is at most its
// share of 10⁻⁹. It is deterministic, and not safe for concurrent use.
type Judge struct {
	scheme   *Scheme
	budget   *budget
	decoder  decoder
	received received // reused from call to call
}

// decoder finds the stretches in one reading after another.
type decoder interface {
	read(r *received, effort Effort) []Match
}

// NewJudge returns a judge that may spend the given share, above 0 and at most
// 1, of a file's false-alarm bound. Any other share counts as 1.
func (s *Scheme) NewJudge(share float64) *Judge {
	if !(share > 0 && share < 1) {
		share = 1
	}
	j := &Judge{scheme: s, budget: &budget{logLimit: math.Log(format.FalseAlarmLimit), share: share}}
	switch code := s.format.Code().(type) {
	case *format.MDS:
		j.decoder = &mdsDecoder{code: code, budget: j.budget}
	case *format.CounterCode:
		j.decoder = counterDecoder{code, j.budget}
	}
	return j
}

// Guess returns the matches that the rows would give were they a file's only reading.
// It spends none of the bound, and so proves nothing: a guess can only help to arrange
// a reading, whose Hypotheses must then count every arrangement that there could be.
func (j *Judge) Guess(rows []format.Row) []Match {
	return (&Scheme{format: j.scheme.format}).NewJudge(1).Decode(Reading{Rows: rows, Effort: Quick})
}

// Format returns the key and the code that it looks for.
func (j *Judge) Format() *format.Scheme { return j.scheme.format }

// Decode returns every stretch of the reading that it accepts, in order and
// without overlap. Readings may overlap, skip and come in any order. A payload
// that this judge has accepted before is placed on less evidence.
func (j *Judge) Decode(r Reading) []Match {
	if j.scheme.see != nil {
		j.scheme.see(r)
	}
	if j.scheme.recognise != nil && Strength(r.Rows) > 0 {
		if matches := j.scheme.recognise(r.Rows); len(matches) > 0 {
			return matches
		}
	}
	j.budget.open(r.Hypotheses)
	j.received.load(r.Rows, j.scheme.format.Patterns())
	matches := j.decoder.read(&j.received, min(max(r.Effort, Quick), Exhaustive))
	slices.SortFunc(matches, func(a, b Match) int { return a.First - b.First })
	return matches
}

// Strength returns the evidence, in nats, that the rows hold symbols at all,
// whatever those are. It is near or below 0 for noise and grows with both the
// number and the strength of marked rows. It is for ranking timings and proves
// nothing.
func Strength(rows []format.Row) float64 {
	var s received
	s.set(rows, nil)
	return s.strength()
}
