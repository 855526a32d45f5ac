package store

import (
	"context"
	"errors"
)

// ErrMoved means that the ledger has another storage than when this process opened it.
var ErrMoved = errors.New("the ledger's storage has moved; start this process again")

const storageSetting = "storage"

// UseStorage returns the storage's address, or "" for the default. From then on, the records
// take no word of its blobs from this process once they point at another.
func (s *Store) UseStorage(ctx context.Context) (address string, err error) {
	address, err = s.Storage(ctx)
	s.storage = address
	return address, err
}

// Storage returns the address that the records have now.
func (q Queries) Storage(ctx context.Context) (string, error) { return q.Setting(ctx, storageSetting) }

// CheckStorage fails with [ErrMoved].
func (q Queries) CheckStorage(ctx context.Context) error {
	now, err := q.Storage(ctx)
	if err == nil && now != q.storage {
		return ErrMoved
	}
	return err
}

// SetStorage points the records at a storage, and says of some blobs whether it has them.
func (q Queries) SetStorage(ctx context.Context, address string, has map[string]bool) error {
	for sha256, stored := range has {
		if err := q.do(ctx, `UPDATE cm_blobs SET stored = $1 WHERE sha256 = $2`, stored, sha256); err != nil {
			return err
		}
	}
	return q.SetSetting(ctx, storageSetting, address)
}

// Hashes returns those of all blobs, or only of those in the storage.
func (q Queries) Hashes(ctx context.Context, onlyStored bool) ([]string, error) {
	return selectAll(ctx, q, func(sha256 *string) []any { return []any{sha256} }, `SELECT sha256 FROM cm_blobs WHERE stored >= $1 ORDER BY sha256`, onlyStored)
}
