package encode

import (
	"io"
	"slices"
	"sync"

	"github.com/cyclemark/cyclemark/media/internal/nut"
)

// outlet is the pipe to the ffmpeg that writes the file. The header of a coded
// stream is known only from its first packet, and the other streams' packets
// wait in memory until then. It is safe for concurrent use.
type outlet struct {
	mu      sync.Mutex
	pipe    io.Writer
	out     *nut.Writer
	streams []nut.Stream
	unknown map[int]bool
	waiting []heldPacket
}

type heldPacket struct {
	stream int
	ticks  int64
	key    bool
	data   []byte
}

// open writes the header and the packets that waited for it, once it is known.
func (o *outlet) open() (err error) {
	if len(o.unknown) > 0 {
		return nil
	}
	o.out, err = nut.NewWriter(o.pipe, o.streams)
	for _, p := range o.waiting {
		if err == nil {
			err = o.out.WriteCoded(p.stream, p.ticks, p.key, p.data)
		}
	}
	o.waiting = nil
	return err
}

func (o *outlet) write(stream int, ticks int64, data []byte) error {
	return o.writeCoded(stream, nut.Stream{}, ticks, true, data)
}

func (o *outlet) writeCoded(stream int, header nut.Stream, ticks int64, key bool, data []byte) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.out != nil {
		return o.out.WriteCoded(stream, ticks, key, data)
	}
	p := heldPacket{stream, ticks, key, slices.Clone(data)}
	if !o.unknown[stream] {
		o.waiting = append(o.waiting, p)
		return nil
	}
	// It goes first, so that ffmpeg sees it while it probes the pipe.
	o.streams[stream], o.waiting = header, slices.Insert(o.waiting, 0, p)
	delete(o.unknown, stream)
	return o.open()
}
