// Package bitstream reads and writes the few things inside coded packets that
// ffmpeg does not carry from a decoder to an encoder in another process.
package bitstream

import (
	"bytes"
	"iter"
)

const startCode = "\x00\x00\x01"

// Codec is ffmpeg's name for a video codec.
type Codec string

// The codecs whose user data is understood.
const (
	H264  Codec = "h264"
	HEVC  Codec = "hevc"
	MPEG2 Codec = "mpeg2video"
)

// Framing says how a stream's packets divide into NAL units, or into MPEG-2's start code units.
type Framing struct {
	Codec      Codec
	lengthSize int // bytes in the length before each unit; 0 if start codes divide them
}

// NewFraming tells the framing from the stream's extradata, which is an avcC or
// hvcC record (ISO/IEC 14496-15) if lengths divide the units.
func NewFraming(codec Codec, extradata string) Framing {
	f := Framing{Codec: codec}
	switch {
	case codec == H264 && len(extradata) > 4 && extradata[0] == 1:
		f.lengthSize = int(extradata[4]&3) + 1
	case codec == HEVC && len(extradata) > 21 && (extradata[0] != 0 || extradata[1] != 0 || extradata[2] > 1):
		f.lengthSize = int(extradata[21]&3) + 1
	}
	return f
}

// units yields each unit that is not empty, and the offset of its start code or length.
func (f Framing) units(packet []byte) iter.Seq2[int, []byte] {
	if f.lengthSize == 0 {
		return startCodeUnits(packet)
	}
	return func(yield func(int, []byte) bool) {
		for at := 0; len(packet)-at > f.lengthSize; {
			var length uint64
			for _, b := range packet[at : at+f.lengthSize] {
				length = length<<8 | uint64(b)
			}
			body := at + f.lengthSize
			if length > uint64(len(packet)-body) || length > 0 && !yield(at, packet[body:body+int(length)]) {
				return
			}
			at = body + int(length)
		}
	}
}

func startCodeUnits(packet []byte) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		for at := bytes.Index(packet, []byte(startCode)); at >= 0; {
			unit, next := packet[at+len(startCode):], -1
			if length := bytes.Index(unit, []byte(startCode)); length >= 0 {
				unit, next = unit[:length], at+len(startCode)+length
			}
			if len(unit) > 0 && !yield(at, unit) {
				return
			}
			at = next
		}
	}
}

// isSlice reports whether a unit holds coded samples.
func (c Codec) isSlice(unit []byte) bool {
	switch c {
	case H264:
		return unit[0]&0x1F >= 1 && unit[0]&0x1F <= 5
	case HEVC:
		return len(unit) > 1 && unit[0]>>1&0x3F < 32
	}
	return unit[0] >= 1 && unit[0] <= 0xAF
}

// seiBody returns the messages of an SEI unit, or nil for another unit.
func (c Codec) seiBody(unit []byte) []byte {
	switch {
	case c == H264 && unit[0]&0x1F == 6:
		return unescape(unit[1:])
	case c == HEVC && len(unit) > 1 && (unit[0]>>1&0x3F == 39 || unit[0]>>1&0x3F == 40):
		return unescape(unit[2:])
	}
	return nil
}

// unescape returns a copy without the emulation prevention bytes.
func unescape(data []byte) []byte {
	return bytes.ReplaceAll(data, []byte("\x00\x00\x03"), []byte("\x00\x00"))
}

// appendEscaped adds data with the emulation prevention bytes that keep it from holding a start code.
func appendEscaped(out, data []byte) []byte {
	zeros := 0
	for _, b := range data {
		if zeros == 2 && b <= 3 {
			out, zeros = append(out, 3), 0
		}
		if out, zeros = append(out, b), zeros+1; b != 0 {
			zeros = 0
		}
	}
	return out
}

// seiMessages yields each payload type and payload. Both numbers are sums of bytes, up to the first below 255.
func seiMessages(body []byte) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		number := func() (value int) {
			for len(body) > 0 {
				b := body[0]
				if body, value = body[1:], value+int(b); b != 255 {
					break
				}
			}
			return value
		}
		for len(body) > 2 {
			kind := number()
			size := number()
			if size > len(body) || !yield(kind, body[:size]) {
				return
			}
			body = body[size:]
		}
	}
}
