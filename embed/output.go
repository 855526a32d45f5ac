package embed

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/mark"
)

// checkOutput refuses, before any work, a name that the copy may not take.
func (o Options) checkOutput(in, out string) error {
	if o.Output != nil {
		return nil
	}
	if out == "" {
		return errors.New("the output has no name")
	}
	if _, err := os.Lstat(out); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return outputError(out, err)
	}
	if existing, err := os.Stat(out); err == nil { // it fails for a link to nothing
		if source, err := os.Stat(in); o.Input == nil && err == nil && os.SameFile(source, existing) || isOpenOn(o.Input, existing) {
			return fmt.Errorf("%s: %w", out, ErrSameFile)
		}
		if existing.IsDir() {
			return fmt.Errorf("%s: it is a folder, and the output must be a file", out)
		}
		if !existing.Mode().IsRegular() {
			return fmt.Errorf("%s: it is a device or a pipe, and the output must be a file", out)
		}
		if _, err := mark.LoadKey(out); err == nil {
			return fmt.Errorf("%s: it is a key, and a key is never overwritten", out)
		}
	}
	if !o.Force {
		return fmt.Errorf("%s: %w", out, ErrExists)
	}
	return nil
}

// isOpenOn reports whether a reader is that of a file, as standard input is after "< FILE".
func isOpenOn(r io.Reader, file fs.FileInfo) bool {
	open, ok := r.(fs.File)
	if !ok {
		return false
	}
	info, err := open.Stat()
	return err == nil && os.SameFile(info, file)
}

// outputError names the output, where err may name the draft.
func outputError(out string, err error) error {
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s: %w", out, ErrExists)
	}
	return fmt.Errorf("%s: cannot write there: %w", out, atomicfile.Cause(err))
}

// draft is a hidden file beside the output, which takes the output's name once
// it is whole. That of a piped output is a private file in the temporary folder.
type draft struct {
	path, out string
}

func newDraft(out string, piped bool) (draft, error) {
	if piped {
		d := draft{filepath.Join(os.TempDir(), "cyclemark-"+rand.Text()[:10]+filepath.Ext(out)), out}
		if err := atomicfile.Reserve(d.path, 0o600); err != nil {
			return draft{}, fmt.Errorf("%s: making a temporary copy: %w", out, err)
		}
		return d, nil
	}
	d := draft{atomicfile.DraftName(out), out}
	mode := fs.FileMode(0o666)
	if existing, err := os.Stat(out); err == nil {
		mode = existing.Mode().Perm() | 0o600 // a private file stays private
	}
	if err := atomicfile.Reserve(d.path, mode); err != nil {
		return draft{}, outputError(out, err)
	}
	return d, nil
}

func (d draft) flush() error {
	if err := atomicfile.Flush(d.path); err != nil {
		return outputError(d.out, err)
	}
	return nil
}

// publish gives the draft the output's name. With replace it also takes the mode
// of the file that had it; without, a file that has come meanwhile is left alone.
func (d draft) publish(replace bool) error {
	if existing, err := os.Stat(d.out); replace && err == nil {
		_ = os.Chmod(d.path, existing.Mode().Perm()) // some file systems have no modes
	}
	if err := atomicfile.Publish(d.path, d.out, replace); err != nil {
		return outputError(d.out, err)
	}
	return nil
}

// send copies the draft to a writer. If ctx ends meanwhile, a write that is under way is abandoned.
func (d draft) send(ctx context.Context, to io.Writer) error {
	file, err := os.Open(d.path)
	if err != nil {
		return outputError(d.out, err)
	}
	defer file.Close() //nolint:errcheck // it was only read
	sent := make(chan error, 1)
	go func() {
		// Hiding WriteTo keeps a blocked splice from holding the file open.
		_, err := io.Copy(to, struct{ io.Reader }{file})
		sent <- err
	}()
	select {
	case err = <-sent:
	case <-ctx.Done():
		return fmt.Errorf("%s: %w", d.out, ctx.Err())
	}
	if err != nil {
		return outputError(d.out, err)
	}
	return nil
}

// discard removes the draft's own name, if it still has it.
func (d draft) discard() { _ = os.Remove(d.path) }
