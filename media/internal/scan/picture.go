package scan

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/cyclemark/cyclemark/media/internal/bitstream"
	"github.com/cyclemark/cyclemark/media/internal/nut"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// Picture is what the packets of a video stream say. Times are seconds on the
// file's own clock, as the decoder gives them.
type Picture struct {
	Times    []float64 // of every frame, in the order of display
	Keys     []int     // the indexes in Times of the key frames
	UserData []Message // in the order of display
	BFrames  int       // the most frames in a row that are shown before one that was decoded earlier
	OpenGOP  bool      // some frames are shown before the key frame that they follow
	// Settings is the buffer that x264 or x265 says it was given, if any.
	Settings bitstream.Buffer

	stream *probe.Stream
	frames []frame // in the order of decoding
}

// Message is a frame's user data.
type Message struct {
	Time float64
	bitstream.UserData
}

type frame struct {
	time  float64
	bytes int32
	key   bool
}

var encoderSettings = regexp.MustCompile(` vbv[-_]maxrate=(\d{1,7}) vbv[-_]bufsize=(\d{1,7})`)

func newPicture(s *probe.Stream) *Picture { return &Picture{stream: s} }

func (p *Picture) period() float64 { return 1 / p.stream.FrameRate().Float() }

func (p *Picture) add(header nut.Stream, time float64, key bool, data []byte) {
	if p.Unordered() {
		time += float64(p.stream.Reordered) * p.period() // a frame gets the time at which it leaves the decoder
	}
	if len(p.frames) == 0 {
		const reach = 1 << 13
		if match := encoderSettings.FindStringSubmatch(header.Extradata + string(data[:min(len(data), reach)])); match != nil {
			rate, _ := strconv.Atoi(match[1])
			size, _ := strconv.Atoi(match[2])
			p.Settings = bitstream.Buffer{Rate: rate, Size: size}.Times(1000)
		}
	}
	p.frames = append(p.frames, frame{time, int32(len(data)), key})
	for _, message := range bitstream.NewFraming(bitstream.Codec(p.stream.Codec), header.Extradata).UserData(data) {
		p.UserData = append(p.UserData, Message{time, message})
	}
}

// Unordered reports whether the packets do not tell the order of display, so
// that only the key frames of closed GOPs have their true times.
func (p *Picture) Unordered() bool { return untimed(p.stream) && p.stream.Reordered > 0 }

func untimed(s *probe.Stream) bool { return (s.Codec == "h264" || s.Codec == "hevc") && !s.HasTimes() }

func (p *Picture) finish() {
	latest, lastKey, run := math.Inf(-1), math.Inf(-1), 0
	for _, f := range p.frames {
		if run++; f.time > latest {
			latest, run = f.time, 0
		}
		if f.key {
			lastKey = f.time
		}
		p.BFrames, p.OpenGOP = max(p.BFrames, run), p.OpenGOP || f.time < lastKey
	}
	shown := slices.SortedStableFunc(slices.Values(p.frames), func(a, b frame) int { return cmp.Compare(a.time, b.time) })
	for i, f := range shown {
		if p.Times = append(p.Times, f.time); f.key {
			p.Keys = append(p.Keys, i)
		}
	}
	slices.SortStableFunc(p.UserData, func(a, b Message) int { return cmp.Compare(a.Time, b.Time) })
}

// Intra reports whether there are several frames, and each stands alone.
func (p *Picture) Intra() bool { return len(p.Times) > 1 && len(p.Keys) == len(p.Times) }

// Count returns the number of messages of a kind.
func (p *Picture) Count(kind bitstream.Kind) (count int) {
	for _, message := range p.UserData {
		if message.Kind == kind {
			count++
		}
	}
	return count
}

// BitRate returns the mean bits a second.
func (p *Picture) BitRate() float64 {
	var bits float64
	for _, f := range p.frames {
		bits += 8 * float64(f.bytes)
	}
	return bits / (p.Times[len(p.Times)-1] - p.Times[0] + p.period())
}

// Fits reports whether a decoder whose buffer starts full never runs out. This
// is the leaky bucket: debt = max(0, debt − rate·Δt) + bits, at most the size.
// The n-th frame is taken to be decoded as long after the first as the n-th is shown.
func (p *Picture) Fits(b bitstream.Buffer) bool {
	debt := 0.0
	for i, f := range p.frames {
		debt = max(0, debt-float64(b.Rate)*(p.Times[i]-p.Times[max(0, i-1)])) + 8*float64(f.bytes)
		if debt > float64(b.Size) {
			return false
		}
	}
	return true
}

// Constant reports whether the stream takes bits as fast as they come, so that
// the buffer would not overflow if they never paused.
func (p *Picture) Constant(b bitstream.Buffer) bool {
	// A clip that is short beside the buffer cannot overflow it, and is told by its mean.
	const leastShare = 0.8
	unused := (float64(b.Rate) - p.BitRate()) * (p.Times[len(p.Times)-1] - p.Times[0])
	return p.BitRate() >= leastShare*float64(b.Rate) && unused <= float64(b.Size)+0.002*float64(b.Rate)*(p.Times[len(p.Times)-1]-p.Times[0])
}
