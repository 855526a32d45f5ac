package store

import (
	"context"
	"database/sql"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// Queries reads and writes records, either at once or within [Store.Update].
type Queries struct {
	root string // the ledger's folder
	db   interface {
		ExecContext(context.Context, string, ...any) (sql.Result, error)
		QueryContext(context.Context, string, ...any) (*sql.Rows, error)
		QueryRowContext(context.Context, string, ...any) *sql.Row
	}
}

// exec reports whether any row was changed.
func (q Queries) exec(ctx context.Context, statement string, args ...any) (changed bool, err error) {
	result, err := q.db.ExecContext(ctx, statement, args...)
	if err != nil {
		return false, err
	}
	rows, err := result.RowsAffected()
	return rows > 0, err
}

// selectAll returns a T for each row. fields points at those of a T that the columns fill.
func selectAll[T any](ctx context.Context, q Queries, fields func(*T) []any, query string, args ...any) ([]T, error) {
	rows, err := q.db.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close() //nolint:errcheck // Err reports it
	var all []T
	for rows.Next() {
		var one T
		if err := rows.Scan(fields(&one)...); err != nil {
			return nil, err
		}
		all = append(all, one)
	}
	return all, rows.Err()
}

func itself[T any](value *T) []any { return []any{value} }

// insertRows is how many rows go into one statement. More would save round trips
// to PostgreSQL, but SQLite's driver binds n values in time n².
const insertRows = 50

// insert adds rows to into, which is a table with its columns in brackets.
func (q Queries) insert(ctx context.Context, into string, rows [][]any) error {
	for chunk := range slices.Chunk(rows, insertRows) {
		var tuples []string
		var args []any
		for _, row := range chunk {
			places := make([]string, len(row))
			for i := range row {
				places[i] = fmt.Sprintf("$%d", len(args)+i+1)
			}
			tuples, args = append(tuples, "("+strings.Join(places, ",")+")"), append(args, row...)
		}
		if _, err := q.exec(ctx, "INSERT INTO "+into+" VALUES "+strings.Join(tuples, ","), args...); err != nil {
			return err
		}
	}
	return nil
}

// next returns the number after the largest that a query finds. Numbers are drawn
// within [Store.Update], so no sequence has to be carried through a backup.
func (q Queries) next(ctx context.Context, largest string, args ...any) (int64, error) {
	var last sql.NullInt64
	err := q.db.QueryRowContext(ctx, largest, args...).Scan(&last)
	return last.Int64 + 1, err
}

func now() string { return time.Now().UTC().Format(time.RFC3339) }

// instant scans what now wrote. Empty text is the zero time.
type instant struct{ *time.Time }

func (i instant) Scan(value any) (err error) {
	if text, _ := value.(string); text != "" {
		*i.Time, err = time.Parse(time.RFC3339, text)
	}
	return err
}

// relative makes a path within the ledger's folder relative, so that the folder can move.
func (q Queries) relative(path string) string {
	if inner, err := filepath.Rel(q.root, path); err == nil && filepath.IsLocal(inner) {
		return filepath.ToSlash(inner)
	}
	return path
}

// place scans what relative wrote.
type place struct {
	root string
	path *string
}

func (p place) Scan(value any) error {
	if *p.path, _ = value.(string); filepath.IsLocal(*p.path) {
		*p.path = filepath.Join(p.root, *p.path)
	}
	return nil
}
