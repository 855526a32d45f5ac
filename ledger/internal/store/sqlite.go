package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
)

var (
	// ErrDiskFull means that SQLite's disk has no room for a change.
	ErrDiskFull = errors.New("the disk is full")
	// ErrInUse means that another process has a SQLite file open.
	ErrInUse = errors.New("another process is using it")
)

// sqliteReaders is how many queries run at once. Each connection has a cache of 2 MB.
const sqliteReaders = 8

// A writer syncs each commit, which keeps an ID through a loss of power, and
// overwrites what it deletes, so that an erased name is in no free page.
const (
	readingOptions = "_pragma=busy_timeout(30000)&_pragma=query_only(1)"
	writingOptions = "_txlock=immediate&_pragma=busy_timeout(30000)&_pragma=synchronous(FULL)&_pragma=foreign_keys(1)&_pragma=secure_delete(1)"
)

func openSQLite(path, options string, connections int) (*sql.DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: options}
	db, err := sql.Open("sqlite", address.String())
	if err == nil {
		db.SetMaxOpenConns(connections)
		db.SetMaxIdleConns(connections)
	}
	return db, err
}

// connectSQLite gives readers connections of their own: with a write-ahead log they
// see the last commit, whoever is writing. SQLite has one writer at a time, and
// waiting for its connection is cheaper than waiting for its lock.
func connectSQLite(ctx context.Context, path string) (s *Store, err error) {
	s = &Store{Name: path, Queries: Queries{file: path}}
	if s.writer, err = openSQLite(path, writingOptions, 1); err != nil {
		return nil, err
	}
	if s.reader, err = openSQLite(path, readingOptions, sqliteReaders); err != nil || !blob.Exists(path) {
		return s, err
	}
	if _, err := s.reader.ExecContext(ctx, `SELECT count(*) FROM sqlite_master`); !errors.Is(s.explain(err), ErrDiskFull) {
		return s, nil
	}
	// The log's index is a file of 32 kB. With no room for that, SQLite can keep the
	// index in memory, if the files exist and it may not write them.
	_ = s.reader.Close()
	_, _ = atomicfile.Reserve(path+"-wal", 0o600), atomicfile.Reserve(path+"-shm", 0o600)
	s.full = true
	s.reader, err = openSQLite(path, "mode=ro&readonly_shm=1&"+readingOptions, 1)
	return s, err
}

func sqliteCode(err error) int {
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		return e.Code()
	}
	return 0
}

// explain names a full disk, which SQLite mostly calls an I/O error.
func (q Queries) explain(err error) error {
	const leastRoom = 64 << 10
	code := sqliteCode(err)
	if code == 0 || errors.Is(err, ErrDiskFull) {
		return err
	}
	room, known := blob.Room(filepath.Dir(q.file))
	switch kind := code & 0xff; {
	case q.full && kind == sqlite3.SQLITE_READONLY:
		return fmt.Errorf("%w, or was when this began; make room in %s, and start again", ErrDiskFull, filepath.Dir(q.file))
	case kind == sqlite3.SQLITE_FULL, code == sqlite3.SQLITE_IOERR_SHMSIZE, code == sqlite3.SQLITE_IOERR_SHMOPEN, // the log's index cannot grow
		(kind == sqlite3.SQLITE_IOERR || kind == sqlite3.SQLITE_CANTOPEN) && known && room < leastRoom:
		return fmt.Errorf("%w; make room in %s", ErrDiskFull, filepath.Dir(q.file))
	}
	return err
}

// OpenAlone opens a SQLite file of today's schema, which no other process may then
// read or write. It fails with [ErrInUse] if one has it open, be it of an earlier release.
func OpenAlone(ctx context.Context, c Config) (*Store, error) {
	db, err := openSQLite(c.Source, "_pragma=busy_timeout(500)&_pragma=locking_mode(EXCLUSIVE)", 1)
	if err != nil {
		return nil, err
	}
	// Every connection to a database with a write-ahead log holds a shared lock on it.
	if _, err = db.ExecContext(ctx, `BEGIN EXCLUSIVE; COMMIT`); sqliteCode(err)&0xff == sqlite3.SQLITE_BUSY {
		err = ErrInUse
	}
	if err != nil {
		_ = db.Close()
		return nil, fmt.Errorf("%s: %w", c.Source, err)
	}
	return &Store{Name: c.Source, reader: db, writer: db, Queries: Queries{root: c.Root, file: c.Source, read: db, write: db}}, nil
}
