package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
)

// ErrNotEmpty means that records would be mixed with those of another ledger.
var ErrNotEmpty = errors.New("it already holds records")

// CopyTo copies all records, as they are at one moment, into a store that has none.
// Either may be of either kind. The queue stays behind: workers refill it from the
// files that wait.
func (s *Store) CopyTo(ctx context.Context, to *Store) error {
	options := sql.TxOptions{ReadOnly: true} // every transaction of SQLite sees a snapshot
	if s.Postgres {
		options.Isolation = sql.LevelRepeatableRead
	}
	snapshot, err := s.db.BeginTx(ctx, &options)
	if err != nil {
		return err
	}
	defer snapshot.Rollback() //nolint:errcheck // it was only read
	check, err := Queries{db: snapshot}.KeyCheck(ctx)
	if err != nil {
		return err
	}
	return to.Update(ctx, func(q Queries) error {
		if titles, err := q.Titles(ctx); err != nil {
			return err
		} else if len(titles) > 0 {
			return fmt.Errorf("%s: %w", to.Name, ErrNotEmpty)
		}
		for _, table := range []string{"titles", "fingerprints", "copies", "streams", "files"} {
			if err := copyTable(ctx, snapshot, q, table); err != nil {
				return err
			}
		}
		if _, err := q.exec(ctx, `UPDATE files SET state = 'waiting', progress = 0 WHERE state = 'making'`); err != nil {
			return err
		}
		return q.BindKey(ctx, check)
	})
}

func copyTable(ctx context.Context, from *sql.Tx, to Queries, table string) error {
	rows, err := from.QueryContext(ctx, `SELECT * FROM `+table)
	if err != nil {
		return err
	}
	defer rows.Close() //nolint:errcheck // Err reports it
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	for i, name := range columns { // a backup is a file from elsewhere
		columns[i] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	into, limit := table+" ("+strings.Join(columns, ",")+")", insertRows
	if table == "fingerprints" {
		limit = 1 // each is megabytes
	}
	var batch [][]any
	for rows.Next() {
		values, fields := make([]any, len(columns)), make([]any, len(columns))
		for i := range values {
			fields[i] = &values[i]
		}
		if err := rows.Scan(fields...); err != nil {
			return err
		}
		if batch = append(batch, values); len(batch) == limit {
			if err := to.insert(ctx, into, batch); err != nil {
				return err
			}
			batch = nil
		}
	}
	return errors.Join(rows.Err(), to.insert(ctx, into, batch))
}
