package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode/utf8"
)

// Queries reads and writes records, either at once or within [Store.Update]. A method
// that adds a numbered record must be called within it.
type Queries struct {
	// Postgres is false for SQLite.
	Postgres bool

	root        string // the ledger's folder
	storage     string // its address, when this process opened it
	file        string // SQLite's
	full        bool   // its disk was full when it was opened
	queueSchema string // River's, in PostgreSQL
	terms       func(string) []string
	read, write interface {
		ExecContext(context.Context, string, ...any) (sql.Result, error)
		QueryContext(context.Context, string, ...any) (*sql.Rows, error)
	}
}

// storable mends the text that PostgreSQL refuses, such as an error that quotes a Latin-1 name.
func storable(args []any) []any {
	for i, arg := range args {
		switch value := arg.(type) {
		case string:
			args[i] = strings.ReplaceAll(strings.ToValidUTF8(value, "\ufffd"), "\x00", "\ufffd")
		case bool: // the columns are numbers
			if args[i] = int64(0); value {
				args[i] = int64(1)
			}
		}
	}
	return args
}

// exec reports whether any row was changed.
func (q Queries) exec(ctx context.Context, statement string, args ...any) (changed bool, err error) {
	result, err := q.write.ExecContext(ctx, statement, storable(args)...)
	if err != nil {
		return false, q.explain(err)
	}
	rows, err := result.RowsAffected()
	return rows > 0, err
}

func (q Queries) do(ctx context.Context, statement string, args ...any) error {
	_, err := q.exec(ctx, statement, args...)
	return err
}

// doAll runs statements that take the same arguments, until one fails.
func (q Queries) doAll(ctx context.Context, statements []string, args ...any) error {
	for _, statement := range statements {
		if err := q.do(ctx, statement, args...); err != nil {
			return err
		}
	}
	return nil
}

// selectAll returns a T for each row. fields points at those of a T that the columns fill.
func selectAll[T any](ctx context.Context, q Queries, fields func(*T) []any, query string, args ...any) ([]T, error) {
	rows, err := q.read.QueryContext(ctx, query, storable(args)...)
	if err != nil {
		return nil, q.explain(err)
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
	return all, q.explain(rows.Err())
}

func itself[T any](value *T) []any { return []any{value} }

// selectValue returns the zero value if there is no row.
func selectValue[T any](ctx context.Context, q Queries, query string, args ...any) (T, error) {
	value, _, err := first(selectAll(ctx, q, itself[T], query, args...))
	return value, err
}

func first[T any](all []T, err error) (one T, found bool, _ error) {
	if len(all) == 0 {
		return one, false, err
	}
	return all[0], true, err
}

// referred is first for a record that another refers to, and that so must exist.
func referred[T any](all []T, err error) (T, error) {
	one, found, err := first(all, err)
	if !found && err == nil {
		err = sql.ErrNoRows
	}
	return one, err
}

// chunkRows is how many rows or values go into one statement. More would save round
// trips to PostgreSQL, but SQLite's driver binds n values in time n².
const chunkRows = 50

// placeholders returns "($3,$4)" for two values after two others.
func placeholders(before, count int) string {
	places := make([]string, count)
	for i := range places {
		places[i] = fmt.Sprintf("$%d", before+i+1)
	}
	return "(" + strings.Join(places, ",") + ")"
}

// among gathers the rows for many values. query is given the list that follows IN, and its arguments.
func among[V, T any](values []V, query func(list string, args []any) ([]T, error)) (all []T, err error) {
	for chunk := range slices.Chunk(values, 4*chunkRows) {
		args := make([]any, len(chunk))
		for i, value := range chunk {
			args[i] = value
		}
		found, err := query(placeholders(0, len(chunk)), args)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	return all, nil
}

// insert adds rows to into, which is a table with its columns in brackets.
func (q Queries) insert(ctx context.Context, into string, rows ...[]any) error {
	for chunk := range slices.Chunk(rows, chunkRows) {
		var tuples []string
		var args []any
		for _, row := range chunk {
			tuples, args = append(tuples, placeholders(len(args), len(row))), append(args, row...)
		}
		if err := q.do(ctx, "INSERT INTO "+into+" VALUES "+strings.Join(tuples, ","), args...); err != nil {
			return err
		}
	}
	return nil
}

// nextID returns the number after a table's largest. Numbers are drawn within
// [Store.Update], so no sequence has to be carried through a backup.
func (q Queries) nextID(ctx context.Context, table string) (int64, error) {
	return selectValue[int64](ctx, q, `SELECT coalesce(max(id), 0) + 1 FROM `+table)
}

// Now returns the time as it is stored.
func Now() time.Time { return time.Now().UTC().Truncate(time.Second) }

// instant is a time as text, which is empty for the zero time.
type instant struct{ *time.Time }

func stamp(t time.Time) instant { return instant{&t} }

func (i instant) Value() (driver.Value, error) {
	if i.IsZero() {
		return "", nil
	}
	return i.UTC().Format(time.RFC3339), nil
}

func (i instant) Scan(value any) (err error) {
	if text, _ := value.(string); text != "" {
		*i.Time, err = time.Parse(time.RFC3339, text)
	}
	return err
}

// document is a value as JSON, or empty text if it has nothing in it.
type document[T any] struct{ value *T }

func asJSON[T any](value *T) document[T] { return document[T]{value} }

func (d document[T]) Value() (driver.Value, error) {
	text, err := json.Marshal(d.value)
	if slices.Contains([]string{"null", "{}", "[]"}, string(text)) {
		return "", err
	}
	return string(text), err
}

func (d document[T]) Scan(value any) error {
	if text, _ := value.(string); text != "" {
		return json.Unmarshal([]byte(text), d.value)
	}
	return nil
}

// lines is a list with one entry to a line.
type lines struct{ list *[]string }

func (l lines) Value() (driver.Value, error) {
	return storable([]any{strings.Join(*l.list, "\n")})[0], nil
}

func (l lines) Scan(value any) error {
	if text, _ := value.(string); text != "" {
		*l.list = strings.Split(text, "\n")
	}
	return nil
}

// orNull stores the ID zero as NULL.
func orNull(id int64) sql.NullInt64 { return sql.NullInt64{Int64: id, Valid: id != 0} }

// escaped begins a stored path that is percent-encoded, since it is not UTF-8.
const escaped = "escaped:"

// storedPath makes a path within the ledger's folder relative, so that the folder can move.
func (q Queries) storedPath(path string) string {
	if inner, err := filepath.Rel(q.root, path); err == nil && filepath.IsLocal(inner) {
		path = filepath.ToSlash(inner)
	}
	if !utf8.ValidString(path) || strings.HasPrefix(path, escaped) {
		return escaped + url.PathEscape(path)
	}
	return path
}

// place scans what storedPath wrote.
type place struct {
	root string
	path *string
}

func (p place) Scan(value any) (err error) {
	*p.path, _ = value.(string)
	if rest, ok := strings.CutPrefix(*p.path, escaped); ok {
		*p.path, err = url.PathUnescape(rest)
	}
	if filepath.IsLocal(*p.path) {
		*p.path = filepath.Join(p.root, *p.path)
	}
	return err
}
