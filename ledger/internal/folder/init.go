package folder

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/gofrs/flock"

	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
)

// Init makes whatever a ledger still lacks, and overwrites no key and no record. Given a
// database, it joins the ledger that is there, or moves its own records there.
func (f Folder) Init(ctx context.Context, given mark.Key, database string) error {
	source, unlock, err := f.begin(ctx, database)
	if err != nil {
		return err
	}
	defer unlock()
	key, err := f.chooseKey(given)
	if err != nil {
		return err
	}
	if database == "" {
		_, err = f.create(ctx, source, key)
		return err
	}
	return f.moveTo(ctx, source, database, key)
}

// begin makes the folder, and keeps any other Init or Restore out of it.
func (f Folder) begin(ctx context.Context, database string) (source string, unlock func(), err error) {
	if database != "" && !store.IsURL(database) {
		return "", nil, errors.New("the database's URL must begin with postgres://")
	}
	if err := os.MkdirAll(string(f), 0o700); err != nil {
		return "", nil, atomicfile.Named(string(f), err)
	}
	lock := flock.New(f.Path(initLockName))
	_, _ = lock.TryLockContext(ctx, 50*time.Millisecond) // a folder without locks goes unguarded
	unlock = func() { _ = lock.Unlock() }
	if source, err = f.source(); err != nil {
		unlock()
	}
	return source, unlock, err
}

// chooseKey returns the key in the folder, or else the one given, which may be none.
func (f Folder) chooseKey(given mark.Key) (mark.Key, error) {
	if !blob.Exists(f.Path(keyName)) {
		return given, nil
	}
	key, err := mark.LoadKey(f.Path(keyName))
	if err == nil && !given.IsZero() && given != key {
		err = fmt.Errorf("the key that was given: %w, which is %s; another key needs another folder", ErrWrongKey, f.Path(keyName))
	}
	return key, err
}

// create gives a database its schema, and binds it to a key, which is new if none is given.
func (f Folder) create(ctx context.Context, source string, key mark.Key) (mark.Key, error) {
	s, err := f.openStore(ctx, source, true)
	if err != nil {
		return key, err
	}
	defer s.Close() //nolint:errcheck // all was committed
	check, err := s.KeyCheck(ctx)
	switch {
	case err != nil:
	case check != "" && key.IsZero():
		err = fmt.Errorf("%s: it already holds a ledger, whose key must be given", s.Name)
	case check != "" && check != keyCheck(key):
		err = fmt.Errorf("the key: %w, in %s", ErrWrongKey, s.Name)
	case key.IsZero():
		key, err = mark.NewKey()
	}
	if err == nil && !blob.Exists(f.Path(keyName)) {
		err = key.Save(f.Path(keyName))
	}
	if err != nil || check != "" {
		return key, err
	}
	return key, s.BindKey(ctx, keyCheck(key))
}

// moveTo points the folder at a PostgreSQL database, with any records that it has in SQLite.
func (f Folder) moveTo(ctx context.Context, source, database string, key mark.Key) (err error) {
	if !store.IsURL(source) && blob.Exists(source) {
		return f.handOver(ctx, source, database, key)
	}
	if store.IsURL(source) && source != database { // as for a new password
		s, err := f.openStore(ctx, database, false)
		if errors.Is(err, store.ErrEmpty) {
			return fmt.Errorf("%w, and this ledger is in another; to move it, restore a backup into a new folder, with this database", err)
		} else if err != nil {
			return err
		}
		_ = s.Close()
	}
	if _, err := f.create(ctx, database, key); err != nil {
		return err
	}
	return f.writeAddress(database)
}

// handOver holds SQLite's file alone from before its records are copied until the folder
// points elsewhere, so that no change can go to the old file.
func (f Folder) handOver(ctx context.Context, source, database string, key mark.Key) error {
	key, err := f.create(ctx, source, key) // it checks the key, and migrates
	if err != nil {
		return err
	}
	from, err := store.OpenAlone(ctx, f.config(source, false))
	if errors.Is(err, store.ErrInUse) {
		return fmt.Errorf("%w; stop every server, worker and command of this ledger, and try again", err)
	} else if err != nil {
		return err
	}
	defer from.Close() //nolint:errcheck // it was only read
	if _, err := f.create(ctx, database, key); err != nil {
		return err
	}
	has, err := from.HasRecords(ctx)
	if has {
		err = f.copyRecords(ctx, from, database)
	} else if err == nil {
		err = f.copyStorage(ctx, from, database)
	}
	if err == nil {
		err = f.writeAddress(database)
	}
	if err != nil {
		return err
	}
	_ = from.Close() // which empties its log into it
	return setAside(source)
}

// setAside gives a file the ending .moved, and overwrites none that has it.
func setAside(path string) error {
	aside := path + ".moved"
	for n := 2; blob.Exists(aside); n++ {
		aside = fmt.Sprintf("%s.moved%d", path, n)
	}
	return atomicfile.Publish(path, aside, true)
}

func (f Folder) writeAddress(database string) error {
	return atomicfile.Write(f.Path(addressName), 0o600, true, func(w io.Writer) error {
		_, err := fmt.Fprintln(w, database)
		return err
	})
}

func (f Folder) copyRecords(ctx context.Context, from *store.Store, target string) error {
	to, err := f.openStore(ctx, target, true)
	if err != nil {
		return err
	}
	return errors.Join(from.CopyTo(ctx, to), to.Close())
}

// copyStorage gives a new database the storage that was chosen for a ledger without records.
func (f Folder) copyStorage(ctx context.Context, from *store.Store, target string) error {
	address, err := from.Storage(ctx)
	if address == "" {
		return err
	}
	to, err := f.openStore(ctx, target, true)
	if err != nil {
		return err
	}
	return errors.Join(to.Update(ctx, func(q store.Queries) error {
		has, err := q.HasRecords(ctx)
		own, ownErr := q.Storage(ctx)
		if err := errors.Join(err, ownErr); err != nil || has || own != "" {
			return err
		}
		return q.SetStorage(ctx, address, nil)
	}), to.Close())
}
