package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/folder"
	"github.com/cyclemark/cyclemark/ledger/internal/issue"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/trace"
	"github.com/cyclemark/cyclemark/ledger/internal/watch"
	"github.com/cyclemark/cyclemark/mark"
)

// The errors that a caller may want to tell apart, with [errors.Is].
var (
	// ErrNoLedger means that a folder holds none.
	ErrNoLedger = folder.ErrNoLedger
	// ErrWrongKey means that the records were made with another key.
	ErrWrongKey = folder.ErrWrongKey
	// ErrNewer means that a later release has written the ledger. It was not touched.
	ErrNewer = store.ErrNewer
	// ErrNameTaken means that another master has the title's name.
	ErrNameTaken = issue.ErrNameTaken
	// ErrNotFound means that there is no such title, copy or link.
	ErrNotFound = watch.ErrUnknown
	// ErrRevoked means that a link was revoked. [ErrExpired] and [ErrArchived] match it too.
	ErrRevoked = store.ErrRevoked
	// ErrExpired means that a link's time is over.
	ErrExpired = store.ErrExpired
	// ErrArchived means that a title was put away.
	ErrArchived = store.ErrArchived
	// ErrNotReady means that a link's copy is not yet made, or is gone.
	ErrNotReady = watch.ErrNotReady
	// ErrUnverified means that a link's browser has yet to give a mailed code.
	ErrUnverified = watch.ErrUnverified
	// ErrNoDownload means that a link's whole copy may not be fetched.
	ErrNoDownload = watch.ErrNoDownload
)

// Ledger is an open ledger. It is safe for concurrent use, also by several processes.
type Ledger struct { // it was released as comparable, so it holds no slice
	folder folder.Folder
	key    mark.Key
	store  *store.Store
	blobs  *blob.Store
	links  *watch.Links
	asks   *linkQueue
	// unimported says why the files of the first release's server are not yet records.
	unimported error
	remarks    *[]string // of a move of its storage
}

// DefaultFolder returns $CYCLEMARK_LEDGER, or else "cyclemark" in the user's data folder.
func DefaultFolder() (string, error) {
	if folder := os.Getenv("CYCLEMARK_LEDGER"); folder != "" {
		return folder, nil
	}
	data, err := os.Getenv("XDG_DATA_HOME"), error(nil)
	switch {
	case filepath.IsAbs(data):
	case runtime.GOOS == "windows" || runtime.GOOS == "darwin":
		data, err = os.UserConfigDir()
	default:
		data, err = os.UserHomeDir()
		data = filepath.Join(data, ".local", "share")
	}
	if err != nil {
		return "", errors.New("the user has no data folder; set CYCLEMARK_LEDGER")
	}
	return filepath.Join(data, "cyclemark"), nil
}

// Open opens the ledger in a folder. One of an earlier release is brought up to date.
func Open(ctx context.Context, path string) (*Ledger, error) {
	f, err := folder.Find(path)
	if err != nil {
		return nil, err
	}
	l := &Ledger{folder: f, asks: new(linkQueue), remarks: new([]string)}
	if l.key, l.store, err = f.Open(ctx); errors.Is(err, ErrNoLedger) {
		return nil, fmt.Errorf("%s: %w", path, err)
	} else if err != nil {
		return nil, err
	}
	var backend blob.Backend
	address, err := l.store.UseStorage(ctx)
	if err == nil {
		backend, err = f.Storage(ctx, address)
	}
	if err != nil {
		return nil, errors.Join(err, l.store.Close())
	}
	l.blobs = blob.NewStore(backend, l.store)
	l.links, l.unimported = watch.New(l.store, l.blobs, l.key), f.Import(ctx, l.store, l.blobs)
	return l, nil
}

