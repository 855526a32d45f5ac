package serve

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"slices"

	"golang.org/x/text/language"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/mp4"
)

// part is a run of the download's bytes: shared ones, or some of a viewer's segment.
type part struct {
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

// parts builds a file from its start.
type parts []part

func (all *parts) add(length int64, p part) {
	if p.end = all.size() + length; length > 0 {
		*all = append(*all, p)
	}
}

func (all *parts) share(data []byte) { all.add(int64(len(data)), part{shared: bytes.Clone(data)}) }

func (all *parts) size() int64 {
	if len(*all) == 0 {
		return 0
	}
	return (*all)[len(*all)-1].end
}

// layOutMovie arranges a plain MP4 file of the largest picture and each sound in stereo, with
// a chunk for each segment. In its header only the sizes and delays differ between viewers.
func (t *Title) layOutMovie() []part {
	tracks := slices.DeleteFunc(slices.Clone(t.tracks), func(k *track) bool { return k != t.tracks[0] && (k.Video() || k.channels > 2) })
	var chunks []part
	chunked := make([]mp4.Chunked, len(tracks))
	for i, k := range tracks {
		base, _, _ := language.Make(k.Language).Raw()
		c := &chunked[i]
		c.Track, c.Ticks = mp4.Track{Format: k.Format, Language: base.ISO3(), Alternative: i > 0 && !tracks[i-1].Video()}, k.ticks
		for s := range k.rooms {
			chunks, c.Firsts = append(chunks, part{holds: sampleData, track: k, segment: s}), append(c.Firsts, k.Sample(s))
		}
		c.Firsts, c.Keys = append(c.Firsts, k.Sample(len(k.rooms))), k.Runs[:len(k.Runs)-1]
	}
	slices.SortStableFunc(chunks, func(a, b part) int { return cmp.Compare(a.track.seconds(a.segment), b.track.seconds(b.segment)) })
	var dataBytes int64
	for _, chunk := range chunks {
		c := &chunked[slices.Index(tracks, chunk.track)]
		c.Offsets, dataBytes = append(c.Offsets, dataBytes), dataBytes+chunk.track.rooms[chunk.segment]
	}

	header, tables := mp4.Movie(chunked, dataBytes)
	var all parts
	table := func(k *track, at int, holds holding, entryBytes int) {
		all.share(header[all.size():at])
		for s := range k.rooms {
			all.add(int64(entryBytes*(k.Sample(s+1)-k.Sample(s))), part{holds: holds, track: k, segment: s})
		}
	}
	for i, k := range tracks {
		if k.Video() {
			table(k, tables[i].Delays, sampleDelays, mp4.DelayBytes)
		}
		table(k, tables[i].Sizes, sampleSizes, mp4.SizeBytes)
	}
	all.share(header[all.size():])
	for _, c := range chunks {
		all.add(c.track.rooms[c.segment], c)
	}
	return all
}

// download returns the whole title as one viewer's MP4 file. It holds one part at a time.
func (t *Title) download(ctx context.Context, viewer uint64) Content {
	all, held := t.movie(), -1
	data, release := t.buffer()
	read := func(to []byte, offset int64) (err error) {
		for len(to) > 0 {
			i, _ := slices.BinarySearchFunc(all, offset+1, func(p part, end int64) int { return cmp.Compare(p.end, end) })
			if i != held {
				held = -1
				if *data, err = t.appendPart(ctx, (*data)[:0], viewer, all[i]); err != nil {
					return err
				}
				held = i
			}
			n := copy(to, (*data)[int64(len(*data))-(all[i].end-offset):])
			to, offset = to[n:], offset+int64(n)
		}
		return nil
	}
	// Only Read and Seek are shown, since the ReadAt is not safe for concurrent use.
	file := struct{ io.ReadSeeker }{io.NewSectionReader(readerAt(read), 0, all[len(all)-1].end)}
	return Content{ReadSeeker: file, MediaType: mediaType(t.tracks[0].name), release: release}
}

func (t *Title) appendPart(ctx context.Context, data []byte, viewer uint64, p part) ([]byte, error) {
	if p.holds == sharedBytes {
		return append(data, p.shared...), nil
	}
	s, err := t.splice(ctx, t.choicesOf(viewer), p.track, p.segment)
	if err != nil {
		return data, err
	}
	if p.holds == sampleData {
		return t.appendData(ctx, data, s)
	}
	entry := mp4.AppendSize
	if p.holds == sampleDelays {
		entry = mp4.AppendDelay
	}
	for _, pick := range s.picks {
		data = entry(data, pick.Sample)
	}
	return data, nil
}
