package store

import (
	"cmp"
	"context"
	"database/sql"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"
)

// These are the few changes to River's table for which it has no call.

// Driver connects River, the job queue, to this database.
func (s *Store) Driver() riverdriver.Driver[*sql.Tx] {
	if s.Postgres {
		return riverdatabasesql.New(s.writer)
	}
	return riversqlite.New(s.writer)
}

// QueueSchema returns the schema of River's tables, which is "" in SQLite.
func (q Queries) QueueSchema() string { return q.queueSchema }

func (q Queries) river(table string) string {
	if q.Postgres {
		return pgx.Identifier{q.queueSchema, table}.Sanitize()
	}
	return table
}

// dialect chooses between two spellings.
func (q Queries) dialect(sqlite, postgres string) string {
	if q.Postgres {
		return postgres
	}
	return sqlite
}

func (q Queries) riverNow() string { return q.dialect(`datetime('now', 'subsec')`, `now()`) }

// Attempt is one run of a River job. Its number is a fencing token: a worker that was
// taken for dead cannot beat for a later attempt.
type Attempt struct {
	Job    int64
	Number int
	Worker string
	// Beat changes while the worker lives.
	Beat string
}

// Attempts returns those that River holds to be running.
func (q Queries) Attempts(ctx context.Context) ([]Attempt, error) {
	worker := q.dialect(`attempted_by ->> '$[#-1]'`, `attempted_by[cardinality(attempted_by)]`)
	return selectAll(ctx, q, func(a *Attempt) []any { return []any{&a.Job, &a.Number, &a.Worker, &a.Beat} },
		`SELECT id, attempt, coalesce(`+worker+`, ''), coalesce(CAST(attempted_at AS TEXT), '') FROM `+q.river("river_job")+` WHERE state = 'running'`)
}

// Beat shows that an attempt goes on, and reports false if it was handed back.
func (q Queries) Beat(ctx context.Context, a Attempt) (bool, error) {
	return q.exec(ctx, `UPDATE `+q.river("river_job")+` SET attempted_at = `+q.riverNow()+` WHERE id = $1 AND attempt = $2 AND state = 'running'`, a.Job, a.Number)
}

// HandBack leaves an attempt's job to any worker.
func (q Queries) HandBack(ctx context.Context, a Attempt) error {
	return q.do(ctx, `UPDATE `+q.river("river_job")+` SET state = 'available' WHERE id = $1 AND attempt = $2 AND state = 'running'`, a.Job, a.Number)
}

// Assign moves jobs to a queue, and gives them so many more attempts.
func (q Queries) Assign(ctx context.Context, jobs []int64, queue string, attempts int) error {
	_, err := among(jobs, func(list string, args []any) ([]struct{}, error) {
		return nil, q.do(ctx, `UPDATE `+q.river("river_job")+` SET queue = `+placeholders(len(args), 1)+`, max_attempts = attempt + `+placeholders(len(args)+1, 1)+
			` WHERE finalized_at IS NULL AND id IN `+list, append(args, queue, attempts)...)
	})
	return err
}

// Steal moves up to limit waiting jobs to a queue, from those whose names begin with
// that queue's and a dash.
func (q Queries) Steal(ctx context.Context, queue string, limit int) error {
	jobs, err := selectAll(ctx, q, itself[int64], `SELECT id FROM `+q.river("river_job")+` WHERE state = 'available' AND queue LIKE $1 LIMIT $2`, queue+"-%", limit)
	for _, id := range jobs {
		err = cmp.Or(err, q.do(ctx, `UPDATE `+q.river("river_job")+` SET queue = $1 WHERE id = $2 AND state = 'available'`, queue, id))
	}
	return err
}

// Reclaim moves a job to a queue, if it waits in another.
func (q Queries) Reclaim(ctx context.Context, j Job, queue string) error {
	return q.do(ctx, `UPDATE `+q.river("river_job")+` SET queue = $1 WHERE state = 'available' AND queue <> $1
		AND args ->> 'task' = $2 AND CAST(args ->> 'id' AS BIGINT) = $3`, queue, string(j.Task), j.ID)
}

// CloseQueue deletes a queue with its finished jobs, and moves the others to another.
func (q Queries) CloseQueue(ctx context.Context, queue, heir string) error {
	if used, err := selectValue[bool](ctx, q, `SELECT 1 FROM `+q.river("river_queue")+` WHERE name = $1`, queue); !used {
		return err
	}
	return cmp.Or(
		q.do(ctx, `DELETE FROM `+q.river("river_job")+` WHERE queue = $1 AND finalized_at IS NOT NULL`, queue),
		q.do(ctx, `UPDATE `+q.river("river_job")+` SET queue = $1 WHERE queue = $2`, heir, queue),
		q.do(ctx, `DELETE FROM `+q.river("river_queue")+` WHERE name = $1`, queue))
}
