// Package folder opens, makes, backs up and restores a ledger's folder: its key, and its
// database or the address of that.
package folder

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/internal/table"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/issue"
	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
)

// The names in a ledger's folder.
const (
	keyName      = "key"
	sqliteName   = "ledger.db"
	addressName  = "database.url"
	initLockName = "init.lock"
	cacheName    = "cache"
	// Blobs is the default storage.
	Blobs = "blobs"
	// Locks has a file for each worker, which it holds locked while it lives.
	Locks = "locks"
	// Scratch has what is being encoded or uploaded.
	Scratch = "scratch"
)

var (
	// ErrNoLedger means that a folder holds none.
	ErrNoLedger = errors.New("there is no ledger there")
	// ErrWrongKey means that the records were made with another key.
	ErrWrongKey = errors.New("it is not the key of this ledger")
)

// Folder is a ledger's, as an absolute path.
type Folder string

// Find makes a path absolute.
func Find(path string) (Folder, error) {
	if path == "" {
		return "", errors.New("the ledger's folder has no name")
	} else if err := issue.CheckFolder(path); err != nil {
		return "", err
	}
	absolute, err := filepath.Abs(path)
	return Folder(absolute), err
}

// Path returns that of a name within it.
func (f Folder) Path(name string) string { return filepath.Join(string(f), name) }

// Open writes nothing, unless the ledger is of an earlier release.
func (f Folder) Open(ctx context.Context) (mark.Key, *store.Store, error) {
	source, err := f.source()
	if err != nil {
		return mark.Key{}, nil, err
	}
	if !store.IsURL(source) && !blob.Exists(source) {
		return mark.Key{}, nil, ErrNoLedger
	}
	s, err := f.openStore(ctx, source, false)
	if now, _ := f.source(); now != source { // the records moved while we waited for the file
		if err == nil {
			_ = s.Close()
		}
		return f.Open(ctx)
	}
	if errors.Is(err, store.ErrEmpty) && !store.IsURL(source) {
		return mark.Key{}, nil, ErrNoLedger
	} else if err != nil {
		return mark.Key{}, nil, err
	}
	key, err := f.keyOf(ctx, s)
	if err != nil {
		_ = s.Close()
		return mark.Key{}, nil, err
	}
	return key, s, nil
}

func (f Folder) config(source string, create bool) store.Config {
	return store.Config{Root: string(f), Source: source, Create: create, Terms: people.IndexTerms, Stream: issue.FirstStream}
}

func (f Folder) openStore(ctx context.Context, source string, create bool) (*store.Store, error) {
	return store.Open(ctx, f.config(source, create))
}

// source returns the database's URL or path.
func (f Folder) source() (string, error) {
	if !blob.Exists(f.Path(addressName)) {
		return f.Path(sqliteName), nil
	}
	file, err := os.Open(f.Path(addressName))
	if err != nil {
		return "", atomicfile.Named(f.Path(addressName), err)
	}
	defer file.Close() //nolint:errcheck // it was only read
	for line, err := range table.Lines(file) {
		if address := strings.Trim(line.Text, " \t\"'"); err == nil && store.IsURL(address) {
			return address, nil
		}
	}
	return "", fmt.Errorf("%s: it has no line that begins with postgres://", file.Name())
}

// Warnings tells of records in the folder that are not the ones in use.
func (f Folder) Warnings() []string {
	if !blob.Exists(f.Path(addressName)) || !blob.Exists(f.Path(sqliteName)) {
		return nil
	}
	return []string{fmt.Sprintf("%s is ignored, since %s says that the records are in PostgreSQL; if it came from a backup, restore that into a new folder",
		f.Path(sqliteName), addressName)}
}

func (f Folder) keyOf(ctx context.Context, s *store.Store) (mark.Key, error) {
	check, err := s.KeyCheck(ctx)
	switch path := f.Path(keyName); {
	case err != nil:
		return mark.Key{}, err
	case check == "": // Init was cut short
		return mark.Key{}, ErrNoLedger
	case !blob.Exists(path):
		return mark.Key{}, fmt.Errorf("%s: the ledger's key is missing, and no other will read its copies; put it back from a backup", path)
	}
	key, err := mark.LoadKey(f.Path(keyName))
	if err == nil && keyCheck(key) != check {
		err = fmt.Errorf("%s: %w", f.Path(keyName), ErrWrongKey)
	}
	return key, err
}

func keyCheck(key mark.Key) string {
	secret := key.Derive("ledger/check")
	return hex.EncodeToString(secret[:16])
}
