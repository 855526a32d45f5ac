package wave

import (
	"encoding/binary"
	"fmt"
	"io"

	"github.com/go-audio/audio"
	"github.com/go-audio/wav"
)

// plain reports whether go-audio/wav converts the file's samples: integers of 8
// or 24 bits, in a RIFF file that states its true sizes and begins with its format.
//
// TestGoAudioMisreadsWhatIsNotPlain shows what it makes of other files. It would
// serve for 16 bits, but in BenchmarkSamples it is five to twelve times as slow
// there, and those are the files that are scanned in bulk. A float32 cannot
// bring 32-bit samples back unchanged.
func (f *File) plain() bool {
	head := f.bytes(0, 20)
	sized := !f.large && !f.unsized && f.Frames == f.Promised && int64(binary.LittleEndian.Uint32(head[4:])) == f.size-8 &&
		int64(binary.LittleEndian.Uint32(f.bytes(f.dataStart-4, 4))) == f.Frames*f.frameSize()
	return sized && string(head[12:16]) == "fmt " && (f.coding == coding{bytes: 1, bits: 8} || f.coding == coding{bytes: 3, bits: 24})
}

// integerScale returns the integers that stand for silence and for the step from there to full scale.
func (c coding) integerScale() (silence, fullScale int) {
	if c.bytes == 1 {
		return 128, 128 // 8-bit samples are unsigned
	}
	return 0, 1 << (c.bits - 1)
}

// plainSource returns a function that fills blocks with the samples from a frame on.
func (f *File) plainSource(first int64) (func([]float32) error, error) {
	decoder := wav.NewDecoder(io.NewSectionReader(f.in, 0, f.size))
	decoder.ReadInfo()
	// It is led past the chunks before the samples, since it trusts the sizes inside a LIST.
	if _, err := decoder.Seek(f.dataStart-8, io.SeekStart); err != nil {
		return nil, err
	}
	if err := decoder.FwdToPCM(); err != nil || decoder.PCMChunk == nil {
		return nil, fmt.Errorf("finding the samples: %w", io.ErrUnexpectedEOF)
	}
	if _, err := decoder.Seek(first*f.frameSize(), io.SeekCurrent); err != nil {
		return nil, err
	}
	silence, fullScale := f.coding.integerScale()
	block := &audio.IntBuffer{}
	return func(samples []float32) error {
		block.Data = resized(block.Data, len(samples))
		if n, err := decoder.PCMBuffer(block); err != nil {
			return err
		} else if n < len(samples) {
			return io.ErrUnexpectedEOF
		}
		for i, value := range block.Data {
			samples[i] = float32(value-silence) / float32(fullScale)
		}
		return nil
	}, nil
}

// plainWriter has go-audio write the data chunk and the sizes, between the source's other chunks.
type plainWriter struct {
	file    *File
	encoder *wav.Encoder
	block   audio.IntBuffer
}

func (f *File) newPlainWriter(out io.WriteSeeker) (*plainWriter, error) {
	// Only its own header, which is not used, would state the rate. A rate of 1
	// keeps it from setting aside a buffer for a minute of sound.
	w := &plainWriter{file: f, encoder: wav.NewEncoder(out, 1, f.coding.bits, f.Channels, formatInteger)}
	w.block.Format = &audio.Format{NumChannels: f.Channels}
	return w, w.copyChunks(0, f.dataStart-8)
}

func (w *plainWriter) copyChunks(at, end int64) error {
	return w.file.copyRange(at, end, func(data []byte) error { return w.encoder.AddLE(data) })
}

func (w *plainWriter) write(samples []float32) error {
	silence, fullScale := w.file.coding.integerScale()
	w.block.Data = resized(w.block.Data, len(samples))
	for i, sample := range samples {
		w.block.Data[i] = silence + int(quantise(sample, int64(fullScale)))
	}
	return w.encoder.Write(&w.block)
}

func (w *plainWriter) close() error {
	if err := w.copyChunks(w.file.dataEnd(), w.file.size); err != nil {
		return err
	}
	return w.encoder.Close()
}
