package mp4

import (
	"encoding/binary"
	"slices"
)

// The boxes are written here, and not by a library, because a viewer's sample tables
// are put into them at known places, and a fragment's header is made for each request.

const (
	movieTimescale = 1000
	version1       = 1 << 24 // in a full box's first word: times have 64 bits
	one            = 1 << 16 // in 16.16 fixed point
	// Sample flags.
	keyFrame, otherFrame = 0x02000000, 0x01010000
)

// Track is a track as it is presented.
type Track struct {
	Format
	// Language is a code of ISO 639-2, or "".
	Language string
	// Alternative says that it is not played unless it is chosen.
	Alternative bool
}

// Init returns the initialization segment for a track's fragments.
func (t Track) Init() []byte {
	empty := slices.Concat(box("stts", words(0, 0)), box("stsc", words(0, 0)), box("stsz", words(0, 0, 0)), box("stco", words(0, 0)))
	if t.Alternative = false; !t.Video() {
		empty = append(empty, rollDescription()...)
	}
	return slices.Concat(
		box("ftyp", []byte("iso6\x00\x00\x00\x00iso6mp41")),
		box("moov", movieHeader(0, 1), t.trak(1, 0, 0, empty), box("mvex", box("trex", words(0, 1, 1, t.Step, 0, keyFrame)))))
}

// rollDescription and rollSamples say that a frame of AAC needs the one before it.
func rollDescription() []byte {
	return box("sgpd", words(version1), []byte("roll"), words(2, 1), []byte{0xff, 0xff})
}

func rollSamples(count int) []byte {
	return box("sbgp", words(0), []byte("roll"), words(1, uint32(count), 1))
}

// Sample describes one sample of a fragment.
type Sample struct {
	Size, Delay uint32
	Key         bool
}

// Fragment returns all that precedes some samples, which begin with the track's sample
// first, in a fragment with room for so many bytes of them.
func (f Format) Fragment(number, first int, samples []Sample, room int64) []byte {
	const baseIsMoof, hasOffset, hasSizes, hasFlags, hasDelays = 0x20000, 0x1, 0x200, 0x400, 0x800
	run, groups := words(hasOffset|hasSizes, uint32(len(samples)), 0), rollSamples(len(samples))
	if f.Video() {
		run, groups = words(hasOffset|hasSizes|hasFlags|hasDelays, uint32(len(samples)), 0), nil
	}
	run = slices.Grow(run, f.entryBytes()*len(samples))
	for _, s := range samples {
		if run = binary.BigEndian.AppendUint32(run, s.Size); f.Video() {
			flags := uint32(otherFrame)
			if s.Key {
				flags = keyFrame
			}
			run = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(run, flags), s.Delay)
		}
	}
	moof := box("moof", box("mfhd", words(0, uint32(number+1))), box("traf",
		box("tfhd", words(baseIsMoof, 1)), box("tfdt", words(version1), long(uint64(first)*uint64(f.Step))), box("trun", run), groups))
	binary.BigEndian.PutUint32(moof[len(moof)-len(groups)-len(run)+8:], uint32(len(moof)+8))
	return append(append(moof, words(uint32(8+room))...), "mdat"...)
}

// FragmentBytes returns the length of a [Format.Fragment] for so many samples.
func (f Format) FragmentBytes(samples int) int {
	return len(f.Fragment(0, 0, nil, 0)) + f.entryBytes()*samples
}

func (f Format) entryBytes() int {
	if f.Video() {
		return 12
	}
	return 4
}

// Chunked is a track of a movie.
type Chunked struct {
	Track
	// Ticks is the length of all samples, of which the last may be short.
	Ticks uint64
	// Firsts has each chunk's first sample, and then the number of samples.
	Firsts []int
	// Offsets has each chunk's place, from the end of the movie's header.
	Offsets []int64
	// Keys has the pictures that are key frames.
	Keys []int
}

// The length of an entry in a movie's tables, which [AppendSize] and [AppendDelay] write.
const (
	SizeBytes  = 4
	DelayBytes = 8
)

// AppendSize appends a sample's entry in the box stsz.
func AppendSize(table []byte, s Sample) []byte { return binary.BigEndian.AppendUint32(table, s.Size) }

// AppendDelay appends a sample's entry in the box ctts.
func AppendDelay(table []byte, s Sample) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(table, 1), s.Delay)
}

// Tables says where a movie's header has room for a track's entries. Sound has no delays.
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
		moov = append(moov, t.trak(i+1, t.shown(), uint64(t.samples())*uint64(t.Step), t.sampleTable(base))...)
		const stszHead = 20
		sizes := len(ftyp) + 8 + len(moov) - SizeBytes*t.samples() // a track ends in these two
		tables = append(tables, Tables{Delays: sizes - stszHead - DelayBytes*t.samples(), Sizes: sizes})
	}
	return slices.Concat(ftyp, box("moov", moov), words(1), []byte("mdat"), long(uint64(16+dataBytes))), tables
}

func (t Chunked) samples() int { return t.Firsts[len(t.Firsts)-1] }

// shown returns the length in the movie's ticks.
func (t Chunked) shown() uint64 {
	ticks := t.Ticks
	if !t.Video() { // the delay of sound is samples that are decoded and not played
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
		offsets = append(offsets, long(uint64(base+offset))...)
	}
	samples := uint32(t.samples())
	table := slices.Concat(box("stts", words(0, 1, samples, t.Step)),
		box("stsc", words(0, uint32(len(runs)/12)), runs), box("co64", words(0, uint32(len(t.Offsets))), offsets))
	if t.Video() {
		for _, key := range t.Keys {
			keys = binary.BigEndian.AppendUint32(keys, uint32(key+1))
		}
		table = slices.Concat(table, box("stss", words(0, uint32(len(t.Keys))), keys), box("ctts", words(0, samples), make([]byte, DelayBytes*samples)))
	} else {
		table = slices.Concat(table, rollDescription(), rollSamples(t.samples()))
	}
	return append(table, box("stsz", words(0, 0, samples), make([]byte, SizeBytes*samples))...)
}

// trak takes lengths of zero for a track whose samples come in fragments.
func (t Track) trak(id int, shown, ticks uint64, table []byte) []byte {
	const enabled, inMovie, selfContained = 1, 2, 1
	flags, handler, group, volume, kind := uint32(enabled|inMovie), "soun", uint32(1), uint32(1<<24), box("smhd", words(0, 0))
	if t.Video() {
		handler, group, volume, kind = "vide", 0, 0, box("vmhd", words(1, 0, 0))
	}
	if t.Alternative {
		flags = inMovie
	}
	code := []byte("und")
	if len(t.Language) == len(code) {
		code = []byte(t.Language)
	}
	language := uint32(code[0]&31)<<26 | uint32(code[1]&31)<<21 | uint32(code[2]&31)<<16
	return box("trak",
		box("tkhd", words(flags, 0, 0, uint32(id), 0, uint32(shown), 0, 0, group, volume), identity(), words(uint32(t.Width*one), uint32(t.Height*one))),
		box("edts", box("elst", words(0, 1, uint32(shown), t.Skip, one))),
		box("mdia",
			box("mdhd", words(version1, 0, 0, 0, 0, t.Timescale), long(ticks), words(language)),
			box("hdlr", words(0, 0), []byte(handler), make([]byte, 13)),
			box("minf", kind, box("dinf", box("dref", words(0, 1), box("url ", words(selfContained)))),
				box("stbl", box("stsd", t.Description), table))))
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
