package mp4

import (
	"encoding/binary"
	"slices"
)

const (
	movieTimescale = 1000
	version1       = 1 << 24 // in a full box's first word: times have 64 bits
	one            = 1 << 16 // in 16.16 fixed point
	// Sample flags.
	keyFrame, otherFrame = 0x02000000, 0x01010000
)

// Init returns the initialization segment for a track's fragments.
func (t *Track) Init() []byte {
	flags := uint32(keyFrame)
	if t.Video {
		flags = otherFrame
	}
	empty := slices.Concat(box("stts", words(0, 0)), box("stsc", words(0, 0)), box("stsz", words(0, 0, 0)), box("stco", words(0, 0)))
	return slices.Concat(
		box("ftyp", []byte("iso6\x00\x00\x00\x00iso6mp41")),
		box("moov", movieHeader(0, 1), t.trak(1, 0, empty), box("mvex", box("trex", words(0, 1, 1, t.Step, 0, flags)))))
}

// Fragment returns all that precedes the samples from first to before end, in a
// fragment with room for so many bytes of them. Its length depends only on their number.
func (t *Track) Fragment(number, first, end int, room int64) []byte {
	const baseIsMoof, hasOffset, hasFirstFlags, hasSizes, hasDelays = 0x20000, 0x1, 0x4, 0x200, 0x800
	run := words(hasOffset|hasSizes, uint32(end-first), 0)
	if t.Video {
		run = slices.Grow(words(hasOffset|hasFirstFlags|hasSizes|hasDelays, uint32(end-first), 0, keyFrame), 8*(end-first))
	}
	for i := first; i < end; i++ {
		if run = append(run, t.Sizes[i*SizeBytes:][:4]...); t.Video {
			run = append(run, t.Delays[i*DelayBytes+4:][:4]...)
		}
	}
	moof := box("moof", box("mfhd", words(0, uint32(number+1))), box("traf",
		box("tfhd", words(baseIsMoof, 1)), box("tfdt", words(version1), long(uint64(first)*uint64(t.Step))), box("trun", run)))
	binary.BigEndian.PutUint32(moof[len(moof)-len(run)+8:], uint32(len(moof)+8))
	return append(append(moof, words(uint32(8+room))...), "mdat"...)
}

// Chunked is a track whose chunks each begin with a key frame.
type Chunked struct {
	*Track
	// Firsts has each chunk's first sample, and then the number of samples.
	Firsts []int
	// Offsets has each chunk's place, from the end of the movie's header.
	Offsets []int64
}

// Tables says where a movie's header holds a track's Delays and Sizes.
type Tables struct{ Delays, Sizes int }

// Movie returns all that precedes the data in a plain MP4 file of these tracks.
func Movie(tracks []Chunked, dataBytes int64) ([]byte, []Tables) {
	header, _ := movie(tracks, 0, dataBytes) // for its length, which no offset changes
	return movie(tracks, int64(len(header)), dataBytes)
}

func movie(tracks []Chunked, base, dataBytes int64) (header []byte, tables []Tables) {
	var longest uint64
	for _, t := range tracks {
		longest = max(longest, t.shown())
	}
	ftyp, moov := box("ftyp", []byte("isom\x00\x00\x02\x00isomiso2mp41")), movieHeader(longest, len(tracks))
	for i, t := range tracks {
		moov = append(moov, t.trak(i+1, t.shown(), t.sampleTable(base))...)
		const stszHead = 20
		sizes := len(ftyp) + 8 + len(moov) - len(t.Sizes) // a track ends in these two
		tables = append(tables, Tables{Delays: sizes - stszHead - len(t.Delays), Sizes: sizes})
	}
	return slices.Concat(ftyp, box("moov", moov), words(1), []byte("mdat"), long(uint64(16+dataBytes))), tables
}

// shown returns the length in the movie's ticks.
func (t *Track) shown() uint64 {
	ticks := t.ticks
	if !t.Video { // the delay of sound is samples that are decoded and not played
		ticks -= min(ticks, uint64(t.Skip))
	}
	return (ticks*movieTimescale + uint64(t.Timescale) - 1) / uint64(t.Timescale)
}

func (t Chunked) sampleTable(base int64) []byte {
	var runs, offsets, keys []byte
	for i, offset := range t.Offsets {
		if count := t.Firsts[i+1] - t.Firsts[i]; i == 0 || count != t.Firsts[i]-t.Firsts[i-1] {
			runs = append(runs, words(uint32(i+1), uint32(count), 1)...)
		}
		offsets, keys = append(offsets, long(uint64(base+offset))...), append(keys, words(uint32(t.Firsts[i]+1))...)
	}
	samples, chunks := uint32(t.Samples()), uint32(len(t.Offsets))
	table := slices.Concat(box("stts", words(0, 1, samples, t.Step)),
		box("stsc", words(0, uint32(len(runs)/12)), runs), box("co64", words(0, chunks), offsets))
	if t.Video {
		table = slices.Concat(table, box("stss", words(0, chunks), keys), box("ctts", words(0, samples), t.Delays))
	}
	return append(table, box("stsz", words(0, 0, samples), t.Sizes)...)
}

// trak takes a length of zero for a track whose samples come in fragments.
func (t *Track) trak(id int, shown uint64, table []byte) []byte {
	const enabledInMovie, undetermined, selfContained = 3, 0x55c4 << 16, 1
	handler, volume, kind := "soun", uint32(1<<24), box("smhd", words(0, 0))
	if t.Video {
		handler, volume, kind = "vide", 0, box("vmhd", words(1, 0, 0))
	}
	ticks := min(shown, 1) * uint64(t.Samples()) * uint64(t.Step)
	return box("trak",
		box("tkhd", words(enabledInMovie, 0, 0, uint32(id), 0, uint32(shown), 0, 0, 0, volume), identity(), words(uint32(t.Width*one), uint32(t.Height*one))),
		box("edts", box("elst", words(0, 1, uint32(shown), t.Skip, one))),
		box("mdia",
			box("mdhd", words(version1, 0, 0, 0, 0, t.Timescale), long(ticks), words(undetermined)),
			box("hdlr", words(0, 0), []byte(handler), make([]byte, 13)),
			box("minf", kind, box("dinf", box("dref", words(0, 1), box("url ", words(selfContained)))),
				box("stbl", box("stsd", t.description), table))))
}

func movieHeader(shown uint64, tracks int) []byte {
	return box("mvhd", words(0, 0, 0, movieTimescale, uint32(shown), one, 1<<24, 0, 0), identity(), make([]byte, 24), words(uint32(tracks+1)))
}

func identity() []byte { return words(one, 0, 0, 0, one, 0, 0, 0, 1<<30) }

func box(name string, body ...[]byte) []byte {
	size := 8
	for _, part := range body {
		size += len(part)
	}
	whole := append(binary.BigEndian.AppendUint32(make([]byte, 0, size), uint32(size)), name...)
	for _, part := range body {
		whole = append(whole, part...)
	}
	return whole
}

func words(values ...uint32) []byte {
	data := make([]byte, 0, 4*len(values))
	for _, v := range values {
		data = binary.BigEndian.AppendUint32(data, v)
	}
	return data
}

func long(value uint64) []byte { return binary.BigEndian.AppendUint64(nil, value) }
