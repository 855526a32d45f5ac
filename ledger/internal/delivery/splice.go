package delivery

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/ledger/internal/mp4"
)

// piece is a run of a file's bytes: shared ones, or some of the viewer's variant of a segment.
type piece struct {
	end     int64 // in the file
	holds   holding
	shared  []byte
	track   *track
	segment int
}

type holding byte

const (
	sharedBytes holding = iota
	sampleSizes
	sampleDelays
	sampleData // and then zeros
)

// pieces builds a file from its start.
type pieces []piece

func (all *pieces) add(length int64, p piece) {
	p.end = all.size() + length
	if length > 0 {
		*all = append(*all, p)
	}
}

func (all *pieces) share(data []byte) { all.add(int64(len(data)), piece{shared: data}) }

func (all *pieces) size() int64 {
	if len(*all) == 0 {
		return 0
	}
	return (*all)[len(*all)-1].end
}

// layOutMovie arranges a plain MP4 file with a chunk for each segment, in the order
// of time. Only the sizes and delays in its header differ between viewers.
func (t *Title) layOutMovie() []piece {
	var chunks []piece
	for _, k := range t.tracks {
		for s := range k.rooms {
			chunks = append(chunks, piece{holds: sampleData, track: k, segment: s})
		}
	}
	slices.SortStableFunc(chunks, func(a, b piece) int { return cmp.Compare(a.track.seconds(a.segment), b.track.seconds(b.segment)) })
	var dataBytes int64
	tracks := make([]mp4.Chunked, len(t.tracks))
	for _, c := range chunks {
		k := &tracks[slices.Index(t.tracks, c.track)]
		k.Track, k.Firsts, k.Offsets = c.track.variants[0].Track, c.track.firsts, append(k.Offsets, dataBytes)
		dataBytes += c.track.rooms[c.segment]
	}

	header, tables := mp4.Movie(tracks, dataBytes)
	var all pieces
	table := func(k *track, at int, holds holding, entryBytes int) {
		all.share(bytes.Clone(header[all.size():at]))
		for s := range k.rooms {
			all.add(int64(entryBytes*(k.firsts[s+1]-k.firsts[s])), piece{holds: holds, track: k, segment: s})
		}
	}
	for i, k := range t.tracks {
		if tracks[i].Video {
			table(k, tables[i].Delays, sampleDelays, mp4.DelayBytes)
		}
		table(k, tables[i].Sizes, sampleSizes, mp4.SizeBytes)
	}
	all.share(bytes.Clone(header[all.size():]))
	for _, c := range chunks {
		all.add(c.track.rooms[c.segment], c)
	}
	return all
}

// Movie returns the whole title as one viewer's MP4 file.
func (t *Title) Movie(viewer uint64) *io.SectionReader { return t.splice(viewer, t.movie) }

// HLS returns a viewer's playlist or segment by its name, or nil.
func (t *Title) HLS(viewer uint64, name string) *io.SectionReader {
	var all pieces
	if data, ok := t.shared[name]; ok {
		all.share(data)
		return t.splice(viewer, all)
	}
	kind, rest, _ := strings.Cut(name, "-")
	s, err := strconv.Atoi(strings.TrimSuffix(rest, ".m4s"))
	for _, k := range t.tracks {
		if string(k.kind) == kind && err == nil && s >= 0 && s < len(k.rooms) && rest == strconv.Itoa(s)+".m4s" {
			all.share(t.variantOf(viewer, k, s).Fragment(s, k.firsts[s], k.firsts[s+1], k.rooms[s]))
			all.add(k.rooms[s], piece{holds: sampleData, track: k, segment: s})
			return t.splice(viewer, all)
		}
	}
	return nil
}

func (t *Title) splice(viewer uint64, all pieces) *io.SectionReader {
	return io.NewSectionReader(spliced{t, viewer, all}, 0, all.size())
}

type spliced struct {
	title  *Title
	viewer uint64
	pieces []piece
}

// find returns the piece that holds an offset, and where that starts.
func (s spliced) find(offset int64) (i int, start int64) {
	i, _ = slices.BinarySearchFunc(s.pieces, offset+1, func(p piece, end int64) int { return cmp.Compare(p.end, end) })
	if i > 0 {
		start = s.pieces[i-1].end
	}
	return i, start
}

// ReadAt relies on its SectionReader to keep within the file.
func (s spliced) ReadAt(to []byte, offset int64) (n int, err error) {
	for n < len(to) {
		at := offset + int64(n)
		i, start := s.find(at)
		part := to[n:][:min(int64(len(to)-n), s.pieces[i].end-at)]
		if err := s.read(s.pieces[i], part, at-start); err != nil {
			return n, err
		}
		n += len(part)
	}
	return n, nil
}

func (s spliced) read(p piece, to []byte, offset int64) error {
	if p.holds == sharedBytes {
		copy(to, p.shared[offset:])
		return nil
	}
	v, first := s.title.variantOf(s.viewer, p.track, p.segment), int64(p.track.firsts[p.segment])
	switch p.holds {
	case sampleSizes:
		copy(to, v.Sizes[first*mp4.SizeBytes+offset:])
	case sampleDelays:
		copy(to, v.Delays[first*mp4.DelayBytes+offset:])
	default:
		from := v.offsets[p.segment] + offset
		own := min(max(v.offsets[p.segment+1]-from, 0), int64(len(to)))
		clear(to[own:])
		if n, err := v.file.ReadAt(to[:own], from); int64(n) < own {
			return err
		}
	}
	return nil
}
