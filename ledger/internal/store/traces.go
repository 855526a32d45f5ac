package store

import (
	"cmp"
	"context"
	"time"
)

// Trace is the reading of an uploaded leak.
type Trace struct {
	ID     int64
	Handle string
	// Title is the one that the owner chose, or zero.
	Title    int64
	State    State
	Progress float64
	Error    string
	Added    time.Time
	// Result is JSON, once it is made.
	Result string
}

func (q Queries) traces(ctx context.Context, where string, args ...any) ([]Trace, error) {
	return selectAll(ctx, q, func(t *Trace) []any {
		return []any{&t.ID, &t.Handle, &t.Title, &t.State, &t.Progress, &t.Error, instant{&t.Added}, &t.Result}
	}, `SELECT id, handle, coalesce(title, 0), state, progress, error, added, result FROM cm_traces WHERE `+where, args...)
}

// Trace looks one up by its ID.
func (q Queries) Trace(ctx context.Context, id int64) (Trace, bool, error) {
	return first(q.traces(ctx, `id = $1`, id))
}

// TraceWithHandle looks one up by its handle.
func (q Queries) TraceWithHandle(ctx context.Context, handle string) (Trace, bool, error) {
	return first(q.traces(ctx, `handle = $1`, handle))
}

// Traces returns a page of them, the latest first.
func (q Queries) Traces(ctx context.Context, skip, limit int) ([]Trace, error) {
	return q.traces(ctx, `true ORDER BY id DESC LIMIT $1 OFFSET $2`, limit, skip)
}

// TracesAhead counts the waiting traces that came before one.
func (q Queries) TracesAhead(ctx context.Context, id int64) (int, error) {
	return selectValue[int](ctx, q, `SELECT count(*) FROM cm_traces WHERE state = 'waiting' AND id < $1`, id)
}

// lastingID is nextID for a table whose rows are deleted. A job may outlive its row,
// and must not meet another under the same ID.
func (q Queries) lastingID(ctx context.Context, table string) (int64, error) {
	id, err := q.nextID(ctx, table)
	revision, revisionErr := q.Revision(ctx)
	return max(id, revision), cmp.Or(err, revisionErr)
}

// AddTrace adds a waiting trace, and sets its ID.
func (q Queries) AddTrace(ctx context.Context, t *Trace) (err error) {
	if t.ID, err = q.lastingID(ctx, "cm_traces"); err != nil {
		return err
	}
	t.State = Waiting
	return q.insert(ctx, `cm_traces (id, handle, title, state, added)`, []any{t.ID, t.Handle, orNull(t.Title), string(t.State), stamp(t.Added)})
}

// FinishTrace records the State, Error and Result of a waiting trace.
func (q Queries) FinishTrace(ctx context.Context, t Trace, exhibits []byte) error {
	waited, err := q.exec(ctx, `UPDATE cm_traces SET state = $2, error = $3, result = $4, exhibits = $5 WHERE id = $1 AND state = 'waiting'`,
		t.ID, string(t.State), t.Error, t.Result, exhibits)
	if !waited {
		return err
	}
	return q.announce(ctx, Job{TraceLeak, t.ID})
}

// Exhibits returns what FinishTrace was given.
func (q Queries) Exhibits(ctx context.Context, trace int64) ([]byte, error) {
	return selectValue[[]byte](ctx, q, `SELECT exhibits FROM cm_traces WHERE id = $1`, trace)
}

// DeleteTrace returns the hashes of its files.
func (q Queries) DeleteTrace(ctx context.Context, id int64) (hashes []string, err error) {
	hashes, err = selectAll(ctx, q, itself[string], `SELECT sha256 FROM cm_uploads WHERE trace = $1`, id)
	return hashes, cmp.Or(err, q.doAll(ctx, []string{`DELETE FROM cm_uploads WHERE trace = $1`, `DELETE FROM cm_traces WHERE id = $1`}, id))
}
