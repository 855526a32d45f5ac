// Package pack keeps all variants of one piece of a rendition in one file, and takes a
// viewer's samples out of it.
//
// The file begins with big-endian 32-bit numbers. For each set come, in the picture,
// each sample's delay, and then for each variant each sample's size. A size of 0 means
// that the sample is variant 0's. The samples follow, by run, set, sample and variant.
package pack

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/mp4"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
)

// Shape is what the plan says of a file.
type Shape struct {
	scheme.Layout
	// Runs has each run's first sample, counted within the piece, and then their number.
	Runs []int
	// FramesPerSymbol is 0 for sound.
	FramesPerSymbol int
}

func (s Shape) samples() int { return s.Runs[len(s.Runs)-1] }

// TableBytes returns the length of the numbers that a file begins with.
func (s Shape) TableBytes() int {
	return 4 * s.Sets * (s.Variants + min(s.FramesPerSymbol, 1)) * s.samples()
}

// Table says where each sample of each variant is. It is read-only.
type Table struct {
	Shape
	// Step is the ticks of a frame, and Skip the delay of one that is shown in its turn.
	Step, Skip uint32
	// Size is the bytes of its file, or 0 if each set has its own.
	Size int64
	sets []set
}

type set struct {
	offsets []int64    // of each run
	sizes   [][]uint32 // by variant and sample
	delays  []uint32
}

// ParseTable reads the first [Shape.TableBytes] of a file of so many bytes.
func ParseTable(shape Shape, f mp4.Format, head []byte, size int64) (*Table, error) {
	numbers := make([]uint32, shape.TableBytes()/4)
	if _, err := binary.Decode(head, binary.BigEndian, numbers); err != nil {
		return nil, err
	}
	next := func() (part []uint32) {
		part, numbers = numbers[:shape.samples()], numbers[shape.samples():]
		return part
	}
	t := &Table{Shape: shape, Step: f.Step, Skip: f.Skip, Size: size, sets: make([]set, shape.Sets)}
	for i := range t.sets {
		if shape.FramesPerSymbol > 0 {
			t.sets[i].delays = next()
		}
		for range shape.Variants {
			t.sets[i].sizes = append(t.sets[i].sizes, next())
		}
	}
	at := int64(shape.TableBytes())
	for run := range len(shape.Runs) - 1 {
		for i := range t.sets {
			at = t.sets[i].place(at, shape.Runs[run], shape.Runs[run+1])
		}
	}
	if at != size {
		return nil, errors.New("its table does not fit its length")
	}
	return t, nil
}

// place puts the next run at an offset, and returns where it ends.
func (s *set) place(at int64, first, end int) int64 {
	s.offsets = append(s.offsets, at)
	for _, sizes := range s.sizes {
		for _, size := range sizes[first:end] {
			at += int64(size)
		}
	}
	return at
}

// TableOfFiles returns the table of a stream of version 1, which has an MP4 file for each set.
func TableOfFiles(shape Shape, files []*mp4.File) *Table {
	t := &Table{Shape: shape, Step: files[0].Step, Skip: files[0].Skip}
	for _, f := range files {
		s, at := set{sizes: [][]uint32{f.Sizes}, delays: f.Delays}, f.Start
		for run := range len(shape.Runs) - 1 {
			at = s.place(at, shape.Runs[run], shape.Runs[run+1])
		}
		t.sets = append(t.sets, s)
	}
	return t
}

// symbol returns the symbol of its run that a picture shows.
func (t *Table) symbol(s *set, run, sample int) int {
	frame := sample - t.Runs[run] + int(int32(s.delays[sample]-t.Skip)/int32(t.Step))
	return min(max(frame/t.FramesPerSymbol, 0), t.Run-1)
}

// Pick is a viewer's sample, and its place in the file.
type Pick struct {
	mp4.Sample
	Offset int64
}

// AppendPicks appends the samples that a choice takes from a run.
func (t *Table) AppendPicks(picks []Pick, run int, choice *scheme.Choice) []Pick {
	s := &t.sets[choice.Set(t.Layout)]
	at := s.offsets[run]
	picks = slices.Grow(picks, t.Runs[run+1]-t.Runs[run])
	for i := t.Runs[run]; i < t.Runs[run+1]; i++ {
		pick, chosen := Pick{Sample: mp4.Sample{Key: i == t.Runs[run]}}, 0
		if s.delays != nil {
			pick.Delay, chosen = s.delays[i], choice.Variant(t.Layout, t.symbol(s, run, i))
		}
		for variant, sizes := range s.sizes {
			if variant == 0 || variant == chosen && sizes[i] > 0 {
				pick.Size, pick.Offset = sizes[i], at
			}
			at += int64(sizes[i])
		}
		picks = append(picks, pick)
	}
	return picks
}

// Rooms returns, for each run, bytes enough for any viewer's samples.
func (t *Table) Rooms() []int64 {
	rooms := make([]int64, len(t.Runs)-1)
	for run := range rooms {
		for _, s := range t.sets {
			var sum int64
			for i := t.Runs[run]; i < t.Runs[run+1]; i++ {
				var size uint32
				for _, sizes := range s.sizes {
					size = max(size, sizes[i])
				}
				sum += int64(size)
			}
			rooms[run] = max(rooms[run], sum)
		}
	}
	return rooms
}
