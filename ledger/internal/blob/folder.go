package blob

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/internal/atomicfile"
)

// Folder is the default [Backend]: a file for each object.
type Folder string

func (f Folder) String() string { return string(f) }

func (f Folder) path(name string) string { return filepath.Join(string(f), name) }

// Put links the file where it can, and else copies it.
func (f Folder) Put(_ context.Context, name string, from *os.File, size int64) error {
	path := f.path(name)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	draft := atomicfile.DraftName(path)
	if os.Link(from.Name(), draft) != nil {
		return atomicfile.Write(path, 0o600, true, func(w io.Writer) error {
			_, err := io.Copy(w, io.NewSectionReader(from, 0, size))
			return err
		})
	}
	defer os.Remove(draft) //nolint:errcheck // it is gone if it was renamed
	if err := atomicfile.Flush(draft); err != nil {
		return atomicfile.Named(path, err)
	}
	return atomicfile.Publish(draft, path, true)
}

// ReadAt opens the file for each call, which costs little beside a block's checksum.
func (f Folder) ReadAt(_ context.Context, name string, p []byte, offset int64) error {
	file, err := os.Open(f.path(name))
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it was only read
	if _, err = file.ReadAt(p, offset); errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// Size implements [Backend].
func (f Folder) Size(_ context.Context, name string) (int64, error) {
	info, err := os.Stat(f.path(name))
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

// Delete implements [Backend].
func (f Folder) Delete(_ context.Context, name string) error {
	if err := os.Remove(f.path(name)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// List leaves out drafts.
func (f Folder) List(_ context.Context, each func(string, time.Time) error) error {
	if !Exists(string(f)) {
		return nil
	}
	return fs.WalkDir(os.DirFS(string(f)), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasPrefix(entry.Name(), ".") {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		return each(name, info.ModTime())
	})
}

// Forget has nothing to do.
func (Folder) Forget(string) {}

// Local returns the object's own file.
func (f Folder) Local(_ context.Context, name string) (string, func(), error) {
	_, err := os.Stat(f.path(name))
	return f.path(name), func() {}, err
}
