package boxes

import (
	"math"
	"slices"
)

// track is a trak box.
type track struct{ *node }

func (t track) table(kind string) *node { return t.find("mdia", "minf", "stbl", kind) }

func (t track) handler() string { return string(t.find("mdia", "hdlr").field(8, 4)) }

func (t track) id() int64 {
	header := t.find("tkhd")
	return header.field(4+2*header.timeWidth(), 4).get()
}

func (t track) duration() field {
	header := t.find("tkhd")
	return header.field(12+2*header.timeWidth(), header.timeWidth())
}

// rescale states the track's length and edits on a movie clock that ticks faster by a factor.
func (t track) rescale(factor float64) {
	scale := func(f field) { f.set(int64(min(math.Round(float64(f.get())*factor), 1<<62))) }
	scale(t.duration())
	edits := t.find("edts", "elst")
	row := 2*edits.timeWidth() + 4
	for i := range edits.rows(4, row) {
		scale(edits.field(8+i*row, edits.timeWidth()))
	}
}

// hold shows the last frame for longer, by ticks of a movie clock with the given rate.
func (t track) hold(ticks, timescale int64) {
	if t.lengthenMedia(float64(ticks) / float64(timescale)) {
		t.duration().add(ticks)
		t.lastEdit().add(ticks)
	}
}

// lastEdit returns the length of the last edit on the movie's clock, or an empty field.
func (t track) lastEdit() field {
	edits := t.find("edts", "elst")
	if row := 2*edits.timeWidth() + 4; edits.rows(4, row) > 0 {
		return edits.field(8+(edits.rows(4, row)-1)*row, edits.timeWidth())
	}
	return nil
}

// media returns the rate of the track's own clock, and its stated length on it.
func (t track) media() (rate float64, duration field) {
	header := t.find("mdia", "mdhd")
	width := header.timeWidth()
	return float64(max(1, header.field(4+2*width, 4).get())), header.field(8+2*width, width)
}

// decodingTicks returns the sum of the samples' durations.
func (t track) decodingTicks() (sum int64) {
	steps := t.table("stts")
	for run := range steps.rows(4, 8) {
		sum += steps.field(8+8*run, 4).get() * steps.field(12+8*run, 4).get()
	}
	return sum
}

// lengthenMedia adds to the duration of the sample that is decoded last, and reports whether it could.
func (t track) lengthenMedia(seconds float64) bool {
	steps := t.table("stts")
	rate, duration := t.media()
	runs, own := steps.rows(4, 8), int64(math.Round(seconds*rate))
	if runs == 0 || own > math.MaxInt32/2 {
		return false
	}
	if steps.field(8*runs, 4).get() > 1 {
		// The last frame gets a run of its own.
		steps.field(8*runs, 4).add(-1)
		steps.data = slices.Concat(steps.data[:8+8*runs], []byte{0, 0, 0, 1}, steps.field(4+8*runs, 4))
		steps.field(4, 4).add(1)
		runs++
	}
	steps.field(4+8*runs, 4).add(own)
	duration.set(max(duration.get(), t.decodingTicks()))
	return true
}

func (t track) offsetTable() (table *node, width int) {
	if table = t.table("co64"); table.kind != "" {
		return table, 8
	}
	return t.table("stco"), 4
}

// offsets returns where each chunk of samples begins.
func (t track) offsets() []int64 {
	table, width := t.offsetTable()
	offsets := make([]int64, table.rows(4, width))
	for i := range offsets {
		offsets[i] = table.field(8+i*width, width).get()
	}
	return offsets
}

func (t track) setOffsets(offsets []int64, wide bool) {
	table, _ := t.offsetTable()
	kind, width := "stco", 4
	if wide {
		kind, width = "co64", 8
	}
	table.kind, table.data = kind, make([]byte, 8+width*len(offsets))
	table.field(4, 4).set(int64(len(offsets)))
	for i, offset := range offsets {
		table.field(8+i*width, width).set(offset)
	}
}

// chunkSizes returns the bytes in each chunk, and whether the tables agree and all lie within a file's size.
func (t track) chunkSizes(fileSize int64) (sizes []int64, whole bool) {
	runs, samples := t.table("stsc"), t.table("stsz")
	common, left := samples.field(4, 4).get(), int64(samples.rows(8, 4))
	// Old QuickTime sound has a nominal size of 1, and the true one elsewhere.
	if samples.kind == "" || common == 1 && t.handler() == "soun" {
		return nil, false
	}
	var total int64
	run, sample := 0, 0
	for chunk, offset := range t.offsets() {
		for run+1 < runs.rows(4, 12) && runs.field(8+12*(run+1), 4).get() <= int64(chunk+1) {
			run++
		}
		count := runs.field(12+12*run, 4).get()
		if common == 0 && count > left || common > 0 && count > fileSize/common {
			return nil, false
		}
		size := common * count
		for ; common == 0 && count > 0; count, left, sample = count-1, left-1, sample+1 {
			size += samples.field(12+4*sample, 4).get()
		}
		if total += size; offset > fileSize-size || total > fileSize {
			return nil, false
		}
		sizes = append(sizes, size)
	}
	return sizes, true
}

// pictureEntry returns the description of a video track's samples, or an empty box.
func (t track) pictureEntry() *node {
	const listFields, pictureFields = 8, 78
	if t.handler() == "vide" {
		if list := t.table("stsd").expand(listFields); len(list.children) > 0 {
			return list.children[0].expand(pictureFields)
		}
	}
	return &node{}
}

// adopt gives a track that ffmpeg wrote whatever its source says that does not depend on the coded bytes.
func (t track) adopt(source track) {
	length := t.duration().get()
	if header := source.find("tkhd"); header.kind != "" {
		t.find("tkhd").data = header.data // the number, the flags, the group and the display matrix
		t.duration().set(length)
	}
	own := []string{"tref", "tapt", "uuid", "meta", "udta"}
	t.remove(own...)
	t.children = append(t.children, source.only(own...)...)

	entry := t.pictureEntry()
	for _, extra := range source.pictureEntry().only("st3d", "sv3d", "mdcv", "clli", "amve", "SmDm", "CoLL", "clap", "gama", "colr") {
		// ffmpeg writes colour tags itself, but no ICC profile.
		isProfile := slices.Contains([]string{"prof", "rICC"}, string(extra.field(0, 4)))
		if entry.index(extra.kind) < 0 || extra.kind == "colr" && isProfile {
			entry.children = append(entry.children, extra)
		}
	}
}