// InitOptions steers [Init]. The zero value gives a new key and SQLite.
type InitOptions struct {
	// Key is adopted in place of a new one.
	Key mark.Key
	// Database is the URL of a PostgreSQL database. If that holds a ledger, the folder
	// joins it, and Key must be its key. Records that the folder has move there.
	Database string
	// Storage is a folder or s3://BUCKET/PREFIX, for the masters, the streams and the leaks.
	// What the ledger has is copied there first, and [Ledger.Warnings] tells of what is left
	// behind. Empty keeps the storage that it has, which at first is within its folder.
	Storage string
}

// Init opens the ledger in a folder, and first makes whatever it lacks. It
// overwrites no key and no record.
func Init(ctx context.Context, path string, o InitOptions) (*Ledger, error) {
	f, err := folder.Find(path)
	var storage string
	if err == nil && o.Storage != "" {
		storage, err = f.TryStorage(ctx, o.Storage)
	}
	if err == nil {
		err = f.Init(ctx, o.Key, o.Database)
	}
	if err != nil {
		return nil, err
	}
	l, err := Open(ctx, path)
	if err != nil || o.Storage == "" || l.Storage() == cmp.Or(storage, f.Path(folder.Blobs)) {
		return l, err
	}
	remarks, err := f.MoveStorage(ctx, l.store, l.blobs, storage)
	if err := errors.Join(err, l.Close()); err != nil {
		return nil, err
	}
	if l, err = Open(ctx, path); err == nil {
		l.remarks = &remarks
	}
	return l, err
}

// RestoreOptions steers [Restore].
type RestoreOptions struct {
	// Database is the URL of an empty PostgreSQL database, in place of the folder's own.
	Database string
}

// Restore opens a ledger with the key and the records of a backup, of this release or an
// earlier one. It fails if the folder or the database has records, or another key.
func Restore(ctx context.Context, path, backup string, o RestoreOptions) (*Ledger, error) {
	f, err := folder.Find(path)
	if err == nil {
		err = f.Restore(ctx, backup, o.Database)
	}
	if err != nil {
		return nil, err
	}
	return Open(ctx, path)
}

// Close releases the database and any files.
func (l *Ledger) Close() error {
	l.links.Close()
	return l.store.Close()
}

// Folder returns the ledger's folder, as an absolute path. The key is the file "key" in it.
func (l *Ledger) Folder() string { return string(l.folder) }

// Warnings tells of anything in the folder that its owner may take for part of the ledger, and is not.
func (l *Ledger) Warnings() []string {
	warnings := append(l.folder.Warnings(), *l.remarks...)
	if l.unimported != nil {
		return append(warnings, "the pages' earlier traces and logins are not yet in the records: "+l.unimported.Error())
	}
	return warnings
}

// Ping makes sure that the database answers.
func (l *Ledger) Ping(ctx context.Context) error { return l.store.Ping(ctx) }

// Backup writes a new file that only its owner can read: a tar archive of the key and of
// the records as they are at one moment, for [Restore]. Work may go on meanwhile.
func (l *Ledger) Backup(ctx context.Context, path string) error {
	return l.folder.Backup(ctx, l.store, path)
}

func (l *Ledger) tracer() trace.Tracer {
	return trace.Tracer{Store: l.store, Blobs: l.blobs, Key: l.key}
}

func (l *Ledger) issuer() issue.Issuer {
	return issue.Issuer{Store: l.store, Blobs: l.blobs, Tracer: l.tracer()}
}

// update changes the records, and has this process's links follow at once.
func (l *Ledger) update(ctx context.Context, change func(store.Queries) error) error {
	defer l.links.Forget()
	return l.store.Update(ctx, change)
}

// release is update for a change after which some blobs may not be needed. It deletes
// those from the storage, and returns them with their other places.
func (l *Ledger) release(ctx context.Context, change func(store.Queries) (hashes []string, err error)) (released []blob.Blob, err error) {
	if err := l.update(ctx, func(q store.Queries) error {
		hashes, err := change(q)
		if err == nil {
			released, err = q.ReleaseBlobs(ctx, hashes)
		}
		return err
	}); err != nil {
		return nil, err
	}
	return released, l.blobs.Delete(ctx, released)
}
