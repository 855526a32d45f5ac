// Package wave reads and rewrites uncompressed WAV files without ffmpeg.
//
// The chunks are walked and checked here. go-audio/wav then reads and writes the
// samples of plain files, and the package's own code those of the others.
package wave

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/cyclemark/cyclemark/media/internal/bitstream"
)

// ErrOther reports a file that is not a WAV of integer or float samples.
var ErrOther = errors.New("not an uncompressed WAV file")

const (
	formatInteger    = 1
	formatFloat      = 3
	formatExtensible = 0xFFFE
	guidTail         = "\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71"
	mostChunks       = 4096
)

// File is an uncompressed WAV file.
type File struct {
	SampleRate, Channels int
	Frames               int64 // held in full
	Promised             int64 // frames by the header's account

	in        io.ReaderAt
	size      int64
	format    [16]byte // the fixed part of the fmt chunk
	coding    coding
	dataStart int64
	unsized   bool   // written to a pipe, or never closed: the samples run to the end
	packed    string // the coded sound that the samples really are
	large     bool   // RF64, whose sizes are in a ds64 chunk
}

// Open checks the chunks of a file of the given size.
func Open(in io.ReaderAt, size int64) (*File, error) {
	f := &File{in: in, size: size}
	if !f.walk() {
		return nil, ErrOther
	}
	return f, nil
}

// Coded returns the bytes in a block of any WAV file, or 0 for another file,
// and names the coded sound that its samples really are, if any.
func Coded(in io.ReaderAt, size int64) (blockSize int, packed string) {
	f := &File{in: in, size: size}
	f.walk()
	return int(binary.LittleEndian.Uint16(f.format[12:])), f.packed
}

// walk reads the chunks up to the samples, and reports whether those are uncompressed.
func (f *File) walk() bool {
	head := f.bytes(0, 12)
	if len(head) < 12 || string(head[8:]) != "WAVE" {
		return false
	}
	f.large = string(head[:4]) == "RF64" || string(head[:4]) == "BW64"
	if !f.large && string(head[:4]) != "RIFF" {
		return false
	}
	at := int64(12)
	for range mostChunks {
		id, length, found := f.chunk(at)
		if !found {
			break
		}
		at += 8
		switch {
		case id == "fmt " && !f.readFormat(f.bytes(at, min(length, 40))), id == "data" && f.Channels == 0:
			return false
		case id == "data":
			f.placeData(at, length)
			f.packed = f.findBitstream()
			return f.packed == ""
		}
		at += length
		// Some writers leave out the byte that pads an odd chunk.
		if _, _, padded := f.chunk(at + 1); length%2 == 1 && (padded || !f.isChunk(at)) {
			at++
		}
	}
	return false
}

// bytes returns as many of the bytes at an offset as can be read.
func (f *File) bytes(at, length int64) []byte {
	data := make([]byte, length)
	n, _ := f.in.ReadAt(data, at)
	return data[:n]
}

func (f *File) chunk(at int64) (id string, length int64, found bool) {
	head := f.bytes(at, 8)
	if len(head) < 8 {
		return "", 0, false
	}
	for _, b := range head[:4] {
		if b < ' ' || b > '~' {
			return "", 0, false
		}
	}
	id, length = string(head[:4]), int64(binary.LittleEndian.Uint32(head[4:]))
	return id, length, id == "data" || at+8+length <= f.size
}

func (f *File) isChunk(at int64) bool {
	_, _, found := f.chunk(at)
	return found
}

func (f *File) readFormat(body []byte) bool {
	if copy(f.format[:], body) < len(f.format) {
		return false
	}
	tag, bits := binary.LittleEndian.Uint16(body), int(binary.LittleEndian.Uint16(body[14:]))
	f.SampleRate, f.Channels = int(binary.LittleEndian.Uint32(body[4:])), int(binary.LittleEndian.Uint16(body[2:]))
	f.coding = coding{bytes: (bits + 7) / 8, bits: bits}
	if tag == formatExtensible && len(body) == 40 && string(body[26:]) == guidTail {
		tag = binary.LittleEndian.Uint16(body[24:])
		if valid := int(binary.LittleEndian.Uint16(body[18:])); valid >= 8 && valid < bits {
			f.coding.bits = valid
		}
	}
	f.coding.float = tag == formatFloat
	known := tag == formatInteger && bits >= 8 && bits <= 32 || tag == formatFloat && (bits == 32 || bits == 64)
	return known && f.Channels > 0 && int64(binary.LittleEndian.Uint16(body[12:])) == f.frameSize()
}

func (f *File) frameSize() int64 { return int64(f.Channels * f.coding.bytes) }

func (f *File) placeData(start, length int64) {
	held := f.size - start
	if ds64 := f.bytes(12, 24); f.large && len(ds64) == 24 && string(ds64[:4]) == "ds64" {
		length = int64(binary.LittleEndian.Uint64(ds64[16:]) & math.MaxInt64)
	} else {
		// Writers to a pipe put a size just under 2 or 4 GiB.
		f.large = false
		f.unsized = length == math.MaxUint32 || length > held && length%(1<<31) >= 1<<31-1<<16 || length == 1<<31 && length > held
	}
	if f.unsized = f.unsized || length == 0 && !f.isChunk(start); f.unsized {
		length = held
	}
	f.dataStart = start
	f.Promised, f.Frames = length/f.frameSize(), min(length, held)/f.frameSize()
}

// findBitstream names the DTS, or the AC-3 packed for S/PDIF, that follows any silence at the start of 16-bit stereo.
func (f *File) findBitstream() string {
	const block, longestSilence, enough = 1 << 15, 1 << 24, 1 << 15 // bytes
	if f.coding.bytes != 2 || f.Channels != 2 {
		return ""
	}
	at := f.dataStart
	for at < f.dataStart+longestSilence && bytes.Count(f.bytes(at, block), []byte{0}) == block {
		at += block
	}
	raw := f.bytes(at, block+enough)
	samples := make([]float32, len(raw)/2)
	for i := range samples {
		samples[i] = float32(int16(binary.LittleEndian.Uint16(raw[2*i:]))) / (1 << 15)
	}
	return new(bitstream.Bursts).Find(samples)
}

// Codec returns ffmpeg's name for the sample format.
func (f *File) Codec() string { return f.coding.name() }
