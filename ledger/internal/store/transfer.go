package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// ErrNotEmpty means that records would be mixed with those of another ledger.
var ErrNotEmpty = errors.New("it already holds records")

// tables lists every table of records, each after those that it refers to.
const tables = `cm_settings cm_blobs cm_places cm_people cm_terms cm_collections cm_titles cm_cuts cm_fingerprints cm_posters cm_drafts cm_subtitles
	cm_messages cm_mails cm_devices cm_copies cm_chain cm_viewings cm_compared cm_inherited cm_files cm_streams cm_payloads cm_renditions cm_pieces cm_piece_files cm_traces cm_uploads
	cm_credentials cm_logins cm_log cm_requests cm_webhooks cm_deliveries`

// HasRecords reports whether anything would be lost with this database.
func (q Queries) HasRecords(ctx context.Context) (bool, error) {
	return selectValue[bool](ctx, q, `SELECT 1 FROM cm_blobs UNION ALL SELECT 1 FROM cm_people
		UNION ALL SELECT 1 FROM cm_credentials UNION ALL SELECT 1 FROM cm_webhooks LIMIT 1`)
}

// CopyTo copies all records, as they are at one moment, into a store that has none.
// Either may be of either kind. The queue stays behind: workers fill it again from the
// records that wait.
func (s *Store) CopyTo(ctx context.Context, to *Store) error {
	return s.copyInto(ctx, to, func(add func(table, query string) error) error {
		for table := range strings.FieldsSeq(tables) {
			if err := add(table, `SELECT * FROM `+table); err != nil {
				return err
			}
		}
		return nil
	})
}

// copyInto lets fill add the rows of queries to the tables of a store that has no records.
func (s *Store) copyInto(ctx context.Context, to *Store, fill func(add func(table, query string) error) error) error {
	options := sql.TxOptions{ReadOnly: true} // every transaction of SQLite sees a snapshot
	if s.Postgres {
		options.Isolation = sql.LevelRepeatableRead
	}
	snapshot, err := s.reader.BeginTx(ctx, &options)
	if err != nil {
		return s.explain(err)
	}
	defer snapshot.Rollback() //nolint:errcheck // it was only read
	check, err := s.within(snapshot).KeyCheck(ctx)
	revision, revisionErr := s.within(snapshot).Revision(ctx)
	if err := cmp.Or(err, revisionErr); err != nil {
		return err
	}
	return to.Update(ctx, func(q Queries) error {
		if has, err := q.HasRecords(ctx); err != nil {
			return err
		} else if has {
			return fmt.Errorf("%s: %w", to.Name, ErrNotEmpty)
		}
		for _, table := range slices.Backward(strings.Fields(tables)) { // logins and settings, at most
			if err := q.do(ctx, `DELETE FROM `+table); err != nil {
				return err
			}
		}
		if err := fill(func(table, query string) error { return copyRows(ctx, snapshot, q, table, query) }); err != nil {
			return err
		}
		return cmp.Or(q.do(ctx, `UPDATE ledger SET revision = revision + $1`, revision), q.BindKey(ctx, check))
	})
}

func copyRows(ctx context.Context, from *sql.Tx, to Queries, table, query string) error {
	rows, err := from.QueryContext(ctx, query)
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
	into, limit := table+" ("+strings.Join(columns, ",")+")", chunkRows
	if table == "cm_fingerprints" || table == "cm_traces" {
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
			if err := to.insert(ctx, into, batch...); err != nil {
				return err
			}
			batch = nil
		}
	}
	return errors.Join(rows.Err(), to.insert(ctx, into, batch...))
}
