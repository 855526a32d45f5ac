package nut

import (
	"encoding/binary"
	"fmt"
	"io"
	"sync"
)

const (
	// The writer has two kinds of frame header, which spell everything out.
	writtenFlags = flagCodedPTS | flagStreamID | flagSizeMSB | flagChecksum
	keyCode      = 1
	otherCode    = 2
	writtenBits  = 7
)

// Writer puts packets into a NUT stream. It is safe for concurrent use.
type Writer struct {
	mu         sync.Mutex
	out        io.Writer
	streams    int64
	head, body []byte
}

// NewWriter writes the headers.
func NewWriter(out io.Writer, streams []Stream) (*Writer, error) {
	head := appendPacket([]byte(fileID), mainCode, mainHeader(streams))
	for i, stream := range streams {
		head = appendPacket(head, streamCode, streamHeader(int64(i), stream))
	}
	for i, stream := range streams {
		if rate := stream.FrameRate; rate.Num > 0 {
			head = appendPacket(head, infoCode, info(int64(i), "r_frame_rate", fmt.Sprintf("%d/%d", rate.Num, rate.Den)))
		}
	}
	_, err := out.Write(head)
	return &Writer{out: out, streams: int64(len(streams))}, err
}

func mainHeader(streams []Stream) []byte {
	count := int64(len(streams))
	body := appendUnsigned(nil, 3, count, 1<<15, count)
	for _, stream := range streams {
		body = appendUnsigned(body, stream.TimeBase.Num, stream.TimeBase.Den)
	}
	// Runs of frame codes: flags, field count, time step, size multiplier,
	// stream, size remainder, reserved values, length of the run.
	body = appendUnsigned(body, flagInvalid, 6, 0, 1, 0, 0, 0, keyCode)
	body = appendUnsigned(body, writtenFlags|flagKey, 6, 0, 1, 0, 0, 0, 1)
	body = appendUnsigned(body, writtenFlags, 6, 0, 1, 0, 0, 0, 1)
	body = appendUnsigned(body, flagInvalid, 6, 0, 1, 0, 0, 0, 254-otherCode)
	return appendUnsigned(body, 0) // no elided headers
}

func streamHeader(index int64, s Stream) []byte {
	class := int64(classVideo)
	if s.Channels > 0 {
		class = classAudio
	}
	body := appendText(appendUnsigned(nil, index, class), s.Tag)
	body = appendText(appendUnsigned(body, index, writtenBits, 1<<30, int64(s.DecodeDelay), 0), s.Extradata)
	if class == classAudio {
		return appendUnsigned(body, int64(s.SampleRate), 1, int64(s.Channels))
	}
	return appendUnsigned(body, int64(s.Width), int64(s.Height), s.PixelAspect.Num, s.PixelAspect.Den, 0)
}

func info(stream int64, name, value string) []byte {
	const textType = 2 // -1 as a signed value
	body := appendText(appendUnsigned(nil, stream+1, 0, 0, 0, 1), name)
	return appendText(appendUnsigned(body, textType), value)
}

func appendPacket(out []byte, code uint64, body []byte) []byte {
	start := len(out)
	size := len(body) + 4
	out = appendUnsigned(binary.BigEndian.AppendUint64(out, code), int64(size))
	if size > smallPacket {
		out = binary.BigEndian.AppendUint32(out, checksum(out[start:]))
	}
	return binary.BigEndian.AppendUint32(append(out, body...), checksum(body))
}

// Write adds a packet that stands alone. Its time, in its stream's ticks, must not be negative.
func (w *Writer) Write(stream int, pts int64, data []byte) error {
	return w.WriteCoded(stream, pts, true, data)
}

// WriteCoded is [Writer.Write] for a packet that may not be a key frame.
func (w *Writer) WriteCoded(stream int, pts int64, key bool, data []byte) error {
	code := byte(otherCode)
	if key {
		code = keyCode
	}
	if pts < 0 {
		return fmt.Errorf("time %d is before the beginning", pts)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	// Raw frames are larger than the distance allowed between sync points, so each gets one.
	w.body = appendUnsigned(w.body[:0], pts*w.streams+int64(stream), 0)
	w.head = appendPacket(w.head[:0], syncCode, w.body)
	start := len(w.head)
	w.head = appendUnsigned(append(w.head, code), int64(stream), pts+1<<writtenBits, int64(len(data)))
	w.head = binary.BigEndian.AppendUint32(w.head, checksum(w.head[start:]))
	if _, err := w.out.Write(w.head); err != nil {
		return err
	}
	_, err := w.out.Write(data)
	return err
}
