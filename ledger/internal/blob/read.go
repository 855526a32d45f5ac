package blob

import (
	"context"
	"encoding/binary"
	"io"
	"os"
)

// ReadAt fills p with checked bytes. If they cannot be had, the error is a [*Damage],
// unless it is the backend or the catalog that does not answer.
func (s *Store) ReadAt(ctx context.Context, sha256 string, p []byte, offset int64) error {
	var beyond bool
	err := s.try(ctx, sha256, func(b Blob, from source) error {
		if beyond = offset < 0 || offset+int64(len(p)) > b.Size; beyond {
			return nil
		}
		return s.read(ctx, b, from, p, offset)
	})
	if beyond {
		return io.ErrUnexpectedEOF
	}
	return err
}

// read takes whole blocks straight into p, and a part of one through a buffer.
func (s *Store) read(ctx context.Context, b Blob, from source, p []byte, offset int64) error {
	buffer, _ := s.blocks.Get().(*[blockSize]byte)
	defer s.blocks.Put(buffer)
	for len(p) > 0 {
		start, blocks := offset/blockSize*blockSize, p[:len(p)/blockSize*blockSize]
		direct := start == offset && len(blocks) > 0
		if !direct {
			blocks = buffer[:min(blockSize, b.Size-start)]
		}
		if err := from.ReadAt(ctx, from.name, blocks, start); err != nil {
			return err
		}
		for at := 0; at < len(blocks); at += blockSize {
			if checksum(blocks[at:min(at+blockSize, len(blocks))]) != binary.BigEndian.Uint32(b.Sums[(start+int64(at))/blockSize*4:]) {
				return ErrChanged
			}
		}
		n := len(blocks)
		if !direct {
			n = copy(p, blocks[offset-start:])
		}
		p, offset = p[n:], offset+int64(n)
	}
	return nil
}

type readerAt func([]byte, int64) error

func (r readerAt) ReadAt(p []byte, offset int64) (int, error) {
	if err := r(p, offset); err != nil {
		return 0, err
	}
	return len(p), nil
}

// Reader returns the checked bytes of a blob of that size.
func (s *Store) Reader(ctx context.Context, sha256 string, size int64) *io.SectionReader {
	return io.NewSectionReader(readerAt(func(p []byte, offset int64) error { return s.ReadAt(ctx, sha256, p, offset) }), 0, size)
}

// Depth says how much of a blob is checked.
type Depth int

const (
	// Present checks the size alone.
	Present Depth = iota
	// Sampled checks a few blocks too. That will do for tracing, where a wrong master can only fail to help.
	Sampled
	// Whole checks every block, once for as long as the file's size and time stay the same.
	Whole
	// Afresh checks every block now.
	Afresh
)

// sampledBlocks are spread evenly over the blob.
const sampledBlocks = 16

// Check fails as [Store.ReadAt] does. Of an object in a bucket, which checks its own
// bytes, only [Afresh] reads more than the size.
func (s *Store) Check(ctx context.Context, sha256 string, depth Depth) error {
	return s.try(ctx, sha256, func(b Blob, from source) error { return s.check(ctx, b, from, depth) })
}

func (s *Store) check(ctx context.Context, b Blob, from source, depth Depth) error {
	if size, err := from.Size(ctx, from.name); err != nil {
		return err
	} else if size != b.Size {
		return ErrChanged
	}
	if _, local := from.Backend.(Folder); depth == Present || !local && depth != Afresh {
		return nil
	}
	now, _ := os.Stat(from.shown) // nil for a bucket's
	if was, ok := s.whole.Get(b.SHA256 + from.shown); ok && depth != Afresh && now != nil && os.SameFile(was, now) && was.ModTime().Equal(now.ModTime()) {
		return nil
	}
	step, buffer := int64(16*blockSize), make([]byte, min(16*blockSize, b.Size))
	if depth == Sampled {
		step, buffer = (b.blocks()/sampledBlocks+1)*blockSize, buffer[:min(blockSize, b.Size)]
	}
	for offset := int64(0); offset < b.Size; offset += step {
		if err := s.read(ctx, b, from, buffer[:min(int64(len(buffer)), b.Size-offset)], offset); err != nil {
			return err
		} else if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	if depth != Sampled && now != nil {
		s.whole.Add(b.SHA256+from.shown, now)
	}
	return nil
}

// CheckPlace is a [Sampled] check of one file.
func (s *Store) CheckPlace(ctx context.Context, sha256, path string) error {
	b, err := s.catalog.Blob(ctx, sha256)
	from := fileSource(path)
	if err == nil {
		err = s.complete(ctx, &b, from)
	}
	if err != nil {
		return err
	}
	return s.check(ctx, b, from, Sampled)
}
