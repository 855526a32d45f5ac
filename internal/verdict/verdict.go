package verdict

import (
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
)

// Effort says how long a [Judge] may search rows that are not plain noise.
type Effort int

// The efforts, with the time that a search takes when it fails.
const (
	Quick      Effort = iota // under 1 ms
	Thorough                 // about 30 ms
	Exhaustive               // about 400 ms
)

// Reading is the rows of consecutive symbols.
type Reading struct {
	Rows []format.Row
	// Hypotheses is the number of timings and geometries that these rows were
	// picked from by looking at their scores. Less than 1 counts as 1.
	Hypotheses float64
	Effort     Effort
}

// Match is a stretch of a reading that carries a payload.
type Match struct {
	Payload    mark.Payload
	First, End int // rows [First, End) carry it
	Symbol     int // source symbol of row First, modulo the scheme's period
	Errors     int // rows of the stretch whose best score is another pattern
	// LogFalseAlarm is the natural logarithm of a bound on the chance that an
	// unmarked file gives a match this strong, all searching counted.
	LogFalseAlarm float64
	// Recognised says that the caller claimed it, and that the rows need not hold the
	// payload's word. It has no bound.
	Recognised bool
	// Support, in a match of a [List], is the evidence of this stretch alone. A candidate
	// may be named by others, and then this one's place may be an accident.
	Support float64
}
