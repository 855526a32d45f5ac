package folder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/blob/bucket"
	"github.com/cyclemark/cyclemark/ledger/internal/issue"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Storage opens the one at an address: a bucket's, a folder's absolute path, or "" for the default.
func (f Folder) Storage(ctx context.Context, address string) (blob.Backend, error) {
	if !strings.HasPrefix(address, "s3://") {
		return blob.Folder(cmp.Or(address, f.Path(Blobs))), nil
	}
	options := bucket.Options{Cache: f.Path(cacheName)}
	if given := os.Getenv("CYCLEMARK_CACHE_GB"); given != "" {
		gb, err := strconv.ParseFloat(given, 64)
		if err != nil || !(gb >= 0.1 && gb <= 1e6) {
			return nil, fmt.Errorf("CYCLEMARK_CACHE_GB must be a number from 0.1 to a million, not %q", given)
		}
		options.CacheBytes = int64(gb * 1e9)
	}
	return bucket.Open(ctx, address, options)
}

// TryStorage makes sure that what an owner typed can be written to, and returns its address.
func (f Folder) TryStorage(ctx context.Context, typed string) (address string, err error) {
	if strings.Contains(typed, "://") {
		b, err := bucket.Open(ctx, typed, bucket.Options{Cache: f.Path(cacheName)})
		if err != nil {
			return "", err
		}
		return b.String(), b.Check(ctx)
	}
	if err := issue.CheckFolder(typed); err != nil {
		return "", err
	}
	if address, err = filepath.Abs(typed); err != nil || address == f.Path(Blobs) {
		return "", err
	}
	if err := os.MkdirAll(address, 0o700); err != nil {
		return "", atomicfile.Named(address, err)
	}
	trial, err := os.MkdirTemp(address, ".check-")
	if err != nil {
		return "", atomicfile.Named(address, err)
	}
	return address, os.Remove(trial)
}

// MoveStorage copies all that the records know of to another storage, and then points them at
// it. It deletes nothing, and may be run again after a crash. It returns what the owner should know.
func (f Folder) MoveStorage(ctx context.Context, records *store.Store, from *blob.Store, address string) (remarks []string, err error) {
	backend, err := f.Storage(ctx, address)
	if err != nil {
		return nil, err
	}
	m := move{from: from, to: blob.NewStore(backend, records), copied: map[string]bool{}}
	for moved := false; !moved; { // others may add blobs meanwhile
		var left []string
		if err := records.Update(ctx, func(q store.Queries) (err error) {
			if left, err = m.left(ctx, q); err == nil && len(left) == 0 {
				moved, err = true, q.SetStorage(ctx, address, m.copied)
			}
			return err
		}); err != nil {
			return nil, err
		}
		for _, sha256 := range left {
			if err := m.copy(ctx, records, sha256); err != nil {
				return nil, fmt.Errorf("%w; the ledger still uses %s", err, from.Backend)
			}
		}
	}
	if m.leaves {
		m.remarks = append(m.remarks, fmt.Sprintf("%s is no longer used, and erase no longer reaches it; start every server and worker again, and then delete it", from.Backend))
	}
	return m.remarks, nil
}

type move struct {
	from, to *blob.Store
	copied   map[string]bool // false for a blob that stays behind
	leaves   bool            // the old storage has something
	remarks  []string
}

func (m *move) left(ctx context.Context, q store.Queries) (left []string, err error) {
	all, err := q.Hashes(ctx, !m.to.Remote()) // other machines cannot reach the owner's files either
	for _, sha256 := range all {
		if _, seen := m.copied[sha256]; !seen {
			left = append(left, sha256)
		}
	}
	return left, err
}

func (m *move) copy(ctx context.Context, records *store.Store, sha256 string) error {
	b, err := records.Blob(ctx, sha256)
	if err != nil {
		return err
	}
	m.leaves = m.leaves || b.Stored
	if size, err := m.to.Backend.Size(ctx, blob.Name(sha256)); err == nil && size == b.Size {
		m.copied[sha256] = true
		return nil
	}
	file, err := m.from.Local(ctx, sha256, "", blob.Afresh)
	if _, damaged := errors.AsType[*blob.Damage](err); damaged {
		m.copied[sha256], m.remarks = false, append(m.remarks, err.Error()+"; it was not copied")
		return nil
	} else if err != nil {
		return err
	}
	defer file.Release()
	m.copied[sha256] = true
	return cmp.Or(m.to.PutHashed(ctx, file.Path, b), file.Check(ctx))
}
