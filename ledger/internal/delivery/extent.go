package delivery

import (
	"io"
	"os"
)

// Extent returns the length of the run of bytes at an offset within what [Title.Movie]
// or [Title.HLS] gave. If a file holds them as they are, it also returns that and
// their place in it. The file is shared, and must not be moved or closed.
func Extent(content *io.SectionReader, offset int64) (length int64, file *os.File, at int64) {
	outer, _, _ := content.Outer()
	s := outer.(spliced) // splice made it
	i, start := s.find(offset)
	if p := s.pieces[i]; p.holds == sampleData {
		v := s.title.variantOf(s.viewer, p.track, p.segment)
		if at = v.offsets[p.segment] + offset - start; at < v.offsets[p.segment+1] {
			return v.offsets[p.segment+1] - at, v.file, at
		}
	}
	return s.pieces[i].end - offset, nil, 0
}
