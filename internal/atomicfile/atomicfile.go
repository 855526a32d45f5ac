// Package atomicfile makes a file appear whole or not at all: it is written as a
// hidden draft in the same folder, and then takes its name.
//
// google/renameio does half of this. It cannot refuse to overwrite, and does not
// build for Windows.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// DraftName returns an unused name beside path.
func DraftName(path string) string {
	folder, _ := filepath.Split(path) // Dir would clean "link/../x" into another folder than the system means
	// The ending stays, since some formats are recognised by it.
	return folder + ".cyclemark-" + rand.Text()[:10] + filepath.Ext(path)
}

// Reserve makes an empty file, and fails if the name is taken.
func Reserve(path string, mode fs.FileMode) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	return file.Close()
}

// Flush waits until a draft is on the disk. Without it, a crash could leave the name
// on half a file, and some full disks would go unnoticed.
func Flush(draft string) error {
	file, err := os.OpenFile(draft, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // nothing was written through it
	if err := file.Sync(); !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}

// Publish gives a draft the name path. Without replace, it leaves a file that has the
// name alone, and the error matches [fs.ErrExist]. The draft's own name may stay, and
// is the caller's to remove.
func Publish(draft, path string, replace bool) (err error) {
	switch {
	case replace:
		err = os.Rename(draft, path)
	case os.Link(draft, path) != nil: // the name is taken, or the file system has no hard links
		if err = Reserve(path, 0o600); err != nil {
			return err
		}
		if err = os.Rename(draft, path); err != nil {
			_ = os.Remove(path)
		}
	}
	if folder, err := os.Open(filepath.Dir(path)); err == nil { // not every system can sync a folder
		_ = folder.Sync()
		_ = folder.Close()
	}
	return err
}

// Write fills a draft, and publishes it. Its errors name path.
func Write(path string, mode fs.FileMode, replace bool, fill func(io.Writer) error) error {
	draft, err := os.OpenFile(DraftName(path), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return Named(path, err)
	}
	defer os.Remove(draft.Name()) //nolint:errcheck // it is gone if it was renamed
	err = fill(draft)
	if closeErr := draft.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = Flush(draft.Name())
	}
	if err == nil {
		err = Publish(draft.Name(), path, replace)
	}
	if err != nil {
		return Named(path, err)
	}
	return nil
}

// Named puts a file's name before an error, in place of the system's wording of it,
// which may name a draft.
func Named(path string, err error) error { return fmt.Errorf("%s: %w", path, Cause(err)) }

// Cause strips the operation and the path from an error of the file system.
func Cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		return e.Err
	}
	return err
}
