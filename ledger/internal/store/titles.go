package store

import (
	"cmp"
	"context"
	"database/sql"
	"time"
)

// Title is a master.
type Title struct {
	ID           int64
	Name, SHA256 string
	Path         string
	Size         int64
	Modified     int64   // the master's own time, in Unix nanoseconds
	Duration     float64 // seconds
	Added        time.Time
}

// Titles returns every title, the oldest first.
func (q Queries) Titles(ctx context.Context) ([]Title, error) { return q.titles(ctx, `ORDER BY id`) }

// Title returns the title that another record refers to.
func (q Queries) Title(ctx context.Context, id int64) (Title, error) {
	found, err := q.titles(ctx, `WHERE id = $1`, id)
	if len(found) == 0 {
		return Title{}, cmp.Or(err, sql.ErrNoRows)
	}
	return found[0], nil
}

func (q Queries) titles(ctx context.Context, rest string, args ...any) ([]Title, error) {
	return selectAll(ctx, q, func(t *Title) []any {
		return []any{&t.ID, &t.Name, &t.SHA256, place{q.root, &t.Path}, &t.Size, &t.Modified, &t.Duration, instant{&t.Added}}
	}, `SELECT id, name, sha256, path, size, modified, duration, added FROM titles `+rest, args...)
}

// AddTitle returns the new title's ID. Call it within [Store.Update].
func (q Queries) AddTitle(ctx context.Context, t Title) (int64, error) {
	id, err := q.next(ctx, `SELECT max(id) FROM titles`)
	if err != nil {
		return 0, err
	}
	return id, q.insert(ctx, `titles (id, name, sha256, path, size, modified, duration, added)`,
		[][]any{{id, t.Name, t.SHA256, q.relative(t.Path), t.Size, t.Modified, t.Duration, now()}})
}

// MoveTitle records where a master is now.
func (q Queries) MoveTitle(ctx context.Context, t Title) error {
	_, err := q.exec(ctx, `UPDATE titles SET path = $1, modified = $2 WHERE id = $3`, q.relative(t.Path), t.Modified, t.ID)
	return err
}

// Fingerprint returns nil if the title has none.
func (q Queries) Fingerprint(ctx context.Context, title int64) ([]byte, error) {
	found, err := selectAll(ctx, q, itself[[]byte], `SELECT data FROM fingerprints WHERE title = $1`, title)
	if len(found) == 0 {
		return nil, err
	}
	return found[0], nil
}

// SetFingerprint replaces any that the title has.
func (q Queries) SetFingerprint(ctx context.Context, title int64, data []byte) error {
	_, err := q.exec(ctx, `INSERT INTO fingerprints VALUES ($1, $2) ON CONFLICT (title) DO UPDATE SET data = excluded.data`, title, data)
	return err
}

// Count is the size of a title's audience, and of its work.
type Count struct {
	Copies, Files int
	Left          float64 // in files' worth
}

// Count counts a title's copies and files.
func (q Queries) Count(ctx context.Context, title int64) (c Count, err error) {
	err = q.db.QueryRowContext(ctx, `SELECT (SELECT coalesce(max(number), 0) FROM copies WHERE title = $1), count(*),
		coalesce(sum(CASE WHEN state IN ('waiting', 'making') THEN 1 - progress END), 0) FROM files WHERE title = $1`,
		title).Scan(&c.Copies, &c.Files, &c.Left)
	return c, err
}
