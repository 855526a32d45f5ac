package store

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"

	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/lock"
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
func (s *Store) migrate(ctx context.Context, create bool) error {
	provider, err := s.provider()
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
	case current == latest:
		return nil
	case current == 0 && !create:
		return ErrEmpty
	}
	if !s.Postgres { // so that readers, a backup among them, never stop the writer
		if _, err := s.exec(ctx, `PRAGMA journal_mode = WAL`); err != nil {
			return err
		}
	}
	_, err = provider.Up(ctx)
	return err
}

// version is zero for an empty database. Asking goose would create its table.
func (s *Store) version(ctx context.Context) (version int64, err error) {
	exists := `SELECT count(*) FROM sqlite_master WHERE name = $1`
	if s.Postgres {
		exists = `SELECT count(to_regclass($1))`
	}
	var tables int
	if err := s.db.QueryRowContext(ctx, exists, versionTable).Scan(&tables); err != nil || tables == 0 {
		return 0, err
	}
	err = s.db.QueryRowContext(ctx, `SELECT coalesce(max(version_id), 0) FROM `+versionTable).Scan(&version)
	return version, err
}

func (s *Store) provider() (*goose.Provider, error) {
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return nil, err
	}
	dialect := goose.DialectSQLite3
	options := []goose.ProviderOption{
		goose.WithTableName(versionTable), goose.WithDisableGlobalRegistry(true),
		goose.WithGoMigrations(s.riverMigration(2, 8)),
	}
	if s.Postgres {
		locker, err := lock.NewPostgresSessionLocker(lock.WithLockTimeout(1, 300))
		if err != nil {
			return nil, err
		}
		dialect, options = goose.DialectPostgres, append(options, goose.WithSessionLocker(locker))
	}
	return goose.NewProvider(dialect, s.db, files, options...)
}

// riverMigration makes a version of River's schema a step of ours, so that one
// number says which releases can open a ledger.
func (s *Store) riverMigration(ours int64, theirs int) *goose.Migration {
	up := func(ctx context.Context, _ *sql.DB) error {
		migrator, err := rivermigrate.New(s.Driver(), &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
		if err != nil {
			return err
		}
		done, err := migrator.ExistingVersions(ctx)
		if err != nil || len(done) >= theirs {
			return err
		}
		_, err = migrator.Migrate(ctx, rivermigrate.DirectionUp, &rivermigrate.MigrateOpts{TargetVersion: theirs})
		return err
	}
	return goose.NewGoMigration(ours, &goose.GoFunc{RunDB: up}, nil)
}
