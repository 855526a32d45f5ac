package home

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/gofrs/flock"

	"github.com/cyclemark/cyclemark/ledger/internal/disk"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
)

// Init makes whatever a ledger still lacks, and overwrites no key and no record.
// Given a database, it joins the ledger that is there, or moves its own records there.
func Init(ctx context.Context, folder string, key mark.Key, database string) (*Home, error) {
	if database != "" && !store.IsURL(database) {
		return nil, errors.New("the database's URL must begin with postgres://")
	}
	h, _, err := locate(folder)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(h.Folder, 0o700); err != nil {
		return nil, disk.Named(folder, err)
	}
	lock := flock.New(h.path(initLockName))
	_, _ = lock.TryLockContext(ctx, 50*time.Millisecond) // a folder without locks goes unguarded
	defer lock.Unlock()                                  //nolint:errcheck // the system frees it too
	_, source, err := locate(folder)
	if err != nil {
		return nil, err
	}
	if err := h.chooseKey(key); err != nil {
		return nil, err
	}
	if database == "" {
		err = h.create(ctx, source)
	} else {
		err = h.moveTo(ctx, source, database)
	}
	if err != nil {
		return nil, err
	}
	return Open(ctx, folder)
}

// chooseKey sets the key to the one in the folder, or else the one given, which may be none.
func (h *Home) chooseKey(given mark.Key) (err error) {
	if h.Key = given; !disk.Exists(h.KeyFile()) {
		return nil
	}
	if h.Key, err = mark.LoadKey(h.KeyFile()); err == nil && !given.IsZero() && given != h.Key {
		err = fmt.Errorf("the key that was given: %w, which is %s; another key needs another folder", ErrWrongKey, h.KeyFile())
	}
	return err
}

// create gives a database its schema, and binds it to the key.
func (h *Home) create(ctx context.Context, source string) error {
	s, err := store.Open(ctx, h.Folder, source, true)
	if err != nil {
		return err
	}
	defer s.Close() //nolint:errcheck // all was committed
	check, err := s.KeyCheck(ctx)
	switch {
	case err != nil:
		return err
	case check != "" && h.Key.IsZero():
		return fmt.Errorf("%s: it already holds a ledger, whose key must be given", s.Name)
	case check != "" && check != keyCheck(h.Key):
		return fmt.Errorf("the key: %w, in %s", ErrWrongKey, s.Name)
	case h.Key.IsZero():
		if h.Key, err = mark.NewKey(); err != nil {
			return err
		}
	}
	if !disk.Exists(h.KeyFile()) {
		if err := h.Key.Save(h.KeyFile()); err != nil {
			return err
		}
	}
	return s.BindKey(ctx, keyCheck(h.Key))
}

// moveTo points the folder at a PostgreSQL database, with any records that it has in SQLite.
func (h *Home) moveTo(ctx context.Context, source, database string) error {
	local := !store.IsURL(source) && disk.Exists(source)
	if local {
		if err := h.create(ctx, source); err != nil { // it checks the key
			return err
		}
	} else if store.IsURL(source) && source != database { // as for a new password
		s, err := store.Open(ctx, h.Folder, database, false)
		if errors.Is(err, store.ErrEmpty) {
			return fmt.Errorf("%w, and this ledger is in another; to move it, restore a backup into a new folder first", err)
		} else if err != nil {
			return err
		}
		_ = s.Close()
	}
	if err := h.create(ctx, database); err != nil {
		return err
	}
	if local {
		if err := h.transfer(ctx, source, database); err != nil {
			return err
		}
	}
	err := disk.Write(h.path(addressName), 0o600, true, func(w io.Writer) error {
		_, err := fmt.Fprintln(w, database)
		return err
	})
	if err == nil && local {
		err = os.Rename(source, source+".moved")
	}
	return err
}

func (h *Home) transfer(ctx context.Context, source, target string) error {
	from, err := store.Open(ctx, h.Folder, source, false)
	if err != nil {
		return err
	}
	defer from.Close() //nolint:errcheck // it was only read
	if titles, err := from.Titles(ctx); len(titles) == 0 {
		return err
	}
	return h.copyRecords(ctx, from, target)
}

func (h *Home) copyRecords(ctx context.Context, from *store.Store, target string) error {
	to, err := store.Open(ctx, h.Folder, target, true)
	if err != nil {
		return err
	}
	return errors.Join(from.CopyTo(ctx, to), to.Close())
}
