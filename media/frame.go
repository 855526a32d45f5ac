package media

// Plane is one component of a picture, row after row from the top.
type Plane struct {
	Pix           []byte
	Width, Height int  // pixels
	Stride        int  // bytes from one row to the next
	Depth         int  // bits a sample, 8 to 16; above 8 a sample is a little-endian uint16
	FullRange     bool // black is 0 and white the largest value, not 16 and 235 scaled to Depth
}

// Frame is one picture as it is stored. [Picture] says how it is shown.
type Frame struct {
	Planes []Plane // luma alone, or the three planes of an RGB picture, green first
	Time   float64 // seconds from the file's beginning
}

// Picture describes the frames of a video stream.
type Picture struct {
	Width, Height int     // as stored
	PixelAspect   float64 // a stored pixel's width over its height; 0 means 1
	Turns         int     // quarter turns clockwise, 0 to 3, that show it upright
	Mirrored      bool    // shown flipped left to right, after turning
	FrameRate     float64 // typical frames a second
	Transfer      Transfer
}

// Transfer is the curve from a picture's samples to light. The zero value is any
// curve of standard dynamic range.
type Transfer string

// The curves of high dynamic range, from BT.2100.
const (
	PQ  Transfer = "smpte2084"
	HLG Transfer = "arib-std-b67"
)

// Sound describes the samples of an audio stream. They travel as interleaved
// float32, with full scale at -1 and 1.
type Sound struct {
	SampleRate int // hertz
	Channels   int
}
