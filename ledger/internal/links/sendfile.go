package links

import (
	"io"
	"net/http"
	"os"

	"github.com/cyclemark/cyclemark/ledger/internal/delivery"
)

// A shorter run is copied, which costs less than opening its file. A longer one is
// sent in parts, between which a revocation or a deadline can stop it.
const leastDirect, mostDirect = 64 << 10, 512 << 10

// direct hands a segment's samples on as part of a file, so that net/http sends them
// by sendfile(2), and they are not copied through this process.
type direct struct {
	http.ResponseWriter
	content *revocable
	segment *io.SectionReader // which content reads
}

// ReadFrom is how [http.ServeContent] sends all of the content, or one range.
func (d direct) ReadFrom(from io.Reader) (sent int64, err error) {
	asked, ok := from.(*io.LimitedReader)
	if !ok || asked.R != d.content {
		return io.Copy(d.ResponseWriter, from)
	}
	var own *os.File
	for sent < asked.N && err == nil {
		offset, _ := d.segment.Seek(0, io.SeekCurrent) // it fails only before the start
		length, shared, at := delivery.Extent(d.segment, offset)
		if own == nil && shared != nil && length >= leastDirect {
			if own = reopen(shared); own != nil {
				defer own.Close() //nolint:errcheck // it is only read, and a segment has one file
			}
		}
		var source io.Reader = d.content
		if length = min(length, asked.N-sent, mostDirect); own != nil && shared != nil {
			if err := d.content.check(); err != nil {
				return sent, err
			}
			if _, err := own.Seek(at, io.SeekStart); err != nil {
				return sent, err
			}
			source = own
		}
		length, err = io.CopyN(d.ResponseWriter, source, length)
		sent += length
		_, _ = d.segment.Seek(offset+length, io.SeekStart)
	}
	return sent, err
}

// reopen returns the same file with an offset of its own, or nil if another has its name.
func reopen(shared *os.File) *os.File {
	own, err := os.Open(shared.Name())
	if err != nil {
		return nil
	}
	was, wasErr := shared.Stat()
	if is, err := own.Stat(); err != nil || wasErr != nil || !os.SameFile(was, is) {
		_ = own.Close()
		return nil
	}
	return own
}
