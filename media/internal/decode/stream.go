package decode

import (
	"errors"
	"fmt"

	"github.com/cyclemark/cyclemark/media/internal/nut"
	"github.com/cyclemark/cyclemark/media/internal/pixel"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// Buffers in flight for each stream: enough to keep both sides of the pipe busy.
const (
	frameBuffers = 3
	soundBuffers = 64
	largestBlock = 1 << 27 // bytes of sound in a packet
)

// Packet is a frame, or a block of interleaved little-endian float32 samples.
type Packet struct {
	Data []byte  // valid, and free to change, during the handler's call
	Time float64 // seconds on the source's own clock
}

// Stream is a stream to decode.
type Stream struct {
	Source *probe.Stream
	Format pixel.Format       // of video
	Handle func(Packet) error // called in order, from one goroutine
	// Filter, if set, replaces the one that holds the stream to its stated shape.
	// Source must then state the shape that the filter gives.
	Filter string

	// What came, once the job has run.
	Packets    int
	First, End float64 // seconds on the source's own clock
	Retimed    int     // packets whose time ffmpeg had to move, to keep them in order

	header     nut.Stream
	free, full chan Packet
	lastPTS    int64
}

func (t *Stream) makeQueue() {
	buffers := frameBuffers
	if t.Source.Type == probe.Audio {
		buffers = soundBuffers
	}
	t.free, t.full = make(chan Packet, buffers), make(chan Packet, buffers)
	for range buffers {
		t.free <- Packet{}
	}
}

// length checks a packet's size and returns how many seconds it lasts.
func (t *Stream) length(size int) (float64, error) {
	s := t.Source
	if s.Type == probe.Video && size == t.Format.FrameSize(s.Width, s.Height) {
		return 1 / s.FrameRate().Float(), nil
	}
	if s.Type == probe.Audio && size <= largestBlock && size%(4*s.Channels) == 0 {
		return float64(size/(4*s.Channels)) / float64(s.SampleRate), nil
	}
	return 0, fmt.Errorf("%s: ffmpeg sent a packet of an unexpected size, %d bytes", s.Name, size)
}

func (t *Stream) count(pts int64, time, length float64) {
	if t.Packets == 0 {
		t.First = time
	} else if pts-t.lastPTS <= 1 {
		t.Retimed++
	}
	t.Packets, t.End, t.lastPTS = t.Packets+1, time+length, pts
}

// work calls the handler, and keeps returning buffers after it has had enough.
func (t *Stream) work(f *decoder) {
	var err error
	for p := range t.full {
		if err == nil && f.ctx.Err() == nil {
			if err = t.Handle(p); errors.Is(err, ErrEnough) {
				f.satisfy()
			} else if err != nil {
				f.fail(err)
			}
		}
		t.free <- p
	}
}
