package extract

import (
	"math"
	"strconv"

	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/sync"
)

// Edit says what was done to a clip. Its String method says it in words.
type Edit = sync.Edit

// Mark is one stretch of a stream that carries a payload. Times are in seconds.
type Mark struct {
	Payload mark.Payload
	// Stream is the stream's name, such as "video:0" or "audio:1". It is empty
	// in the marks of [Video] and [Audio].
	Stream string
	// Start and End bound what was read, from the clip's beginning. Without
	// [Options.All] the mark may go on after End.
	Start, End float64
	// SourceStart is the time in the source that Start corresponds to, modulo
	// SourcePeriod. SourceSymbol is the same place as a symbol number.
	SourceStart, SourcePeriod float64
	SourceSymbol              int
	// LogFalseAlarm is the natural logarithm of a bound on the chance that an
	// unmarked file gives a mark this strong.
	LogFalseAlarm float64
	// Symbols is the length of the stretch, and Errors is how many of those
	// symbols had to be corrected.
	Symbols, Errors int
	Edit            Edit
	// Referenced says that it took [Options.Reference] to find this mark.
	Referenced bool
	// Listed says that it took [Options.Candidates]. The bound is then that of all
	// the evidence for this payload, in every stretch, stream and file together.
	Listed bool
	// File is the one that holds the mark, if [Together] was given several.
	File string
	// PlaceUnknown says that the payload is sure, and its place in the source is not.
	// SourceStart is then 0, and Edit holds only what is sure, which may be nothing.
	PlaceUnknown bool
}

// leastFalseAlarm is well inside what any reader of JSON can hold.
const leastFalseAlarm = 1e-300

// FalseAlarm returns the bound as a probability, rounded up to two digits. It is
// never below 1e-300, so it never claims certainty.
func (m Mark) FalseAlarm() float64 {
	log10 := m.LogFalseAlarm / math.Ln10
	if log10 <= math.Log10(leastFalseAlarm) {
		return leastFalseAlarm
	}
	exponent := math.Floor(log10) - 1
	digits := math.Ceil(math.Pow(10, log10-exponent))
	// Going through decimal text gives the float that prints as those two digits.
	bound, err := strconv.ParseFloat(strconv.Itoa(int(digits))+"e"+strconv.Itoa(int(exponent)), 64)
	if err != nil {
		return 1
	}
	return min(bound, 1)
}

// marksOf converts the finds of a stream that began offset seconds into the clip.
func marksOf(finds []sync.Find, stream string, offset float64) []Mark {
	var marks []Mark
	for _, f := range finds {
		marks = append(marks, Mark{
			Payload: f.Payload, Stream: stream,
			Start: f.Start + offset, End: f.End + offset,
			SourceStart: f.SourceStart, SourcePeriod: f.SourcePeriod, SourceSymbol: f.Symbol, PlaceUnknown: f.PlaceUnknown,
			LogFalseAlarm: f.LogFalseAlarm, Symbols: f.Symbols, Errors: f.Errors, Edit: f.Edit,
		})
	}
	return marks
}
