package plan

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/mp4"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/pack"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
	"github.com/cyclemark/cyclemark/media/conform"
)

const (
	// AACFrame is the samples in a frame of AAC. The first frame is the encoder's delay.
	AACFrame = 1024
	// Superframe is the samples in a symbol of sound that is not held.
	Superframe = int(audio.SuperframeSeconds * conform.SampleRate)
)

// Cut divides the samples of a rendition, which are frames of picture or of AAC. Each list
// has the first item of each part, and then the number of items.
type Cut struct {
	scheme.Layout
	FramesPerSymbol int   // 0 for sound
	Runs            []int // of samples
	Segments        []int // of runs
	Pieces          []int // of segments
	// FirstRun is the number of the first run in a viewer's sequence, and FirstPiece that
	// of the first piece among the title's.
	FirstRun, FirstPiece int
}

// Sample returns a segment's first sample.
func (c Cut) Sample(segment int) int { return c.Runs[c.Segments[segment]] }

// Shape returns that of a piece's file. The piece is counted within the rendition.
func (c Cut) Shape(piece int) pack.Shape {
	s, first := pack.Shape{Layout: c.Layout, FramesPerSymbol: c.FramesPerSymbol}, c.Sample(c.Pieces[piece])
	for _, sample := range c.Runs[c.Segments[c.Pieces[piece]] : c.Segments[c.Pieces[piece+1]]+1] {
		s.Runs = append(s.Runs, sample-first)
	}
	return s
}

// Rooms adds up those of runs to those of segments, from the first segment given.
func (c Cut) Rooms(first int, runs []int64) (rooms []int64) {
	for s := first; len(runs) > 0; s++ {
		count := c.Segments[s+1] - c.Segments[s]
		var sum int64
		for _, room := range runs[:count] {
			sum += room
		}
		rooms, runs = append(rooms, sum), runs[count:]
	}
	return rooms
}

// Whole returns the same runs and pieces in segments that each have one choice, of so many runs.
func (c Cut) Whole(runs int) Cut {
	whole := c
	whole.Segments, whole.Pieces = nil, nil
	for piece, end := range c.Pieces[1:] {
		whole.Pieces = append(whole.Pieces, len(whole.Segments))
		for first, run := c.Segments[c.Pieces[piece]], c.Segments[c.Pieces[piece]]; run < c.Segments[end]; run++ {
			if run == first || (c.FirstRun+run)%runs == 0 {
				whole.Segments = append(whole.Segments, run)
			}
		}
	}
	whole.Pieces, whole.Segments = append(whole.Pieces, len(whole.Segments)), append(whole.Segments, len(c.Runs)-1)
	return whole
}

// usual returns how many segments there would be with no Opening. The last lasts from a half to one and a half.
func (p Plan) usual() int { return max(1, int(math.Round(p.Seconds/p.Segment))) }

// extra returns how many more the Opening makes.
func (p Plan) extra() int { return max(0, len(p.Opening)-2) }

func (p Plan) segments() int { return p.usual() + p.extra() }

// Begins returns when a segment begins, to within half a run.
func (p Plan) Begins(segment int) float64 {
	if segment < len(p.Opening) {
		return p.Opening[segment]
	}
	return min(float64(segment-p.extra())*p.Segment, p.Seconds)
}

// pieces shares the title evenly among pieces of at most so many usual segments.
func (p Plan) pieces(most int) []int {
	firsts := make([]int, (p.usual()+most-1)/most+1)
	for i := 1; i < len(firsts); i++ {
		firsts[i] = i*p.usual()/(len(firsts)-1) + p.extra()
	}
	return firsts
}

// PicturePieces returns how many of the title's first pieces are of its picture.
func (p Plan) PicturePieces() int {
	if p.Picture.Run == 0 {
		return 0
	}
	return len(p.pieces(p.PictureSegments)) - 1
}

// Pieces returns the number of jobs. Sound has its own, which are longer, since it is
// cheap to encode and must be decoded from its beginning.
func (p Plan) Pieces() int {
	switch {
	case p.Version == 1:
		return 1
	case p.Sound.Run == 0:
		return p.PicturePieces()
	}
	return p.PicturePieces() + len(p.pieces(p.SoundSegments)) - 1
}

// PictureCut returns that of every rung.
func (p Plan) PictureCut() Cut {
	c := Cut{Layout: p.Picture, FramesPerSymbol: p.FramesPerSymbol(), Pieces: p.pieces(p.PictureSegments)}
	frames := c.Run * c.FramesPerSymbol
	for first := 0; first < p.Video.Frames; first += frames {
		c.Runs = append(c.Runs, first)
	}
	for s := range p.segments() {
		c.Segments = append(c.Segments, int(math.Round(p.Begins(s)*p.Video.Rate()/float64(frames))))
	}
	c.Segments, c.Runs = append(c.Segments, len(c.Runs)), append(c.Runs, p.Video.Frames)
	return c
}

// Lead returns the stream's samples before a track's first. Its symbols count from there,
// as a reader of the master counts them.
func (p Plan) Lead(s Sound) int {
	return int(math.Round((s.Track.Start - p.Zero) * conform.SampleRate))
}

// Samples returns the length of every sound.
func (p Plan) Samples() int { return int(math.Round(p.Seconds * conform.SampleRate)) }

// SoundCut returns that of a mix. A run begins with the frame of AAC whose first half, where it
// overlaps the frame before, holds the beginning of the run's first symbol.
func (p Plan) SoundCut(s Sound) Cut {
	length, lead := p.Sound.Run*format.AudioHold(p.Settings.Hold)*Superframe, p.Lead(s)
	nearest := func(sample float64) int { return int(math.Round((sample - float64(lead)) / float64(length))) }
	c := Cut{Layout: p.Sound, Runs: []int{0}, Pieces: p.pieces(p.SoundSegments), FirstRun: nearest(0), FirstPiece: p.PicturePieces()}
	for at := lead + (c.FirstRun+1)*length; at < p.Samples(); at += length {
		c.Runs = append(c.Runs, 1+at/AACFrame)
	}
	for s := range p.segments() {
		c.Segments = append(c.Segments, nearest(p.Begins(s)*conform.SampleRate)-c.FirstRun)
	}
	c.Segments, c.Runs = append(c.Segments, len(c.Runs)), append(c.Runs, 1+(p.Samples()+AACFrame-1)/AACFrame)
	return c
}

// Manifest is what serving must know of a piece without reading its files.
type Manifest struct {
	// Renditions are by name, which is also that of the file.
	Renditions map[string]Stored
	// Others has the names of its subtitles, thumbnails and poster.
	Others []string `json:",omitempty"`
}

// Stored is a piece of a rendition.
type Stored struct {
	mp4.Format
	Rooms []int64 // by run
}

// The names of a piece's pictures, and the shape of its sheet of thumbnails, which has one for each segment.
const (
	Poster       = "poster.jpg"
	Sheet        = "thumbnails.jpg"
	SheetColumns = 5
)

// Thumbnail returns the size of one, which is too small to be worth leaking.
func (v Video) Thumbnail() (width, height int) {
	const side = 160
	r := v.Rungs[len(v.Rungs)-1]
	long := max(r.Width, r.Height, side)
	return max(1, r.Width*side/long), max(1, r.Height*side/long)
}
