package wave

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
)

// Writer makes a copy of a file with other samples. Every other byte stays as
// it is, but for sizes that the source left open or overstated.
type Writer struct {
	left int64 // samples
	to   interface {
		write(samples []float32) error
		close() error
	}
}

// NewWriter writes the chunks that come before the samples.
func (f *File) NewWriter(out io.WriteSeeker) (w *Writer, err error) {
	w = &Writer{left: f.Frames * int64(f.Channels)}
	if f.Frames > 0 && f.plain() {
		w.to, err = f.newPlainWriter(out)
	} else {
		w.to, err = f.newRawWriter(out)
	}
	return w, err
}

// Write adds whole frames of interleaved samples.
func (w *Writer) Write(samples []float32) error {
	if w.left -= int64(len(samples)); w.left < 0 {
		return errors.New("more samples came out than went in")
	}
	return w.to.write(samples)
}

// Close writes the chunks that follow the samples. It does not close the output.
func (w *Writer) Close() error {
	if w.left > 0 {
		return errors.New("fewer samples came out than went in")
	}
	return w.to.close()
}

func (f *File) dataEnd() int64 { return f.dataStart + f.Frames*f.frameSize() }

// copyRange passes on the file's bytes between two offsets, in blocks.
func (f *File) copyRange(at, end int64, write func([]byte) error) error {
	var block []byte
	for ; at < end; at += int64(len(block)) {
		block = resized(block, int(min(end-at, 1<<16)))
		if n, err := f.in.ReadAt(block, at); n < len(block) {
			return shrunk(err)
		}
		if err := write(block); err != nil {
			return err
		}
	}
	return nil
}

// rawWriter puts the samples into the source's own bytes.
type rawWriter struct {
	file *File
	out  io.WriteSeeker
	next int64 // offset, the same in both files
	raw  []byte
}

func (f *File) newRawWriter(out io.WriteSeeker) (*rawWriter, error) {
	w := &rawWriter{file: f, out: out, next: f.dataStart}
	return w, f.copyRange(0, f.dataStart, w.put)
}

func (w *rawWriter) put(data []byte) error {
	_, err := w.out.Write(data)
	return err
}

func (w *rawWriter) write(samples []float32) error {
	w.raw = resized(w.raw, len(samples)*w.file.coding.bytes)
	if n, err := w.file.in.ReadAt(w.raw, w.next); n < len(w.raw) {
		return shrunk(err)
	}
	w.file.coding.update(w.raw, samples)
	w.next += int64(len(w.raw))
	return w.put(w.raw)
}

func (w *rawWriter) close() error {
	f := w.file
	if !f.unsized && f.Frames == f.Promised {
		return f.copyRange(w.next, f.size, w.put)
	}
	data := w.next - f.dataStart
	if err := w.put(make([]byte, data%2)); err != nil {
		return err
	}
	riff := w.next + data%2 - 8
	if f.large {
		return patch(w.out, 20, uint64(riff), uint64(data), uint64(f.Frames))
	}
	return errors.Join(patch(w.out, 4, uint32(min(riff, math.MaxUint32))), patch(w.out, f.dataStart-4, uint32(min(data, math.MaxUint32))))
}

func patch[T uint32 | uint64](out io.WriteSeeker, at int64, values ...T) error {
	if _, err := out.Seek(at, io.SeekStart); err != nil {
		return err
	}
	return binary.Write(out, binary.LittleEndian, values)
}
