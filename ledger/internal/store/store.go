// Package store keeps the ledger's records, in SQLite or in PostgreSQL. One
// schema and one set of queries serve both.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	_ "modernc.org/sqlite" // the driver "sqlite"
)

// Store is an open database. It is safe for concurrent use, also by several processes.
type Store struct {
	Queries
	// Name says which database this is, without any password.
	Name string
	// Postgres is false for SQLite.
	Postgres bool

	db *sql.DB
}

// IsURL reports whether source names a PostgreSQL database.
func IsURL(source string) bool {
	return strings.HasPrefix(source, "postgres://") || strings.HasPrefix(source, "postgresql://")
}

// Open opens a PostgreSQL URL or a SQLite file, and brings its schema up to date.
// An empty database gets a schema only with create, and is [ErrEmpty] without.
// root is the ledger's folder, as an absolute path.
func Open(ctx context.Context, root, source string, create bool) (*Store, error) {
	connect := connectSQLite
	if IsURL(source) {
		connect = connectPostgres
	}
	s, err := connect(source)
	if err != nil {
		return nil, err
	}
	s.Queries = Queries{root, s.db}
	if err := s.migrate(ctx, create); err != nil {
		_ = s.Close()
		return nil, fmt.Errorf("%s: %w", s.Name, err)
	}
	if !s.Postgres {
		s.db.SetMaxOpenConns(1) // SQLite has one writer, and waiting here is cheaper than there
	}
	return s, nil
}

func connectSQLite(path string) (*Store, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// synchronous(FULL) keeps a committed ID through a loss of power.
	address := url.URL{
		Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"),
		RawQuery: "_txlock=immediate&_pragma=busy_timeout(30000)&_pragma=synchronous(FULL)&_pragma=foreign_keys(1)",
	}
	db, err := sql.Open("sqlite", address.String())
	return &Store{Name: path, db: db}, err
}

func connectPostgres(address string) (*Store, error) {
	config, err := pgx.ParseConfig(address)
	if err != nil { // its text may quote a password
		return nil, errors.New("the database's URL cannot be read; its form is postgres://USER:PASSWORD@HOST:PORT/DATABASE, with special characters percent-encoded")
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = 10 * time.Second
	}
	db := stdlib.OpenDB(*config)
	db.SetMaxOpenConns(8)
	db.SetMaxIdleConns(4)
	return &Store{Name: fmt.Sprintf("PostgreSQL database %s on %s:%d", config.Database, config.Host, config.Port), Postgres: true, db: db}, nil
}

// Close releases the database.
func (s *Store) Close() error { return s.db.Close() }

// Driver connects River, the job queue, to this database.
func (s *Store) Driver() riverdriver.Driver[*sql.Tx] {
	if s.Postgres {
		return riverdatabasesql.New(s.db)
	}
	return riversqlite.New(s.db)
}

// Update runs change in a transaction. No two of them run at once, on any machine.
func (s *Store) Update(ctx context.Context, change func(Queries) error) error {
	tx, err := s.db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // it fails only after a commit
	if _, err := tx.ExecContext(ctx, `UPDATE ledger SET revision = revision + 1`); err != nil {
		return err
	}
	if err := change(Queries{s.root, tx}); err != nil {
		return err
	}
	return tx.Commit()
}

// KeyCheck returns what tells the ledger's key, or "" if it has none yet.
func (q Queries) KeyCheck(ctx context.Context) (check string, err error) {
	err = q.db.QueryRowContext(ctx, `SELECT key_check FROM ledger`).Scan(&check)
	return check, err
}

// Revision returns a number that every [Store.Update] changes.
func (q Queries) Revision(ctx context.Context) (revision int64, err error) {
	err = q.db.QueryRowContext(ctx, `SELECT revision FROM ledger`).Scan(&revision)
	return revision, err
}

// BindKey sets what [Queries.KeyCheck] returns, unless that is set.
func (q Queries) BindKey(ctx context.Context, check string) error {
	_, err := q.exec(ctx, `UPDATE ledger SET key_check = $1 WHERE key_check = ''`, check)
	return err
}

// DropQueue deletes one of River's queues with all its jobs. River's own calls
// leave the jobs that a dead process was running.
func (q Queries) DropQueue(ctx context.Context, name string) error {
	if _, err := q.exec(ctx, `DELETE FROM river_job WHERE queue = $1`, name); err != nil {
		return err
	}
	_, err := q.exec(ctx, `DELETE FROM river_queue WHERE name = $1`, name)
	return err
}
