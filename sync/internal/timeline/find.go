package timeline

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/mark"
)

// Find is one marked stretch of a stream.
type Find struct {
	Payload    mark.Payload
	Start, End float64 // seconds in the clip
	Symbol     int     // the source's symbol at Start
	// SourceStart is the time in the source that Start corresponds to. It is
	// known modulo SourcePeriod. Both are in seconds.
	SourceStart, SourcePeriod float64
	// LogFalseAlarm is the natural logarithm of a bound on the chance that
	// unmarked media gives a mark this strong.
	LogFalseAlarm float64
	// Symbols is the length of the stretch, and Errors how many of its symbols
	// the code had to correct.
	Symbols, Errors int
	Edit            Edit
	// PlaceUnknown says that SourceStart could not be told.
	PlaceUnknown bool

	support float64 // see [verdict.Match]
}

// Timing says where the rows of a match lie in the clip.
type Timing struct {
	Start, End float64 // seconds in the clip
	// Offset is the symbols from the beginning of the match's first row to Start.
	// Rows are always in the source's order, so where Edit.Reversed is set, Start
	// lies in the match's last row and Offset is nearly the match's length.
	Offset        float64
	SymbolSeconds float64 // in the source
	Edit          Edit
	// PlaceUnknown says that Offset or SymbolSeconds is only a guess.
	PlaceUnknown bool
}

// newFind is the one way from a match to a Find.
func newFind(m verdict.Match, t Timing, period int) Find {
	place := math.Mod(float64(m.Symbol)+t.Offset+float64(period), float64(period))
	return Find{
		Payload: m.Payload, Start: t.Start, End: t.End,
		Symbol: int(place), SourceStart: place * t.SymbolSeconds, SourcePeriod: float64(period) * t.SymbolSeconds,
		LogFalseAlarm: m.LogFalseAlarm, Symbols: m.End - m.First, Errors: m.Errors, Edit: t.Edit,
		PlaceUnknown: t.PlaceUnknown, support: m.Support,
	}
}

// sourceGap is how far, in seconds, later begins in the source from where f
// would have got to by then.
func (f Find) sourceGap(later Find) float64 {
	gap := later.SourceStart - f.SourceStart - (later.Start-f.Start)*f.Edit.pace()
	if f.SourcePeriod > 0 {
		gap = math.Remainder(gap, f.SourcePeriod)
	}
	return gap
}
