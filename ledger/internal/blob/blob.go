// Package blob keeps bytes by their SHA-256: masters, pieces of streams, copies and
// leaks. They lie in a [Backend], which is a folder or a bucket, or at places that the
// owner chose. A place is only a hint: every byte is checked as it is read, so no
// path or time is believed.
package blob

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/cyclemark/cyclemark/internal/atomicfile"
)

// blockSize is how many bytes one checksum covers. Less would make the records larger,
// and more would read more around a short range. It is part of the ledger's format.
const blockSize = 64 << 10

// Blob describes a run of bytes.
type Blob struct {
	SHA256 string // in hexadecimal
	Size   int64
	// Sums has the CRC-32C of each block, big-endian. A record of the first format has none.
	Sums []byte
	// Stored says that the backend has it.
	Stored bool
	// Places are the other files that held it, the latest first.
	Places []string
}

// Backend stores objects by name. Any method may be called twice, and at once.
type Backend interface {
	// Put stores a file whole or not at all, in place of any object of that name. The
	// file must not be changed afterwards.
	Put(ctx context.Context, name string, from *os.File, size int64) error
	// ReadAt fills p. A missing object is [fs.ErrNotExist], and a short one [io.ErrUnexpectedEOF].
	ReadAt(ctx context.Context, name string, p []byte, offset int64) error
	Size(ctx context.Context, name string) (int64, error)
	// Delete takes a missing object for deleted.
	Delete(ctx context.Context, name string) error
	List(ctx context.Context, each func(name string, modified time.Time) error) error
	// Forget drops what is cached of an object.
	Forget(name string)
	// Local returns a file that holds the object until release is called.
	Local(ctx context.Context, name string) (path string, release func(), err error)
	String() string
}

// ErrChanged means that a file no longer holds the bytes that were recorded.
var ErrChanged = errors.New("it has changed since it was issued")

// Damage is the error for a blob that is missing, or whose bytes are wrong.
type Damage struct {
	SHA256 string
	Path   string // where it was sought
	Cause  error  // ErrChanged, or the file system's
}

func (d *Damage) Error() string { return d.Path + ": " + d.Cause.Error() }
func (d *Damage) Unwrap() error { return d.Cause }

// Hash reads a regular file, and returns it as a blob with that one place.
func Hash(ctx context.Context, path string) (Blob, error) {
	if _, err := Regular(path); err != nil {
		return Blob{}, err
	}
	file, err := os.Open(path)
	if err != nil {
		return Blob{}, atomicfile.Named(path, err)
	}
	defer file.Close() //nolint:errcheck // it was only read
	b, whole, block := Blob{Places: []string{path}}, sha256.New(), make([]byte, blockSize)
	for err == nil {
		var n int
		if n, err = io.ReadFull(file, block); n > 0 {
			whole.Write(block[:n])
			b.Size, b.Sums = b.Size+int64(n), binary.BigEndian.AppendUint32(b.Sums, checksum(block[:n]))
		}
		if ctx.Err() != nil {
			err = ctx.Err()
		}
	}
	if !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return Blob{}, atomicfile.Named(path, err)
	}
	b.SHA256 = hex.EncodeToString(whole.Sum(nil))
	return b, nil
}

func checksum(block []byte) uint32 { return crc32.Checksum(block, crc32.MakeTable(crc32.Castagnoli)) }

func (b Blob) blocks() int64 { return (b.Size + blockSize - 1) / blockSize }

// Regular refuses a folder, and a pipe, which could be read only once.
func Regular(path string) (fs.FileInfo, error) {
	switch info, err := os.Stat(path); {
	case err != nil:
		return nil, atomicfile.Named(path, err)
	case info.IsDir():
		return nil, fmt.Errorf("%s: it is a folder", path)
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s: it is a pipe or a device; save it to a file first", path)
	default:
		return info, nil
	}
}

// Exists reports whether anything has this name, be it only a broken link.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
