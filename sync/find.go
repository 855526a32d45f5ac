package sync

import "github.com/cyclemark/cyclemark/sync/internal/timeline"

// Find is one marked stretch of a stream. It has the Payload; Start and End, in
// seconds of the clip; the place in the source, as Symbol and as SourceStart
// modulo SourcePeriod; LogFalseAlarm; the count of Symbols and of Errors among
// them; and the Edit. They mean what the fields of extract.Mark do.
type Find = timeline.Find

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
type Edit = timeline.Edit
