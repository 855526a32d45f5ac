package store

import (
	"context"
	"errors"
)

// Lease is one worker's right to make a file. Every change names the claim, a
// fencing token, so a worker that was taken for dead can change nothing.
type Lease struct {
	File, Claim int64
	Worker      string
	Beat        int64 // grows while the worker lives
	Progress    float64
}

// ErrLost means that a lease has ended.
var ErrLost = errors.New("another worker has taken the file over")

// maxSetbacks ends a file that no worker can make, or that kills whoever tries.
const maxSetbacks = 3

// Claim takes a waiting file, and returns [ErrLost] for any other.
func (q Queries) Claim(ctx context.Context, id int64, worker string) (Lease, File, error) {
	claims, err := selectAll(ctx, q, itself[int64], `UPDATE files SET state = 'making', worker = $1, claim = claim + 1, progress = 0
		WHERE id = $2 AND state = 'waiting' RETURNING claim`, worker, id)
	if err != nil {
		return Lease{}, File{}, err
	}
	if len(claims) == 0 {
		return Lease{}, File{}, ErrLost
	}
	files, err := q.files(ctx, `id = $1`, id)
	if err != nil {
		return Lease{}, File{}, err
	}
	return Lease{File: id, Claim: claims[0], Worker: worker}, files[0], nil
}

// Leases returns those of all files that are being made.
func (q Queries) Leases(ctx context.Context) ([]Lease, error) {
	return selectAll(ctx, q, func(l *Lease) []any { return []any{&l.File, &l.Claim, &l.Worker, &l.Beat, &l.Progress} },
		`SELECT id, claim, worker, beat, progress FROM files WHERE state = 'making'`)
}

// fenced changes a file only while the lease holds. The values of set begin at $3.
func (q Queries) fenced(ctx context.Context, l Lease, set string, args ...any) error {
	changed, err := q.exec(ctx, `UPDATE files SET `+set+` WHERE id = $1 AND claim = $2 AND state = 'making'`,
		append([]any{l.File, l.Claim}, args...)...)
	if err == nil && !changed {
		return ErrLost
	}
	return err
}

// Renew shows that the worker lives, and how far it is.
func (q Queries) Renew(ctx context.Context, l Lease, progress float64) error {
	return q.fenced(ctx, l, `beat = beat + 1, progress = $3`, progress)
}

// Record notes what a file holds, before the file takes its name.
func (q Queries) Record(ctx context.Context, l Lease, c Content) error {
	return q.fenced(ctx, l, `sha256 = $3, size = $4, modified = $5, warnings = $6`, c.SHA256, c.Size, c.Modified, c.Warnings)
}

// Finish ends a lease with the file made.
func (q Queries) Finish(ctx context.Context, l Lease) error {
	return q.fenced(ctx, l, `state = 'made', error = '', made = $3`, now())
}

// End ends a lease with the file in another state than [Made].
func (q Queries) End(ctx context.Context, l Lease, state State, cause string) error {
	return q.fenced(ctx, l, `state = $3, error = $4, progress = 0`, string(state), cause)
}

// SetBack ends a lease, and leaves the file to another worker. The third time, the file fails.
func (q Queries) SetBack(ctx context.Context, l Lease, cause string) error {
	return q.fenced(ctx, l, `state = CASE WHEN setbacks + 1 < $3 THEN 'waiting' ELSE 'failed' END,
		setbacks = setbacks + 1, error = $4, progress = 0`, maxSetbacks, cause)
}
