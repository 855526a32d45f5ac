// Package home opens, makes and backs up a ledger's folder: its key, and its
// database or the address of that.
package home

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/cyclemark/cyclemark/internal/table"
	"github.com/cyclemark/cyclemark/ledger/internal/disk"
	"github.com/cyclemark/cyclemark/ledger/internal/jobs"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
)

// The names in a ledger's folder.
const (
	keyName      = "key"
	sqliteName   = "ledger.db"
	addressName  = "database.url"
	locksName    = "locks"
	initLockName = "init.lock"
)

var (
	// ErrNoLedger means that a folder holds none.
	ErrNoLedger = errors.New("there is no ledger there")
	// ErrWrongKey means that the records were made with another key.
	ErrWrongKey = errors.New("it is not the key of this ledger")
)

// Home is an open ledger.
type Home struct {
	Folder  string // absolute
	Key     mark.Key
	Store   *store.Store
	Masters jobs.Masters
}

// Open writes nothing, unless the schema is of an earlier release.
func Open(ctx context.Context, folder string) (*Home, error) {
	h, source, err := locate(folder)
	if err != nil {
		return nil, err
	}
	none := fmt.Errorf("%s: %w", folder, ErrNoLedger)
	if !store.IsURL(source) && !disk.Exists(source) {
		return nil, none
	}
	if h.Store, err = store.Open(ctx, h.Folder, source, false); errors.Is(err, store.ErrEmpty) && !store.IsURL(source) {
		return nil, none
	} else if err != nil {
		return nil, err
	}
	check, err := h.Store.KeyCheck(ctx)
	switch {
	case err != nil:
	case check == "": // Init was cut short
		err = none
	default:
		err = h.loadKey(check)
	}
	if err != nil {
		_ = h.Store.Close()
		return nil, err
	}
	return h, nil
}

// locate returns a home that is not yet open, and its database's URL or path.
func locate(folder string) (h *Home, source string, err error) {
	if folder == "" {
		return nil, "", errors.New("the ledger's folder has no name")
	}
	h = &Home{}
	if h.Folder, err = filepath.Abs(folder); err != nil {
		return nil, "", err
	}
	if !disk.Exists(h.path(addressName)) {
		return h, h.path(sqliteName), nil
	}
	file, err := os.Open(h.path(addressName))
	if err != nil {
		return nil, "", disk.Named(h.path(addressName), err)
	}
	defer file.Close() //nolint:errcheck // it was only read
	for line, err := range table.Lines(file) {
		if address := strings.Trim(line.Text, " \t\"'"); err == nil && store.IsURL(address) {
			return h, address, nil
		}
	}
	return nil, "", fmt.Errorf("%s: it has no line that begins with postgres://", file.Name())
}

func (h *Home) loadKey(check string) (err error) {
	if !disk.Exists(h.KeyFile()) {
		return fmt.Errorf("%s: the ledger's key is missing, and no other will read its copies; put it back from a backup", h.KeyFile())
	}
	if h.Key, err = mark.LoadKey(h.KeyFile()); err == nil && keyCheck(h.Key) != check {
		err = fmt.Errorf("%s: %w", h.KeyFile(), ErrWrongKey)
	}
	return err
}

func keyCheck(key mark.Key) string {
	secret := key.Derive("ledger/check")
	return hex.EncodeToString(secret[:16])
}

func (h *Home) path(name string) string { return filepath.Join(h.Folder, name) }

// KeyFile returns the key's path.
func (h *Home) KeyFile() string { return h.path(keyName) }

// Streams returns the folder of a title's variants.
func (h *Home) Streams(t store.Title) string {
	return filepath.Join(h.Folder, "streams", t.SHA256[:16])
}

// Worker returns what a worker of this ledger needs.
func (h *Home) Worker() jobs.Config {
	return jobs.Config{Store: h.Store, Key: h.Key, Masters: &h.Masters, Locks: h.path(locksName)}
}
