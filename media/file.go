package media

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/internal/download"
	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/boxes"
	"github.com/cyclemark/cyclemark/media/internal/probe"
	"github.com/cyclemark/cyclemark/media/internal/wave"
)

// ErrNoFFmpeg reports that a file needs ffmpeg and it is not installed. The
// error that wraps it says how to install it.
var ErrNoFFmpeg = ffmpeg.ErrMissing

// File is an opened video or audio file. It may be read and rewritten any
// number of times, also at once. The errors of its methods begin with the name
// of the file that they concern. Its fields must not be changed.
type File struct {
	Name     string   // the path, or the name given to OpenReader
	Duration float64  // seconds; 0 if the file does not say
	Streams  []Stream // its moving pictures and sound, in the file's order; never empty
	Parts    []string // the files that were joined, if it is a folder or a playlist

	handle       *os.File
	size         int64
	spooled      bool        // handle is a temporary file of ours
	assumed      []string    // warnings about its parts
	wave         *wave.File  // set if ffmpeg is not needed
	probed       *probe.File // set otherwise
	stallTimeout time.Duration
}

// Open describes the file at path. A named pipe is taken as [OpenReader] takes it.
//
// A folder's [Parts], or else its consecutive transport stream segments, are joined into
// one temporary file, which can be read and not rewritten. So are the segments of an HLS
// or DASH playlist that are in its folder.
func Open(ctx context.Context, path string) (*File, error) {
	switch info, err := os.Stat(path); {
	case err != nil:
	case info.IsDir():
		return openFolder(ctx, path)
	case info.Mode().IsRegular() && !descriptorPath(path) && download.IsPlaylist(path):
		return openPlaylist(ctx, path)
	case info.Mode()&fs.ModeNamedPipe != 0:
		return spool(ctx, path, func(to io.Writer) error {
			pipe, err := os.Open(path) // waits for a writer
			if err != nil {
				return err
			}
			_, err = io.Copy(to, pipe)
			return errors.Join(err, pipe.Close())
		})
	}
	handle, err := os.Open(path)
	if err != nil {
		return nil, named(path, err)
	}
	return describe(ctx, &File{Name: path, handle: handle})
}

// OpenReader describes the bytes of r, under a name for messages. It first
// copies them all to a temporary file, since an MP4 may have its index at the
// end; [File.Close] removes that file. If ctx ends meanwhile, a read of r that
// is under way is abandoned.
func OpenReader(ctx context.Context, name string, r io.Reader) (*File, error) {
	if r == nil {
		return nil, named(name, errors.New("the reader is nil"))
	}
	return spool(ctx, name, func(to io.Writer) error {
		_, err := io.Copy(to, r)
		return err
	})
}

func spool(ctx context.Context, name string, fill func(io.Writer) error) (*File, error) {
	handle, err := os.CreateTemp("", "cyclemark-*")
	if err != nil {
		return nil, fmt.Errorf("%s: making a temporary copy: %w", name, err)
	}
	f := &File{Name: name, handle: handle, spooled: true}
	copied := make(chan error, 1)
	// Hiding ReadFrom keeps a blocked splice from holding the file open.
	go func() { copied <- fill(struct{ io.Writer }{handle}) }()
	select {
	case err = <-copied:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil {
		_ = f.Close()
		return nil, fmt.Errorf("%s: making a temporary copy: %w", name, err)
	}
	return describe(ctx, f)
}

func describe(ctx context.Context, f *File) (*File, error) {
	f.stallTimeout = ffmpeg.StallTimeout
	if err := f.inspect(ctx); err != nil {
		_ = f.Close()
		return nil, failure(ctx, f.Name, err)
	}
	return f, nil
}

func (f *File) inspect(ctx context.Context) error {
	info, err := f.handle.Stat()
	switch {
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return errors.New("it is not a regular file")
	case info.Size() == 0:
		return errors.New("it is empty")
	}
	f.size = info.Size()
	if f.wave, err = wave.Open(f.handle, f.size); err == nil {
		return f.listWave()
	}
	if piece := boxes.ReadPiece(f.handle, f.size); piece.Cut {
		return errors.New("it is a fragment of a stream, and is cut short")
	} else if piece.Fragment {
		return errors.New("it is a fragment of a stream, which can be read only from a folder that also holds its init segment")
	} else if piece.Init && !piece.WebM {
		return errors.New("it is the init segment of a stream, or a recording that stopped at once, and holds no video or sound")
	}
	if f.probed, err = probe.Open(ctx, f.path()); err != nil {
		return err
	}
	return f.listProbed()
}

// path returns a name under which a child process finds the file.
func (f *File) path() string { return forChild(f.handle.Name()) }

func forChild(path string) string {
	if descriptorPath(path) {
		if target, err := filepath.EvalSymlinks(path); err == nil {
			return target
		}
	}
	return path
}

// descriptorPath reports whether a path means another file in another process.
func descriptorPath(path string) bool {
	return path == "/dev/stdin" || strings.HasPrefix(path, "/dev/fd/")
}

// Close releases the file.
func (f *File) Close() error {
	err := f.handle.Close()
	if f.spooled {
		err = errors.Join(err, os.Remove(f.handle.Name()))
	}
	return err
}

// named puts a file's name before an error, in place of the system's wording of it.
func named(name string, err error) error {
	if pathError, direct := err.(*fs.PathError); direct { //nolint:errorlint // a wrapped one has its own context
		err = pathError.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}

// failure is named, but lets a cancellation stand for whatever it caused.
func failure(ctx context.Context, name string, err error) error {
	if ctx.Err() != nil {
		err = ctx.Err()
	}
	return named(name, err)
}
