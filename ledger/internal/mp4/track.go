// Package mp4 reads the sample table of a one-track MP4 file, and writes the boxes
// that present such tracks as fragments or as one movie (ISO/IEC 14496-12).
package mp4

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// Track is a track whose samples are equally long, and lie in order with no gaps.
type Track struct {
	Video bool
	// Timescale is the ticks in a second. A sample lasts Step of them, and the
	// first Skip are the encoder's delay.
	Timescale, Step, Skip uint32
	Width, Height         int
	// Start is where the first sample lies in the file.
	Start int64
	// Sizes has [SizeBytes] for each sample, as the box stsz holds them. Delays has
	// [DelayBytes], as ctts does with no runs, and is empty for sound.
	Sizes, Delays []byte

	description []byte // the body of stsd
	ticks       uint64 // of all samples, of which the last may be short
}

// The length of an entry in the tables of a [Track].
const (
	SizeBytes  = 4
	DelayBytes = 8
)

const maxMovieBox = 1 << 28 // holds a day of video

var errDamaged = errors.New("it is not a whole MP4 file of one track")

// Read reads the track of a file.
func Read(file io.ReaderAt) (*Track, error) {
	var t Track
	var moov []byte
	var dataBytes int64
	for at := int64(0); moov == nil || t.Start == 0; {
		var head [16]byte
		if n, _ := file.ReadAt(head[:], at); n < 8 {
			return nil, errDamaged
		}
		size, body := int64(word(head[:], 0)), int64(8)
		if size == 1 {
			size, body = int64(binary.BigEndian.Uint64(head[8:])), 16
		}
		switch name := string(head[4:8]); {
		case size < body, name == "moov" && size > maxMovieBox:
			return nil, errDamaged
		case name == "mdat":
			t.Start, dataBytes = at+body, size-body
		case name == "moov":
			moov = make([]byte, size-body)
			if _, err := file.ReadAt(moov, at+body); err != nil {
				return nil, errDamaged
			}
		}
		at += size
	}
	if !t.parse(child(moov, "trak")) || t.Bytes(0, t.Samples()) != dataBytes {
		return nil, errDamaged
	}
	return &t, nil
}

func (t *Track) parse(trak []byte) (whole bool) {
	mdhd, stbl := child(trak, "mdia", "mdhd"), child(trak, "mdia", "minf", "stbl")
	stts, stsz, elst := child(stbl, "stts"), child(stbl, "stsz"), child(trak, "edts", "elst")
	t.Video, t.description = child(trak, "mdia", "minf", "vmhd") != nil, bytes.Clone(child(stbl, "stsd"))
	t.Timescale, t.Step, t.Skip = word(mdhd, 3), word(stts, 3), word(elst, 3)
	if word(mdhd, 0)>>24 == 1 { // this version has times of 64 bits
		t.Timescale = word(mdhd, 5)
	}
	if word(elst, 0)>>24 == 1 {
		t.Skip = word(elst, 5)
	}
	for i := 2; 4*i < len(stts); i += 2 {
		t.ticks += uint64(word(stts, i)) * uint64(word(stts, i+1))
	}
	count := int(word(stsz, 2))
	if t.Timescale == 0 || t.Step == 0 || count == 0 || count > maxMovieBox/DelayBytes || len(t.description) < 44 {
		return false
	}
	if t.Sizes = bytes.Clone(stsz[12:]); word(stsz, 1) != 0 {
		t.Sizes = bytes.Repeat(stsz[4:8], count)
	}
	if t.Video {
		size := word(t.description, 10)
		t.Width, t.Height = int(size>>16), int(size&0xffff)
		ctts := child(stbl, "ctts")
		for i := 2; 4*i < len(ctts) && int(word(ctts, i)) <= count-len(t.Delays)/DelayBytes; i += 2 {
			t.Delays = append(t.Delays, bytes.Repeat(words(1, word(ctts, i+1)), int(word(ctts, i)))...)
		}
		if ctts == nil {
			t.Delays = bytes.Repeat(words(1, 0), count)
		}
	}
	return t.Samples() == count && (!t.Video || len(t.Delays) == count*DelayBytes)
}

// Samples returns how many there are.
func (t *Track) Samples() int { return len(t.Sizes) / SizeBytes }

// Bytes returns the size of the samples from first to before end.
func (t *Track) Bytes(first, end int) (sum int64) {
	for i := first; i < end; i++ {
		sum += int64(word(t.Sizes, i))
	}
	return sum
}

// Codec returns the codec's name as in RFC 6381.
func (t *Track) Codec() string {
	if config := t.config(); len(config) >= 4 {
		return fmt.Sprintf("avc1.%x", config[1:4])
	}
	return "mp4a.40.2"
}

// config returns the parameter sets of H.264.
func (t *Track) config() []byte {
	const visualEntry = 8 + 8 + 78
	if !t.Video || len(t.description) < visualEntry {
		return nil
	}
	return child(t.description[visualEntry:], "avcC")
}

// Stitchable reports whether a decoder that was set up for t can take other's
// samples in place of t's.
func (t *Track) Stitchable(other *Track) bool {
	return t.Samples() == other.Samples() && t.Timescale == other.Timescale && t.Step == other.Step &&
		t.Skip == other.Skip && bytes.Equal(t.config(), other.config())
}

// child returns the body of the first box along a path, or nil.
func child(boxes []byte, path ...string) []byte {
	for len(path) > 0 {
		size := int64(word(boxes, 0))
		switch {
		case size < 8 || size > int64(len(boxes)):
			return nil
		case string(boxes[4:8]) == path[0]:
			boxes, path = boxes[8:size], path[1:]
		default:
			boxes = boxes[size:]
		}
	}
	return boxes
}

// word returns the ith 32 bits, or zero past the end.
func word(data []byte, i int) uint32 {
	if len(data) < 4*i+4 {
		return 0
	}
	return binary.BigEndian.Uint32(data[4*i:])
}
