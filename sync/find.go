package sync

import (
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
)

// Find is one marked stretch of a stream. Its fields mean what those of extract.Mark do.
//
// It and Edit are types of their own, not aliases, since they are part of a release.
type Find struct {
	Payload    mark.Payload
	Start, End float64 // seconds in the clip
	Symbol     int     // the source's symbol at Start
	// SourceStart is the time in the source at Start, modulo SourcePeriod.
	SourceStart, SourcePeriod float64
	LogFalseAlarm             float64
	Symbols, Errors           int
	Edit                      Edit
	PlaceUnknown              bool
}

func publish(finds []timeline.Find) (public []Find) {
	for _, f := range finds {
		public = append(public, Find{f.Payload, f.Start, f.End, f.Symbol, f.SourceStart, f.SourcePeriod, f.LogFalseAlarm, f.Symbols, f.Errors, Edit(f.Edit), f.PlaceUnknown})
	}
	return public
}

// Edit says what was done to a clip, and its String method says it in words. A
// zero field means no such change.
//
//	Mirrored    bool     a left-right flip, applied after Turn
//	Turn        float64  degrees clockwise, in (−180, 180]
//	View        float64  0.7 is a crop to 70%, and above 1 there is a border
//	Right, Down float64  a shrunk picture's centre from the clip's, in shares of its size
//	Stretch     float64  the factor on the source's width, relative to its height
//	Reversed    bool     the source's time runs backwards
//	Speed       float64  the playback speed; in sound, the pitch moved with it
//	Tempo       float64  the playback speed of sound whose pitch was kept
//	Inverted    bool     the polarity of one of two channels was inverted
//	FrameRate   float64  the clip's, where frames were repeated or dropped to reach it
//	LostFrames  int      frames that are missing at irregular places
//	Skipped     float64  seconds of the source that are missing just before the stretch
type Edit timeline.Edit

// String describes the edit in words, such as "mirrored, cropped to 70%". It is
// empty for an untouched clip.
func (e Edit) String() string { return timeline.Edit(e).String() }
