package folder

import (
	"archive/tar"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Backup writes a tar archive of the key and of all records as they are at one moment,
// in SQLite's format. Unpacked into an empty folder, it is a ledger.
func (f Folder) Backup(ctx context.Context, records *store.Store, to string) error {
	if blob.Exists(to) {
		return atomicfile.Named(to, fs.ErrExist)
	}
	work, err := os.MkdirTemp(filepath.Dir(to), ".cyclemark-")
	if err != nil {
		return fmt.Errorf("cannot write %w", atomicfile.Named(to, err))
	}
	defer os.RemoveAll(work) //nolint:errcheck // scratch files
	if err := f.copyRecords(ctx, records, filepath.Join(work, sqliteName)); errors.Is(err, store.ErrDiskFull) {
		return fmt.Errorf("%s: %w; write the backup to another", to, store.ErrDiskFull)
	} else if err != nil {
		return err
	}
	return atomicfile.Write(to, 0o600, false, func(w io.Writer) error {
		archive := tar.NewWriter(w)
		return cmp.Or(addFile(archive, f.Path(keyName)), addFile(archive, filepath.Join(work, sqliteName)), archive.Close())
	})
}

// WriteForTracing writes a SQLite ledger with all that tracing needs of some titles, and nothing of any person.
func (f Folder) WriteForTracing(ctx context.Context, w io.Writer, records *store.Store, titles []int64) error {
	work, err := os.MkdirTemp("", "cyclemark-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work) //nolint:errcheck // scratch files
	to, err := f.openStore(ctx, filepath.Join(work, sqliteName), true)
	if err != nil {
		return err
	}
	if err := errors.Join(records.CopyForTracing(ctx, to, titles), to.Close()); err != nil {
		return err
	}
	file, err := os.Open(filepath.Join(work, sqliteName))
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it was only read
	_, err = io.Copy(w, file)
	return err
}

func addFile(archive *tar.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it was only read
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if err := archive.WriteHeader(&tar.Header{Name: filepath.Base(path), Mode: 0o600, Size: info.Size(), ModTime: store.Now()}); err != nil {
		return err
	}
	_, err = io.Copy(archive, file)
	return err
}

// Restore fills the folder from a backup of any release. The records go to database if
// that is given, and else to the folder's own. It overwrites no key and no record.
func (f Folder) Restore(ctx context.Context, backup, database string) error {
	if _, err := blob.Regular(backup); err != nil {
		return err
	}
	source, unlock, err := f.begin(ctx, database)
	if err != nil {
		return err
	}
	defer unlock()
	work, err := os.MkdirTemp(string(f), ".restoring-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work) //nolint:errcheck // scratch files
	if err := unpack(backup, work); err != nil {
		return fmt.Errorf("%s: it is not a whole backup of a ledger: %w", backup, err)
	}
	key, from, err := Folder(work).Open(ctx)
	if errors.Is(err, store.ErrNewer) {
		return fmt.Errorf("%s: %w", backup, store.ErrNewer)
	} else if err != nil {
		return fmt.Errorf("%s: its key or its records are damaged: %w", backup, cmp.Or(errors.Unwrap(err), err))
	}
	defer from.Close() //nolint:errcheck // it was only read

	if err := f.vacant(ctx, source); err != nil {
		return err
	}
	if _, err := f.chooseKey(key); errors.Is(err, ErrWrongKey) {
		return fmt.Errorf("%s: %w, which has the key %s; restore it into a new folder", backup, ErrWrongKey, f.Path(keyName))
	} else if err != nil {
		return err
	}
	target := cmp.Or(database, source)
	if err := f.vacant(ctx, target); err != nil {
		return err
	}
	if _, err := f.create(ctx, target, key); err != nil {
		return err
	}
	if err := f.copyRecords(ctx, from, target); err != nil || target == source {
		return err
	}
	if err := f.writeAddress(target); err != nil || !blob.Exists(source) {
		return err
	}
	return setAside(source) // it is empty
}

// vacant fails if a database has records. A log that has lost its SQLite file is set
// aside, since it would be replayed into the new one.
func (f Folder) vacant(ctx context.Context, source string) error {
	if !store.IsURL(source) && !blob.Exists(source) {
		if blob.Exists(source + "-wal") {
			return cmp.Or(setAside(source+"-wal"), os.RemoveAll(source+"-shm"))
		}
		return nil
	}
	s, err := f.openStore(ctx, source, false)
	if errors.Is(err, store.ErrEmpty) {
		return nil
	} else if err != nil {
		return fmt.Errorf("%w; a restore overwrites nothing, so move that away, or choose a new folder", err)
	}
	defer s.Close() //nolint:errcheck // it was only read
	has, err := s.HasRecords(ctx)
	if has {
		return fmt.Errorf("%s: %w, and a restore overwrites none", s.Name, store.ErrNotEmpty)
	}
	return err
}

// unpack takes the key and the records, and nothing else that the archive may hold.
func unpack(backup, to string) error {
	file, err := os.Open(backup)
	if err != nil {
		return atomicfile.Cause(err)
	}
	defer file.Close() //nolint:errcheck // it was only read
	archive := tar.NewReader(file)
	for missing := map[string]bool{keyName: true, sqliteName: true}; len(missing) > 0; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return errors.New("it lacks the key or the records")
		} else if err != nil {
			return err
		}
		if name := path.Base(header.Name); missing[name] && header.Typeflag == tar.TypeReg {
			delete(missing, name)
			if err := atomicfile.Write(filepath.Join(to, name), 0o600, false, func(w io.Writer) error {
				_, err := io.Copy(w, archive)
				return err
			}); err != nil {
				return errors.Unwrap(err)
			}
		}
	}
	return nil
}
