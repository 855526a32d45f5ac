package download

import (
	"bufio"
	"cmp"
	"io"
	"math"
	"os"
	"slices"
)

const (
	packetSize = 188
	syncByte   = 0x47
	ticks      = 90000.0 // of a transport stream's clock, in a second
	wrap       = 1 << 33
)

// Segment is a piece of a transport stream, with its place in seconds when its run is joined.
type Segment struct {
	Path       string
	Start, End float64

	follows bool // by its own clock, it begins where the last one ended
}

// Run is segments that follow one another. It is not safe for concurrent use.
type Run struct {
	Paths    []string
	segments []Segment // once they have been read
}

// Windows are laid every step seconds, and reach further by a margin on either side,
// which is as long as faint sound needs.
const step, margin = 30.0, 10.0

// Short reports whether a segment is one that its neighbours can help.
func (r *Run) Short(path string) bool {
	s := r.segment(path)
	return s.End-s.Start < margin
}

// Continuous reports whether most segments take up where the last left off, as separate recordings do not.
func (r *Run) Continuous() bool {
	following := 0
	for _, s := range r.placed() {
		if s.follows {
			following++
		}
	}
	return 2*following >= len(r.Paths)
}

func (r *Run) placed() []Segment {
	if r.segments == nil {
		r.segments = place(r.Paths)
	}
	return r.segments
}

func (r *Run) segment(path string) Segment { return r.placed()[slices.Index(r.Paths, path)] }

// Around returns the paths of a stretch that holds a segment, and its place in that.
// Segments that are near each other mostly get the same stretch.
func (r *Run) Around(path string) (window []string, own Segment) {
	own = r.segment(path)
	from, zero := math.Floor(own.Start/step)*step-margin, math.Inf(1)
	for _, s := range r.segments {
		if s.End >= from && s.Start < from+step+2*margin {
			window, zero = append(window, s.Path), min(zero, s.Start)
		}
	}
	return window, Segment{Path: path, Start: own.Start - zero, End: own.End - zero}
}

// Runs returns the transport stream segments that follow one another: in the order
// of a playlist, or else those of a family in natural order. Names that are in no
// family, such as hashes, go by their times.
func (f *Folder) Runs() (all []*Run) {
	left := map[string]bool{}
	for _, name := range f.Names {
		head := Head(f.Path(name), 2*packetSize+1)
		left[name] = len(head) > 2*packetSize && head[0] == syncByte && head[packetSize] == syncByte && head[2*packetSize] == syncByte
	}
	remaining := func(names []string) []string {
		return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !left[name] })
	}
	take := func(names []string) {
		if names = remaining(names); len(names) > 1 {
			for i, name := range names {
				left[name], names[i] = false, f.Path(name)
			}
			all = append(all, &Run{Paths: names})
		}
	}
	for _, p := range f.Playlists {
		for _, track := range p.Tracks {
			take(track.Segments)
		}
	}
	for _, family := range Families(remaining(f.Names)) {
		take(family.Names)
	}
	rest, first := remaining(f.Names), map[string]int64{}
	for _, name := range rest {
		first[name], _ = timesOf(f.Path(name), 1<<18)
	}
	slices.SortStableFunc(rest, func(a, b string) int { return cmp.Compare(first[a], first[b]) })
	take(rest)
	return all
}

// place reads the segments of a run, and says where each lies once they are joined.
// Like ffmpeg, it keeps a short gap between two, and closes a long or backward one.
func place(paths []string) []Segment {
	const longestGap, overlap = 10.0, 0.1
	segments := make([]Segment, len(paths))
	var end, ownEnd float64
	for i, path := range paths {
		first, length := timesOf(path, 1<<40)
		gap := float64(first)/ticks - ownEnd
		if i > 0 && gap > -overlap && gap < longestGap {
			end += gap
		}
		segments[i] = Segment{path, end, end + length, i > 0 && math.Abs(gap) < overlap}
		end, ownEnd = end+length, float64(first)/ticks+length
	}
	return segments
}

// timesOf returns the first PTS of a segment's picture, or else of its sound, and the
// seconds that follow in its first bytes. The fields are those of ISO/IEC 13818-1.
func timesOf(path string, bytes int64) (first int64, seconds float64) {
	file, err := os.Open(path)
	if err != nil {
		return 0, 0
	}
	defer file.Close() //nolint:errcheck // it was only read
	const video, audio, private = 0xe0, 0xc0, 0xbd
	times := map[bool][]int64{} // by whether they are a picture's
	in, packet := bufio.NewReader(io.LimitReader(file, bytes)), make([]byte, packetSize)
	for _, err := io.ReadFull(in, packet); err == nil; _, err = io.ReadFull(in, packet) {
		pes := packet[4:]
		if packet[3]&0x20 != 0 {
			pes = pes[min(1+int(pes[0]), len(pes)):] // an adaptation field
		}
		if packet[0] != syncByte || packet[1]&0x40 == 0 || len(pes) < 14 || string(pes[:3]) != "\x00\x00\x01" || pes[7]&0x80 == 0 {
			continue
		}
		if picture := pes[3]&0xf0 == video; picture || pes[3]&0xe0 == audio || pes[3] == private {
			pts := int64(pes[9]>>1&7)<<30 | int64(pes[10])<<22 | int64(pes[11]>>1)<<15 | int64(pes[12])<<7 | int64(pes[13]>>1)
			if len(times[picture]) > 0 && pts < times[picture][0]-wrap/2 {
				pts += wrap
			}
			times[picture] = append(times[picture], pts)
		}
	}
	list := times[len(times[true]) > 0]
	if len(list) == 0 {
		return 0, 0
	}
	// The last one lasts as long as the mean of the others.
	return slices.Min(list), float64(slices.Max(list)-slices.Min(list)) / ticks * float64(len(list)) / float64(max(1, len(list)-1))
}
