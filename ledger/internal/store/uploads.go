package store

import (
	"context"
	"time"
)

// Upload is a file that came through the server: a piece of a leak, or a master that
// is not yet a cut.
type Upload struct {
	ID int64
	// Trace is zero for a master.
	Trace        int64
	Name, SHA256 string
	// Request is JSON, and says what is to become of a master.
	Request  string
	State    State
	Progress float64
	Error    string
	Added    time.Time
}

func (q Queries) uploads(ctx context.Context, where string, args ...any) ([]Upload, error) {
	return selectAll(ctx, q, func(u *Upload) []any {
		return []any{&u.ID, &u.Trace, &u.Name, &u.SHA256, &u.Request, &u.State, &u.Progress, &u.Error, instant{&u.Added}}
	}, `SELECT id, coalesce(trace, 0), name, sha256, request, state, progress, error, added FROM cm_uploads WHERE `+where+` ORDER BY id`, args...)
}

// Upload looks one up by its ID.
func (q Queries) Upload(ctx context.Context, id int64) (Upload, bool, error) {
	return first(q.uploads(ctx, `id = $1`, id))
}

// Leaks returns the files of a trace.
func (q Queries) Leaks(ctx context.Context, trace int64) ([]Upload, error) {
	return q.uploads(ctx, `trace = $1`, trace)
}

// UploadedMasters returns those that are being screened, or were refused.
func (q Queries) UploadedMasters(ctx context.Context) ([]Upload, error) {
	return q.uploads(ctx, `trace IS NULL`)
}

// AddUpload adds one whose blob is recorded, and sets its ID. A master waits, and a leak is made.
func (q Queries) AddUpload(ctx context.Context, u *Upload) (err error) {
	if u.ID, err = q.lastingID(ctx, "cm_uploads"); err != nil {
		return err
	}
	if u.State, u.Added = Made, Now(); u.Trace == 0 {
		u.State = Waiting
	}
	return q.insert(ctx, `cm_uploads (id, trace, name, sha256, request, state, added)`,
		[]any{u.ID, orNull(u.Trace), u.Name, u.SHA256, u.Request, string(u.State), stamp(u.Added)})
}

// DeleteUpload leaves its blob.
func (q Queries) DeleteUpload(ctx context.Context, id int64) error {
	return q.do(ctx, `DELETE FROM cm_uploads WHERE id = $1`, id)
}
