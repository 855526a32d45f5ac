// Package disk hashes files, publishes them whole, and tells a disk's room.
package disk

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Hashed is a file's SHA-256, with its size and time when that was taken.
type Hashed struct {
	SHA256 string
	Info   fs.FileInfo
}

// Hash reads a regular file. Its errors name the file.
func Hash(ctx context.Context, path string) (Hashed, error) {
	info, err := Regular(path)
	if err != nil {
		return Hashed{}, err
	}
	file, err := os.Open(path)
	if err != nil {
		return Hashed{}, Named(path, err)
	}
	defer file.Close() //nolint:errcheck // it was only read
	defer context.AfterFunc(ctx, func() { _ = file.Close() })()
	sum := sha256.New()
	if _, err := io.Copy(sum, file); err != nil {
		if ctx.Err() != nil {
			err = ctx.Err()
		}
		return Hashed{}, Named(path, err)
	}
	return Hashed{hex.EncodeToString(sum.Sum(nil)), info}, nil
}

// Regular refuses a folder, and a pipe, which could be read only once.
func Regular(path string) (fs.FileInfo, error) {
	switch info, err := os.Stat(path); {
	case err != nil:
		return nil, Named(path, err)
	case info.IsDir():
		return nil, fmt.Errorf("%s: it is a folder", path)
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s: it is a pipe or a device; save it to a file first", path)
	default:
		return info, nil
	}
}

// Unchanged reports whether the file at path still has the size and time that it had.
func (h Hashed) Unchanged(path string) bool {
	info, err := os.Stat(path)
	return err == nil && h.Info != nil && info.Size() == h.Info.Size() && info.ModTime().Equal(h.Info.ModTime())
}

// Exists reports whether anything has this name, be it only a broken link.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Named puts a file's name before an error, in place of the system's wording of it.
func Named(path string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// Publish gives a finished file the name to. If that is taken, the error matches
// [fs.ErrExist]. The old name may stay, and is the caller's to remove.
func Publish(from, to string) error {
	err := os.Link(from, to)
	if err != nil && Exists(to) {
		err = fs.ErrExist
	} else if err != nil { // the file system may have no hard links
		err = os.Rename(from, to)
	}
	if err != nil {
		return Named(to, err)
	}
	if folder, err := os.Open(filepath.Dir(to)); err == nil { // not every system can sync a folder
		_ = folder.Sync()
		_ = folder.Close()
	}
	return nil
}

// Write makes a file that appears whole or not at all. Without replace, it
// leaves an existing one alone, and the error matches [fs.ErrExist].
func Write(path string, mode fs.FileMode, replace bool, fill func(io.Writer) error) error {
	folder, _ := filepath.Split(path)
	draft, err := os.OpenFile(folder+".cyclemark-"+rand.Text()[:10], os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return Named(path, err)
	}
	defer os.Remove(draft.Name()) //nolint:errcheck // it is gone if it was renamed
	if err := errors.Join(fill(draft), draft.Sync(), draft.Close()); err != nil {
		return Named(path, err)
	}
	if !replace {
		return Publish(draft.Name(), path)
	}
	if err := os.Rename(draft.Name(), path); err != nil {
		return Named(path, err)
	}
	return nil
}

// Size says a number of bytes in words, such as "1.5 GB".
func Size(bytes int64) string {
	value, unit := float64(bytes)/1e3, "kB"
	for _, larger := range []string{"MB", "GB", "TB"} {
		if value >= 1e3 {
			value, unit = value/1e3, larger
		}
	}
	return fmt.Sprintf("%.1f %s", value, unit)
}

// Sync waits until a file that another process wrote is on the disk.
func Sync(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return Named(path, err)
	}
	defer file.Close() //nolint:errcheck // nothing was written through it
	if err := file.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return Named(path, err)
	}
	return nil
}
