package boxes

import (
	"bytes"
	"encoding/binary"
	"io"
)

// Piece is what a file is of a stream in fragmented MP4 or WebM.
type Piece struct {
	Init      bool // it describes tracks, and holds no samples
	Fragment  bool // it holds samples, and describes no tracks
	Cut       bool // of a fragment: it ends before its last box does
	WebM      bool
	Encrypted bool  // of an init segment
	Time      int64 // of a fragment's first sample, on its track's clock; 0 if it does not say
}

// ReadPiece returns the zero Piece for a file that stands alone.
func ReadPiece(in io.ReaderAt, size int64) Piece {
	const ebml, cluster, longestInit = "\x1a\x45\xdf\xa3", "\x1f\x43\xb6\x75", 1 << 16
	switch string(read(in, 0, 4)) {
	case cluster:
		return Piece{Fragment: true, WebM: true}
	case ebml:
		return Piece{Init: size < longestInit && !bytes.Contains(read(in, 0, longestInit), []byte(cluster)), WebM: true}
	}
	var movie box
	for b := range walk(in, 0, size) {
		switch b.kind {
		case "moov":
			movie = b
		case "moof":
			if movie.kind != "" {
				return Piece{}
			}
			end := b.end
			for later := range walk(in, end, size) {
				end = later.end
			}
			return Piece{Fragment: true, Cut: end != size, Time: decodeTime(in, child(in, child(in, b, "traf", 0), "tfdt", 0))}
		case "ftyp", "styp", "sidx", "ssix", "emsg", "prft", "free", "skip", "uuid":
		default:
			return Piece{}
		}
	}
	if child(in, movie, "mvex", 0).kind == "" {
		return Piece{}
	}
	return Piece{Init: true, Encrypted: bytes.Contains(read(in, movie.body, longestInit), []byte("tenc"))}
}

func decodeTime(in io.ReaderAt, tfdt box) int64 {
	data := read(in, tfdt.body, 12)
	switch {
	case tfdt.kind == "" || len(data) < 12:
		return 0
	case data[0] == 1:
		return int64(binary.BigEndian.Uint64(data[4:]))
	}
	return int64(binary.BigEndian.Uint32(data[4:]))
}
