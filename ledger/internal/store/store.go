// Package store keeps the ledger's records, in SQLite or in PostgreSQL. One schema and
// one set of queries serve both. Reading never waits for a writer.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
)

// Store is an open database. It is safe for concurrent use, also by several processes.
type Store struct {
	Queries
	// Name says which database this is, without any password.
	Name string

	reader, writer *sql.DB // the same, in PostgreSQL
}

// Config says which database to open.
type Config struct {
	// Root is the ledger's folder, as an absolute path.
	Root string
	// Source is a PostgreSQL URL, or the path of a SQLite file.
	Source string
	// Create gives an empty database a schema. Without it, that is [ErrEmpty].
	Create bool
	// Terms returns the words by which a search finds a text.
	Terms func(text string) []string
	// Stream describes a stream of the first format as today's are.
	Stream func(FirstStream) (NewStream, error)
}

// IsURL reports whether source names a PostgreSQL database.
func IsURL(source string) bool {
	return strings.HasPrefix(source, "postgres://") || strings.HasPrefix(source, "postgresql://")
}

// Open writes nothing, unless the schema is of an earlier release.
func Open(ctx context.Context, c Config) (*Store, error) {
	connect := connectSQLite
	if IsURL(c.Source) {
		connect = connectPostgres
	}
	s, err := connect(ctx, c.Source)
	if err != nil {
		return nil, err
	}
	s.root, s.terms, s.read, s.write = c.Root, c.Terms, s.reader, s.writer
	if err := s.migrate(ctx, c); err != nil {
		_ = s.Close()
		return nil, fmt.Errorf("%s: %w", s.Name, s.explain(err))
	}
	return s, nil
}

// Close releases the database.
func (s *Store) Close() error { return errors.Join(s.reader.Close(), s.writer.Close()) }

// Update runs change in a transaction. No two of them run at once, on any machine.
// Servers then look their links up again.
func (s *Store) Update(ctx context.Context, change func(Queries) error) error {
	return s.transact(ctx, 1, change)
}

// Record is [Store.Update] for a change that no link depends on, such as a viewing.
func (s *Store) Record(ctx context.Context, change func(Queries) error) error {
	return s.transact(ctx, 0, change)
}

func (s *Store) transact(ctx context.Context, step int, change func(Queries) error) error {
	tx, err := s.writer.BeginTx(ctx, nil)
	if err != nil {
		return s.explain(err)
	}
	defer tx.Rollback() //nolint:errcheck // it fails only after a commit
	q := s.within(tx)
	if _, err := q.exec(ctx, `UPDATE ledger SET revision = revision + $1`, step); err != nil {
		return err
	}
	if err := change(q); err != nil {
		return err
	}
	return s.explain(tx.Commit())
}

func (q Queries) within(tx *sql.Tx) Queries {
	q.read, q.write = tx, tx
	return q
}

// KeyCheck returns what tells the ledger's key, or "" if it has none yet.
func (q Queries) KeyCheck(ctx context.Context) (string, error) {
	return selectValue[string](ctx, q, `SELECT key_check FROM ledger`)
}

// Revision returns a number that every [Store.Update] changes.
func (q Queries) Revision(ctx context.Context) (int64, error) {
	return selectValue[int64](ctx, q, `SELECT revision FROM ledger`)
}

// Revise makes a [Store.Record] count as a [Store.Update].
func (q Queries) Revise(ctx context.Context) error {
	return q.do(ctx, `UPDATE ledger SET revision = revision + 1`)
}

// BindKey sets what [Queries.KeyCheck] returns, unless that is set.
func (q Queries) BindKey(ctx context.Context, check string) error {
	return q.do(ctx, `UPDATE ledger SET key_check = $1 WHERE key_check = ''`, check)
}

// Setting returns "" for one that was never set.
func (q Queries) Setting(ctx context.Context, name string) (string, error) {
	return selectValue[string](ctx, q, `SELECT value FROM cm_settings WHERE name = $1`, name)
}

// SetSetting adds or changes one.
func (q Queries) SetSetting(ctx context.Context, name, value string) error {
	return q.do(ctx, `INSERT INTO cm_settings VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET value = excluded.value`, name, value)
}

// Ping makes sure that the database answers.
func (q Queries) Ping(ctx context.Context) error {
	_, err := q.Revision(ctx)
	return err
}
