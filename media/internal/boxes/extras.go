package boxes

import (
	"encoding/binary"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// The UUIDs of the boxes that are known by name.
const (
	xmpBox  = "\xbe\x7a\xcf\xcb\x97\xa9\x42\xe8\x9c\x71\x99\x94\x91\xe3\xaf\xac"
	c2paBox = "\xd8\xfe\xc3\xd6\x1b\x0e\x48\x3c\x92\x97\x58\x28\x87\x7e\xc4\x81"
)

// structure lists the top-level boxes that hold, index or pad the samples.
const structure = "ftyp moov mdat free skip wide junk pdin pnot PICT styp sidx ssix prft moof mfra"

// Extra is a top-level box of an MP4 that ffmpeg does not carry, such as XMP.
type Extra struct {
	Name  string // for a message
	Stale bool   // it signs, times or points into the source's bytes

	in io.ReaderAt
	box
}

// Extras returns a file's extra boxes. Of a kind that is stale it returns only the first.
func Extras(in io.ReaderAt, size int64) (extras []Extra) {
	const mostExtras = 64
	for b := range walk(in, 0, size) {
		printable := !strings.ContainsFunc(b.kind, func(r rune) bool { return r < ' ' || r > '~' })
		if !printable || b.end > size || b.end-b.body > math.MaxUint32-8 || len(extras) == mostExtras {
			break // what follows the last box is none
		}
		e := Extra{Name: "box " + strconv.Quote(b.kind), in: in, box: b}
		switch id := string(read(in, b.body, 16)); {
		case slices.Contains(strings.Fields(structure), b.kind):
			continue
		case b.kind == "uuid" && id == xmpBox:
			e.Name = "XMP"
		case b.kind == "uuid" && id == c2paBox:
			e.Name, e.Stale = "C2PA manifest", true
		case b.kind == "meta":
			e.Stale = pointsIntoFile(in, b)
		case b.kind == "emsg", b.kind == "sefd":
			e.Stale = true
		}
		if !e.Stale || !slices.ContainsFunc(extras, func(other Extra) bool { return other.Name == e.Name }) {
			extras = append(extras, e)
		}
	}
	return extras
}

// pointsIntoFile reports whether a meta box locates items, and does not hold their data itself.
func pointsIntoFile(in io.ReaderAt, meta box) bool {
	meta.body += 4 // its version and flags
	return child(in, meta, "iloc", 0).kind != "" && child(in, meta, "idat", 0).kind == ""
}

// CopyTo writes the box at an offset, and returns where it ends.
func (e Extra) CopyTo(out io.WriterAt, at int64) (end int64, err error) {
	size := e.end - e.body
	if _, err := out.WriteAt(append(binary.BigEndian.AppendUint32(nil, uint32(8+size)), e.kind...), at); err != nil {
		return 0, err
	}
	return copyChunks(out, at+8, e.in, []int64{e.body}, []int64{size})
}
