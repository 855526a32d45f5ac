package store

import (
	"context"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
)

// Blob describes a blob. One that is not recorded has only its hash.
func (q Queries) Blob(ctx context.Context, sha256 string) (blob.Blob, error) {
	b, _, err := first(selectAll(ctx, q, func(b *blob.Blob) []any { return []any{&b.Size, &b.Sums, &b.Stored} },
		`SELECT size, sums, stored FROM cm_blobs WHERE sha256 = $1`, sha256))
	if b.SHA256 = sha256; err == nil {
		b.Places, err = q.Places(ctx, sha256)
	}
	return b, err
}

// Places returns the files in which a blob was seen, the latest first.
func (q Queries) Places(ctx context.Context, sha256 string) ([]string, error) {
	return selectAll(ctx, q, func(path *string) []any { return []any{place{q.root, path}} },
		`SELECT path FROM cm_places WHERE sha256 = $1 ORDER BY number DESC`, sha256)
}

// SetSums completes a record of the first format.
func (q Queries) SetSums(ctx context.Context, b blob.Blob) error {
	return q.do(ctx, `UPDATE cm_blobs SET sums = $1 WHERE sha256 = $2`, b.Sums, b.SHA256)
}

// AddBlob records a blob, or more places of one.
func (q Queries) AddBlob(ctx context.Context, b blob.Blob) error {
	if err := q.CheckStorage(ctx); err != nil {
		return err
	}
	err := q.do(ctx, `INSERT INTO cm_blobs VALUES ($1, $2, $3, $4) ON CONFLICT (sha256) DO UPDATE
		SET sums = excluded.sums, stored = cm_blobs.stored | excluded.stored`, b.SHA256, b.Size, b.Sums, b.Stored)
	for i := len(b.Places) - 1; i >= 0 && err == nil; i-- {
		err = q.do(ctx, `INSERT INTO cm_places SELECT $1, $2, coalesce(max(number), 0) + 1 FROM cm_places WHERE sha256 = $1
			ON CONFLICT (sha256, path) DO UPDATE SET number = excluded.number`, b.SHA256, q.storedPath(b.Places[i]))
	}
	return err
}

// ForgetPlaces drops a blob's.
func (q Queries) ForgetPlaces(ctx context.Context, sha256 string) error {
	return q.do(ctx, `DELETE FROM cm_places WHERE sha256 = $1`, sha256)
}

// ReleaseBlobs forgets those of some blobs that no record needs, and returns them with
// their places. Deleting the bytes is the caller's job, after the commit.
func (q Queries) ReleaseBlobs(ctx context.Context, hashes []string) (released []blob.Blob, err error) {
	if err := q.CheckStorage(ctx); err != nil {
		return nil, err
	}
	for _, sha256 := range hashes {
		places, err := q.Places(ctx, sha256)
		if err != nil {
			return nil, err
		}
		deleted, err := q.exec(ctx, `DELETE FROM cm_blobs WHERE sha256 = $1 AND NOT EXISTS (
			SELECT 1 FROM cm_cuts WHERE sha256 = $1 UNION ALL SELECT 1 FROM cm_piece_files WHERE sha256 = $1 UNION ALL
			SELECT 1 FROM cm_uploads WHERE sha256 = $1 UNION ALL SELECT 1 FROM cm_files WHERE sha256 = $1 AND state <> 'deleted')`, sha256)
		if err != nil {
			return nil, err
		} else if deleted {
			released = append(released, blob.Blob{SHA256: sha256, Places: places})
		}
	}
	return released, nil
}

// NoteDamage sends the pieces and the stored files that hold a blob back to be made
// again. A file in the owner's folder is never overwritten, so it fails, if it has changed.
func (q Queries) NoteDamage(ctx context.Context, sha256, cause string, changed bool) error {
	if err := q.CheckStorage(ctx); err != nil {
		return err
	}
	statements := []string{
		`UPDATE cm_pieces SET state = 'waiting', progress = 0, error = $2 WHERE state = 'made' AND id IN (SELECT piece FROM cm_piece_files WHERE sha256 = $1)`,
		`UPDATE cm_files SET state = 'waiting', progress = 0, error = $2 WHERE state = 'made' AND sha256 = $1 AND folder = ''`,
	}
	if changed {
		statements = append(statements, `UPDATE cm_files SET state = 'failed', error = $2 WHERE state = 'made' AND sha256 = $1`)
	}
	return q.doAll(ctx, statements, sha256, cause)
}
