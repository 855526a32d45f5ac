// Package folder looks after an output folder. It replaces only files that it
// wrote itself and that nobody has changed since, and keeps the journal from
// which an interrupted run resumes.
package folder

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// state is the hidden folder of journals and manifests.
const state = ".wmlab"

// ErrForeign reports a file that is in the way of an output.
var ErrForeign = errors.New("wmlab did not write this file, or it was changed since, so it is not replaced")

// File is an output. Its name is relative to the folder, with slashes.
type File struct {
	Name string
	Data []byte
}

// Folder is an output folder that one job has to itself until Close.
type Folder struct {
	root *os.Root
	job  string
	// manifest has a line for each file that the job wrote: its hash and its name.
	manifest *os.File
	lines    []string
}

// Open makes the folder if it is missing. Each job keeps its own records in it.
func Open(dir, job string) (*Folder, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, failure(dir, err)
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, failure(dir, err)
	}
	f := &Folder{root: root, job: job}
	if err := f.openManifest(); err != nil {
		f.Close()
		return nil, failure(dir, err)
	}
	return f, nil
}

func (f *Folder) openManifest() (err error) {
	if err := f.root.MkdirAll(state, 0o777); err != nil {
		return err
	}
	if f.manifest, err = f.root.OpenFile(f.record(".files"), os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666); err != nil {
		return err
	}
	if !lock(f.manifest) {
		return errors.New("another wmlab is at work in it")
	}
	text, err := io.ReadAll(f.manifest)
	f.lines = strings.Split(string(text), "\n")
	return err
}

func (f *Folder) record(ending string) string { return path.Join(state, f.job+ending) }

// Close releases the folder.
func (f *Folder) Close() {
	if f.manifest != nil {
		_ = f.manifest.Close()
	}
	_ = f.root.Close()
}

// Path returns where a file of the folder is.
func (f *Folder) Path(name string) string {
	return filepath.Join(f.root.Name(), filepath.FromSlash(name))
}

// Check fails if one of the names is taken by a file that may not be replaced.
func (f *Folder) Check(names ...string) error {
	for _, name := range names {
		if _, err := f.root.Lstat(name); errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return failure(f.Path(name), err)
		}
		if !f.owns(name) {
			return failure(f.Path(name), ErrForeign)
		}
	}
	return nil
}

func (f *Folder) owns(name string) bool {
	if info, err := f.root.Lstat(name); err != nil || !info.Mode().IsRegular() {
		return false
	}
	data, err := f.root.ReadFile(name)
	return err == nil && slices.Contains(f.lines, File{name, data}.line())
}

func (file File) line() string { return fmt.Sprintf("%x %s", sha256.Sum256(file.Data), file.Name) }

// Publish writes the files, unless one may not be replaced, and removes what is
// left of the job's earlier outputs.
func (f *Folder) Publish(files []File) error {
	var names []string
	for _, file := range files {
		names = append(names, file.Name)
	}
	if err := f.Check(names...); err != nil {
		return err
	}
	for _, file := range files {
		if err := f.write(file); err != nil {
			return failure(f.Path(file.Name), err)
		}
	}
	for _, line := range f.lines {
		if _, name, _ := strings.Cut(line, " "); !slices.Contains(names, name) && f.owns(name) {
			_ = f.root.Remove(name) // a stale figure does no harm
		}
	}
	return nil
}

// write enters the file in the manifest first, so that a crash cannot disown it.
func (f *Folder) write(file File) error {
	if line := file.line(); !slices.Contains(f.lines, line) {
		if _, err := f.manifest.WriteString("\n" + line); err != nil {
			return err
		}
		f.lines = append(f.lines, line)
	}
	if err := f.root.MkdirAll(path.Dir(file.Name), 0o777); err != nil {
		return err
	}
	draft := f.record(".draft")
	_ = f.root.Remove(draft) // it is usually not there
	if err := f.root.WriteFile(draft, file.Data, 0o666); err != nil {
		return err
	}
	return f.root.Rename(draft, file.Name)
}

func failure(name string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}
