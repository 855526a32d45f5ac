package wave

import (
	"errors"
	"fmt"
	"io"
	"slices"
)

const blockSamples = 1 << 15

// Reader takes blocks of samples from a file.
type Reader struct {
	file      *File
	next, end int64 // frames
	fill      func([]float32) error
	samples   []float32
}

// NewReader reads the frames from first up to end, or as many of them as there are.
func (f *File) NewReader(first, end int64) *Reader {
	return &Reader{file: f, next: first, end: min(end, f.Frames)}
}

// Next returns interleaved samples, valid until the next call, or io.EOF.
func (r *Reader) Next() (_ []float32, err error) {
	f := r.file
	if r.next >= r.end {
		return nil, io.EOF
	}
	if r.fill == nil {
		if !f.plain() {
			r.fill = f.rawSource(r.next)
		} else if r.fill, err = f.plainSource(r.next); err != nil {
			return nil, err
		}
	}
	frames := min(max(1, blockSamples/int64(f.Channels)), r.end-r.next)
	r.samples = resized(r.samples, int(frames)*f.Channels)
	if err := r.fill(r.samples); err != nil {
		return nil, fmt.Errorf("reading samples: %w", shrunk(err))
	}
	r.next += frames
	return r.samples, nil
}

// rawSource is plainSource for any file.
func (f *File) rawSource(first int64) func([]float32) error {
	var raw []byte
	at := f.dataStart + first*f.frameSize()
	return func(samples []float32) error {
		raw = resized(raw, len(samples)*f.coding.bytes)
		if n, err := f.in.ReadAt(raw, at); n < len(raw) {
			return err
		}
		at += int64(len(raw))
		f.coding.decode(samples, raw)
		return nil
	}
}

func resized[T any](buffer []T, length int) []T { return slices.Grow(buffer[:0], length)[:length] }

// shrunk keeps the end of a file that got shorter from passing for the end of its samples.
func shrunk(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
