package store

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"time"

	"github.com/gofrs/flock"
	"github.com/jackc/pgx/v5"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/rivermigrate"
)

//go:embed migrations/*.sql
var migrations embed.FS

const versionTable = "cyclemark_version"

var (
	// ErrNewer means that a later release has changed the schema.
	ErrNewer = errors.New("it was written by a newer release of Cyclemark, and was left untouched")
	// ErrEmpty means that a database has no ledger in it.
	ErrEmpty = errors.New("it holds no ledger")
)

// migrate writes nothing unless the schema is older than ours.
func (s *Store) migrate(ctx context.Context, c Config) error {
	provider, err := s.provider(c)
	if err != nil {
		return err
	}
	sources := provider.ListSources()
	latest := sources[len(sources)-1].Version
	switch current, err := s.version(ctx); {
	case err != nil:
		return err
	case current > latest:
		return fmt.Errorf("%w (its schema is %d, and this release knows %d)", ErrNewer, current, latest)
	case current == 0 && !c.Create:
		return ErrEmpty
	case current == latest && (s.Postgres || s.full):
		return nil
	case current == latest:
		return s.logAhead(ctx)
	}
	unlock, err := s.lockSchema(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	if !s.Postgres {
		if err := s.logAhead(ctx); err != nil {
			return err
		}
	}
	_, err = provider.Up(ctx)
	return err
}

// logAhead turns on SQLite's write-ahead log, with which readers and the writer never
// stop each other. The file remembers that.
func (s *Store) logAhead(ctx context.Context) error {
	if mode, err := selectValue[string](ctx, s.Queries, `PRAGMA journal_mode`); err != nil || mode == "wal" {
		return err
	}
	return s.do(ctx, `PRAGMA journal_mode = WAL`)
}

// version is zero for an empty database. Asking goose would create its table.
func (s *Store) version(ctx context.Context) (version int64, err error) {
	exists := `SELECT count(*) FROM sqlite_master WHERE name = $1`
	if s.Postgres {
		exists = `SELECT count(to_regclass($1))`
		if s.queueSchema, err = selectValue[string](ctx, s.Queries, `SELECT coalesce(current_schema(), '') || '_cyclemark_jobs'`); err != nil {
			return 0, err
		}
	}
	if tables, err := selectValue[int](ctx, s.Queries, exists, versionTable); err != nil || tables == 0 {
		return 0, err
	}
	return selectValue[int64](ctx, s.Queries, `SELECT coalesce(max(version_id), 0) FROM `+versionTable)
}

// lockSchema lets one process migrate at a time. goose's own lock for PostgreSQL
// belongs to a session, which a pooler does not keep.
func (s *Store) lockSchema(ctx context.Context) (unlock func(), err error) {
	if !s.Postgres {
		lock := flock.New(s.file + "-lock")
		_, _ = lock.TryLockContext(ctx, 20*time.Millisecond) // a folder without locks goes unguarded
		return func() { _ = lock.Unlock() }, nil
	}
	tx, err := s.writer.BeginTx(ctx, nil)
	if err != nil {
		return nil, err
	}
	if _, err := tx.ExecContext(ctx, `SELECT pg_advisory_xact_lock(hashtext($1))`, s.queueSchema); err != nil {
		return nil, errors.Join(err, tx.Rollback())
	}
	return func() { _ = tx.Rollback() }, nil
}

// provider lists the steps. One number says which releases can open a ledger, so a
// version of River's schema is a step of ours.
func (s *Store) provider(c Config) (*goose.Provider, error) {
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return nil, err
	}
	dialect := goose.DialectSQLite3
	if s.Postgres {
		dialect = goose.DialectPostgres
	}
	return goose.NewProvider(dialect, s.writer, files, goose.WithTableName(versionTable), goose.WithDisableGlobalRegistry(true),
		goose.WithGoMigrations(
			goose.NewGoMigration(2, nil, nil), // the first format's queue, which the next step replaces
			goose.NewGoMigration(3, &goose.GoFunc{RunTx: func(ctx context.Context, tx *sql.Tx) error {
				if err := s.within(tx).upgrade(ctx, c); err != nil {
					return err
				}
				return s.within(tx).makeQueueSchema(ctx)
			}}, nil),
			goose.NewGoMigration(4, &goose.GoFunc{RunTx: func(ctx context.Context, tx *sql.Tx) error { return s.migrateQueue(ctx, tx, 8) }}, nil),
		))
}

// makeQueueSchema gives River a schema of its own in PostgreSQL. Its maintenance looks
// at every job in a table, and would discard those of another application.
func (q Queries) makeQueueSchema(ctx context.Context) error {
	if !q.Postgres {
		return nil
	}
	if there, err := selectValue[int](ctx, q, `SELECT count(*) FROM pg_namespace WHERE nspname = $1`, q.queueSchema); err != nil || there > 0 {
		return err
	}
	statement := `CREATE SCHEMA ` + pgx.Identifier{q.queueSchema}.Sanitize()
	if err := q.do(ctx, statement); err != nil {
		return fmt.Errorf("the queue needs a schema of its own; have the database's owner run %s AUTHORIZATION followed by your user: %w", statement, err)
	}
	return nil
}

func (s *Store) migrateQueue(ctx context.Context, tx *sql.Tx, version int) error {
	migrator, err := rivermigrate.New(s.Driver(), &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler), Schema: s.queueSchema})
	if err != nil {
		return err
	}
	if !s.Postgres { // whose one connection is the transaction's
		done, err := migrator.ExistingVersionsTx(ctx, tx)
		if err == nil && len(done) < version {
			_, err = migrator.MigrateTx(ctx, tx, rivermigrate.DirectionUp, &rivermigrate.MigrateOpts{TargetVersion: version}) //nolint:staticcheck // only PostgreSQL's steps need a commit between them
		}
		if err != nil {
			return err
		}
		return s.within(tx).do(ctx, `DELETE FROM river_job`) // those of the first format
	}
	done, err := migrator.ExistingVersions(ctx)
	if err == nil && len(done) < version {
		_, err = migrator.Migrate(ctx, rivermigrate.DirectionUp, &rivermigrate.MigrateOpts{TargetVersion: version})
	}
	return err
}
