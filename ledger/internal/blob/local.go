package blob

import (
	"context"
	"os"
	"path/filepath"
	"strings"
)

// File is a blob as a local file, for ffmpeg to read.
type File struct {
	Path string
	// Check tells whether the file still holds the blob.
	Check   func(context.Context) error
	Release func()

	alias string // the folder of a link that gives it a name
}

// Plain takes a temporary folder out of a message about the file.
func (f File) Plain(message string) string {
	if f.alias == "" {
		return message
	}
	return strings.ReplaceAll(message, f.alias+string(filepath.Separator), "")
}

// Local returns a checked file that holds a blob. If it comes from the backend it goes
// by name, where that is given: some formats are known only by their ending.
func (s *Store) Local(ctx context.Context, sha256, name string, depth Depth) (f File, err error) {
	err = s.try(ctx, sha256, func(b Blob, from source) (err error) {
		if f.Path, f.Release, err = from.Local(ctx, from.name); err != nil {
			return err
		}
		local := fileSource(f.Path)
		f.Check = func(ctx context.Context) error {
			if err := s.check(ctx, b, local, depth); err != nil && ctx.Err() == nil {
				return &Damage{sha256, from.shown, ErrChanged}
			}
			return ctx.Err()
		}
		if err = s.check(ctx, b, local, depth); err != nil {
			f.Release()
		} else if from.name == Name(sha256) && name != "" {
			f.rename(name)
		}
		return err
	})
	return f, err
}

// rename leaves the file as it is where no link can be made.
func (f *File) rename(name string) {
	folder, err := os.MkdirTemp("", "cyclemark-")
	if err != nil {
		return
	}
	release := f.Release
	f.Release = func() {
		_ = os.RemoveAll(folder)
		release()
	}
	if link := filepath.Join(folder, filepath.Base(name)); Alias(f.Path, link) == nil {
		f.Path, f.alias = link, folder
	}
}

// Alias gives a file a second name, without copying it.
func Alias(path, alias string) error {
	if os.Symlink(path, alias) == nil {
		return nil
	}
	return os.Link(path, alias) // Windows allows few users a symbolic link
}
