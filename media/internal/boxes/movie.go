package boxes

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
)

const largestIndex = 1 << 27 // bytes; a three-hour film has about a tenth of that

// Movie is the index of an MP4 or QuickTime file.
type Movie struct {
	in     io.ReaderAt
	size   int64
	start  int64 // of the moov box
	end    int64
	root   *node
	tracks []track
}

// ReadMovie returns nil for any other file, and for one in fragments.
func ReadMovie(in io.ReaderAt, size int64) *Movie {
	b := child(in, box{end: size}, "moov", 0)
	if b.kind == "" || b.end > size || b.end-b.body > largestIndex {
		return nil
	}
	m := &Movie{in: in, size: size, start: b.start, end: b.end, root: &node{kind: "moov", data: read(in, b.body, int(b.end-b.body))}}
	if m.timescale() == 0 || m.root.index("mvex") >= 0 {
		return nil
	}
	for _, trak := range m.root.only("trak") {
		m.tracks = append(m.tracks, track{trak.expand(0)})
	}
	return m
}

func (m *Movie) timescale() int64 {
	header := m.root.find("mvhd")
	return header.field(4+2*header.timeWidth(), 4).get()
}

// Tracks returns the number of tracks.
func (m *Movie) Tracks() int { return len(m.tracks) }

// Portable reports whether a track can be moved to a copy byte for byte. A
// hint track cannot: it points into the old samples of another.
func (m *Movie) Portable(number int) bool {
	_, whole := m.tracks[number].chunkSizes(m.size)
	return whole && m.tracks[number].handler() != "hint"
}

// Restore puts into a copy that ffmpeg wrote what ffmpeg cannot write: the
// source's tags and track headers as they are, and whole tracks. The ID of
// each track in the copy must be 1 more than its number in the source. verbatim
// lists the portable tracks to add. The Movie cannot be used again.
func (m *Movie) Restore(file ReaderWriterAt, size int64, verbatim []int) error {
	out := ReadMovie(file, size)
	if out == nil {
		return errors.New("the copy has no index")
	}
	out.root.children = m.merge(out, verbatim)
	var added []track
	for _, number := range verbatim {
		added = append(added, m.tracks[number])
	}
	return out.store(file, m, added)
}

// merge returns the boxes of the copy's index, in the source's order.
func (m *Movie) merge(out *Movie, verbatim []int) []*node {
	header, own := out.root.find("mvhd"), m.root.find("mvhd")
	const afterTimes = 80 // bytes, with the movie's own matrix and the next track's ID
	copy(header.field(8+3*header.timeWidth(), afterTimes), own.field(8+3*own.timeWidth(), afterTimes))
	written := map[int64]track{}
	for _, t := range out.tracks {
		written[t.id()] = t
	}
	boxes, number := []*node{header}, 0
	for _, box := range m.root.children {
		switch box.kind {
		case "trak":
			track{box}.rescale(float64(out.timescale()) / float64(m.timescale()))
			if t, found := written[int64(number+1)]; found {
				out.keepLength(t, track{box}.duration().get())
				t.adopt(track{box})
				boxes = append(boxes, t.node)
			} else if slices.Contains(verbatim, number) {
				boxes = append(boxes, box)
			}
			number++
		case "udta":
			dropGaplessTag(box)
			boxes = append(boxes, box)
		case "meta", "uuid":
			boxes = append(boxes, box)
		}
	}
	return boxes
}

// keepLength lets a picture last as long as its source did. A screen recording
// may end on one frame that is shown for seconds, which raw frames cannot say.
func (m *Movie) keepLength(t track, ticks int64) {
	const leastShare = 50 // of a second; less is the rounding of clocks
	if missing := ticks - t.duration().get(); t.handler() == "vide" && missing > m.timescale()/leastShare {
		t.hold(missing, m.timescale())
		header := m.root.find("mvhd")
		length := header.field(8+2*header.timeWidth(), header.timeWidth())
		length.set(max(length.get(), t.duration().get()))
	}
	// Frames that are reordered and unevenly spaced are all decoded well before the last is
	// shown, and players take the sum of the decoding steps for the length.
	rate, _ := t.media()
	if missing := float64(t.lastEdit().get())/float64(m.timescale()) - float64(t.decodingTicks())/rate; t.handler() == "vide" && missing > 1.0/leastShare {
		t.lengthenMedia(missing)
	}
}

