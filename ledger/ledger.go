package ledger

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"

	"github.com/cyclemark/cyclemark/ledger/internal/batch"
	"github.com/cyclemark/cyclemark/ledger/internal/home"
	"github.com/cyclemark/cyclemark/ledger/internal/links"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
)

// The errors that a caller may want to tell apart, with [errors.Is].
var (
	// ErrNoLedger means that a folder holds none.
	ErrNoLedger = home.ErrNoLedger
	// ErrWrongKey means that the records were made with another key.
	ErrWrongKey = home.ErrWrongKey
	// ErrNewer means that a later release has written the ledger. It was not touched.
	ErrNewer = store.ErrNewer
	// ErrNameTaken means that another master has the title's name.
	ErrNameTaken = batch.ErrNameTaken
	// ErrNotFound means that there is no such title, copy or link.
	ErrNotFound = links.ErrUnknown
	// ErrRevoked means that a link was revoked.
	ErrRevoked = links.ErrRevoked
	// ErrNotReady means that a link's copy is not yet made, or is gone.
	ErrNotReady = links.ErrNotReady
)

// Ledger is an open ledger. It is safe for concurrent use, also by several processes.
type Ledger struct {
	home  *home.Home
	links *links.Links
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

// Open opens the ledger in a folder.
func Open(ctx context.Context, folder string) (*Ledger, error) { return opened(home.Open(ctx, folder)) }

// InitOptions steers [Init]. The zero value gives a new key and SQLite.
type InitOptions struct {
	// Key is adopted in place of a new one.
	Key mark.Key
	// Database is the URL of a PostgreSQL database. If that holds a ledger, the folder
	// joins it, and Key must be its key. Records that the folder has move there.
	Database string
}

// Init opens the ledger in a folder, and first makes whatever it lacks. It
// overwrites no key and no record.
func Init(ctx context.Context, folder string, o InitOptions) (*Ledger, error) {
	return opened(home.Init(ctx, folder, o.Key, o.Database))
}

func opened(h *home.Home, err error) (*Ledger, error) {
	if err != nil {
		return nil, err
	}
	return &Ledger{h, links.New(h)}, nil
}

// Close releases the database and any files.
func (l *Ledger) Close() error {
	l.links.Close()
	return l.home.Store.Close()
}

// Folder returns the ledger's folder, as an absolute path. The key is the file "key" in it.
func (l *Ledger) Folder() string { return l.home.Folder }

// Ping makes sure that the database answers.
func (l *Ledger) Ping(ctx context.Context) error {
	_, err := l.home.Store.Revision(ctx)
	return err
}

// Backup writes a new file that only its owner can read: a tar archive of the key
// and of the records as they are at one moment. Unpacked, it is a ledger's folder.
// Work may go on meanwhile.
func (l *Ledger) Backup(ctx context.Context, path string) error { return l.home.Backup(ctx, path) }
