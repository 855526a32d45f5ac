package jobs

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/cyclemark/cyclemark/ledger/internal/disk"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// staging is a hidden folder beside the file, which holds all that is unfinished.
func (a *attempt) staging() string {
	return filepath.Join(a.file.Folder, ".cyclemark-"+a.file.Copy+a.file.Part)
}

// staged is where the copy lies once it is whole and read back.
func (a *attempt) staged() string {
	settings := sha256.Sum256([]byte(a.file.Settings))
	return filepath.Join(a.staging(), fmt.Sprintf("%x%s", settings[:4], filepath.Ext(a.file.Name)))
}

// produce encodes the copy, records its hash, and only then gives it its name.
// Each step leaves what the next attempt needs to carry on from there.
func (a *attempt) produce(ctx context.Context) error {
	var title store.Title
	var earlier []store.File
	var size int64
	if err := persist(ctx, func(ctx context.Context) error {
		var errs [3]error
		title, errs[0] = a.Store.Title(ctx, a.file.Title)
		earlier, errs[1] = a.Store.Writings(ctx, a.file)
		size, errs[2] = a.Store.SizeLike(ctx, a.file)
		return errors.Join(errs[:]...)
	}); err != nil {
		return err
	}
	// A worker never makes the folder: where a share is not mounted, it would fill its own disk.
	if _, err := os.Stat(a.file.Folder); err != nil {
		return fmt.Errorf("%w: the folder %w", ErrUnfit, disk.Named(a.file.Folder, err))
	}
	defer os.Remove(a.staging()) //nolint:errcheck // it stays if it holds work
	if disk.Exists(a.file.Path()) {
		return a.adopt(ctx, earlier)
	}
	if err := a.clearDrafts(); err != nil {
		return err
	}
	if !disk.Exists(a.staged()) || a.file.Part != "" && a.file.SHA256 == "" { // only a variant's record says whether it read back
		if room, known := disk.Room(a.file.Folder); known && room < size {
			return fmt.Errorf("%s: the disk is full", a.file.Folder)
		}
		if err := a.encode(ctx, title); err != nil {
			return err
		}
	}
	hashed, err := disk.Hash(ctx, a.staged())
	if err != nil {
		return err
	}
	if err := a.record(ctx, hashed); err != nil {
		return err
	}
	if err := disk.Publish(a.staged(), a.file.Path()); errors.Is(err, fs.ErrExist) {
		return a.adopt(ctx, []store.File{a.file})
	} else if err != nil {
		return err
	}
	_ = os.RemoveAll(a.staging()) // the copy is made, whatever stays
	return nil
}

// adopt accepts the file that has the copy's name, if the ledger knows its hash as
// that copy's: an attempt died just after naming it, or the folder was moved.
func (a *attempt) adopt(ctx context.Context, known []store.File) error {
	hashed, err := disk.Hash(ctx, a.file.Path())
	if err != nil {
		return err
	}
	at := slices.IndexFunc(known, func(f store.File) bool { return f.SHA256 == hashed.SHA256 })
	if at < 0 {
		return fmt.Errorf("%s: another file has this name, and was left alone; move it away", a.file.Path())
	}
	a.file.Warnings = known[at].Warnings
	_ = os.RemoveAll(a.staging())
	return a.record(ctx, hashed)
}

func (a *attempt) record(ctx context.Context, h disk.Hashed) error {
	a.file.SHA256, a.file.Size, a.file.Modified = h.SHA256, h.Info.Size(), h.Info.ModTime().UnixNano()
	return persist(ctx, func(ctx context.Context) error { return a.Store.Record(ctx, a.lease, a.file.Content) })
}

// clearDrafts makes the staging folder, or removes the half files that are in it.
func (a *attempt) clearDrafts() error {
	if err := os.Mkdir(a.staging(), 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("cannot write in %w", disk.Named(a.file.Folder, err))
	}
	entries, err := os.ReadDir(a.staging())
	for _, entry := range entries {
		// Without hard links, embed reserves a name with an empty file.
		info, statErr := entry.Info()
		if path := filepath.Join(a.staging(), entry.Name()); path != a.staged() || statErr != nil || info.Size() == 0 {
			_ = os.RemoveAll(path)
		}
	}
	return err
}