// dropGaplessTag removes iTunes' count of the old encoder's lead-in, which would shift the new sound.
func dropGaplessTag(userData *node) {
	const name = "iTunSMPB"
	if !bytes.Contains(userData.data, []byte(name)) {
		return
	}
	tags := userData.find("meta").expand(4)
	if i := tags.index("ilst"); i >= 0 {
		list := tags.children[i].expand(0)
		list.children = slices.DeleteFunc(list.children, func(tag *node) bool { return bytes.Contains(tag.data, []byte(name)) })
	}
}

// store writes the changed index in its old place, moves what follows it, and
// puts the samples of the added tracks at the end.
func (m *Movie) store(file ReaderWriterAt, source *Movie, added []track) error {
	var from, sizes [][]int64
	var extra int64
	for _, t := range added {
		chunks, _ := t.chunkSizes(source.size)
		from, sizes = append(from, t.offsets()), append(sizes, chunks)
		for _, size := range chunks {
			extra += size
		}
	}
	wide := m.size+extra+2*m.root.size() > math.MaxUint32-1<<10
	for _, t := range slices.Concat(m.tracks, added) {
		t.setOffsets(t.offsets(), wide) // fixes the size of the index
	}
	// An index that has shrunk is padded, so that nothing has to move.
	if spare := m.end - m.start - m.root.size(); spare > 0 {
		m.root.children = append(m.root.children, &node{kind: "free", data: make([]byte, max(0, spare-8))})
	}
	growth := m.root.size() - (m.end - m.start)
	if err := m.makeRoom(file, growth, wide); err != nil {
		return err
	}
	if len(added) > 0 {
		at := m.size + growth
		if _, err := file.WriteAt(binary.BigEndian.AppendUint64([]byte("\x00\x00\x00\x01mdat"), uint64(16+extra)), at); err != nil {
			return err
		}
		at += 16
		for i, t := range added {
			var err error
			if at, err = copyChunks(file, at, source.in, from[i], sizes[i]); err != nil {
				return err
			}
			t.setOffsets(from[i], wide)
		}
	}
	_, err := file.WriteAt(m.root.appendTo(make([]byte, 0, m.root.size())), m.start)
	return err
}

// makeRoom moves everything after the index further on, last bytes first.
func (m *Movie) makeRoom(file ReaderWriterAt, growth int64, wide bool) error {
	for _, t := range m.tracks {
		offsets := t.offsets()
		for i := range offsets {
			if offsets[i] >= m.end {
				offsets[i] += growth
			}
		}
		t.setOffsets(offsets, wide)
	}
	buffer := make([]byte, min(1<<20, m.size-m.end))
	for end := m.size; end > m.end && growth > 0; {
		block := buffer[:min(int64(len(buffer)), end-m.end)]
		end -= int64(len(block))
		if n, err := file.ReadAt(block, end); n < len(block) {
			return err
		}
		if _, err := file.WriteAt(block, end+growth); err != nil {
			return err
		}
	}
	return nil
}

// copyChunks copies chunks one after another, changes their offsets to the new ones, and returns where they end.
func copyChunks(to io.WriterAt, at int64, from io.ReaderAt, offsets, sizes []int64) (int64, error) {
	buffer := make([]byte, 1<<16)
	for i, size := range sizes {
		n, err := io.CopyBuffer(io.NewOffsetWriter(to, at), io.NewSectionReader(from, offsets[i], size), buffer)
		if err == nil && n < size {
			err = io.ErrUnexpectedEOF
		}
		if err != nil {
			return 0, err
		}
		offsets[i], at = at, at+size
	}
	return at, nil
}
