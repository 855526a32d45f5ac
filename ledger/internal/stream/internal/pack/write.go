package pack

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/mp4"
)

// Encodes are the MP4 files of a piece's variants.
type Encodes struct {
	// Paths are by set and variant.
	Paths [][]string
	// Lead is the samples before the piece's first. There may be more after its last.
	Lead int
	// Timescale, Step and Skip are what the rendition's pieces all have, whatever these files do.
	Timescale, Step, Skip uint32
}

// Packed describes a file.
type Packed struct {
	Format mp4.Format
	Table  *Table
	// Whole counts the runs in which some set's variants have different reference frames.
	// Of those only variant 0 is kept, so that no splice can be inexact.
	Whole int
}

// Write packs encodes into a file.
func Write(path string, shape Shape, e Encodes) (p Packed, err error) {
	inputs := make([][]*input, shape.Sets)
	for i, paths := range e.Paths {
		for _, path := range paths {
			in, err := openInput(path, e.Lead, shape.samples())
			if err != nil {
				return Packed{}, err
			}
			defer in.file.Close() //nolint:errcheck // it was only read
			inputs[i] = append(inputs[i], in)
		}
	}
	p.Format = inputs[0][0].Format
	p.Format.Timescale, p.Format.Step, p.Format.Skip = e.Timescale, e.Step, e.Skip
	p.Table = &Table{Shape: shape, Step: e.Step, Skip: e.Skip, sets: make([]set, shape.Sets)}
	out, err := os.Create(path)
	if err != nil {
		return Packed{}, err
	}
	defer func() { err = errors.Join(err, out.Close()) }()
	data := bufio.NewWriterSize(out, 1<<20)
	_, _ = data.Write(make([]byte, shape.TableBytes())) // Flush reports what failed
	at := int64(shape.TableBytes())
	for run := range len(shape.Runs) - 1 {
		whole := 0
		for i, variants := range inputs {
			exact, err := p.Table.addRun(data, &p.Table.sets[i], run, variants)
			if err != nil {
				return Packed{}, err
			}
			if at = p.Table.sets[i].place(at, shape.Runs[run], shape.Runs[run+1]); !exact {
				whole = 1
			}
		}
		p.Whole += whole
	}
	if err := data.Flush(); err != nil {
		return Packed{}, err
	}
	var numbers []uint32
	for _, s := range p.Table.sets {
		numbers = append(append(numbers, s.delays...), slices.Concat(s.sizes...)...)
	}
	head, err := binary.Append(nil, binary.BigEndian, numbers)
	if err == nil {
		_, err = out.WriteAt(head, 0)
	}
	return p, err
}

// addRun writes a set's samples of a run, and reports whether its variants can be spliced.
func (t *Table) addRun(to *bufio.Writer, s *set, run int, variants []*input) (exact bool, err error) {
	first, end := t.Runs[run], t.Runs[run+1]
	samples := make([][][]byte, len(variants))
	for v, in := range variants {
		if samples[v], err = in.next(first, end); err != nil {
			return false, err
		}
	}
	base, exact := variants[0], true
	if base.Video() {
		var unit h264.AVCC
		if unit.Unmarshal(samples[0][0]) != nil || !h264.IsRandomAccess(unit) {
			return false, errors.New("the encoder did not put a key frame where it was told to")
		}
		for v, in := range variants {
			exact = exact && slices.Equal(in.Delays[first:end], base.Delays[first:end]) && sameReferences(samples[v], samples[0])
		}
		for v, in := range variants {
			// With its own parameter sets, a piece plays beside those of any other encoder.
			samples[v][0] = slices.Concat(in.ParameterSets, samples[v][0])
		}
		for _, delay := range base.Delays[first:end] {
			s.delays = append(s.delays, t.Skip+uint32(int32(delay-base.Skip)/int32(base.Step))*t.Step)
		}
	}
	if s.sizes == nil {
		s.sizes = make([][]uint32, len(variants))
	}
	for i := range end - first {
		for v := range variants {
			sample := samples[v][i]
			if v > 0 && (!exact || bytes.Equal(sample, samples[0][i])) {
				sample = nil
			}
			s.sizes[v] = append(s.sizes[v], uint32(len(sample)))
			_, _ = to.Write(sample) // Flush reports what failed
		}
	}
	return exact, nil
}

// sameReferences reports whether two encodes differ only in frames from which no other is predicted.
func sameReferences(a, b [][]byte) bool {
	return slices.EqualFunc(a, b, func(a, b []byte) bool { return bytes.Equal(a, b) || disposable(a) && disposable(b) })
}

// disposable reports whether a sample is only slices whose nal_ref_idc is 0.
func disposable(sample []byte) bool {
	var units h264.AVCC
	return units.Unmarshal(sample) == nil &&
		!slices.ContainsFunc(units, func(unit []byte) bool { return unit[0] != byte(h264.NALUTypeNonIDR) })
}

// input is an encode, which is read from its start to its end.
type input struct {
	*mp4.File
	file *os.File
}

func openInput(path string, lead, samples int) (*input, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	in := &input{file: file}
	info, err := file.Stat()
	if err == nil {
		in.File, err = mp4.Read(file, info.Size())
	}
	if err == nil && len(in.Sizes) < lead+samples {
		err = fmt.Errorf("the encoder gave %d frames of %d", len(in.Sizes), lead+samples)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	for _, size := range in.Sizes[:lead] {
		in.Start += int64(size)
	}
	in.Sizes = in.Sizes[lead:]
	return in, nil
}

// next reads the samples from first to before end, which follow those read before.
func (in *input) next(first, end int) (samples [][]byte, err error) {
	length := 0
	for _, size := range in.Sizes[first:end] {
		length += int(size)
	}
	data := make([]byte, length)
	if _, err := in.file.ReadAt(data, in.Start); err != nil {
		return nil, err
	}
	in.Start += int64(length)
	for _, size := range in.Sizes[first:end] {
		samples, data = append(samples, data[:size]), data[size:]
	}
	return samples, nil
}
