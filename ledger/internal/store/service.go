package store

import (
	"context"
	"database/sql/driver"
	"errors"

	"github.com/jackc/pgx/v5/pgconn"
)

// JobCount is how many records of a task are in a state.
type JobCount struct {
	Task  Task
	State State
	Count int
}

// CountedTasks returns those whose records have states. Codes count as mails.
func CountedTasks() []Task {
	return []Task{WriteFile, EncodePiece, ScreenUpload, TraceLeak, SendMail, CallWebhook}
}

// JobCounts counts their records.
func (q Queries) JobCounts(ctx context.Context) (all []JobCount, err error) {
	for _, task := range CountedTasks() {
		only := map[Task]string{ScreenUpload: ` WHERE trace IS NULL`}[task]
		found, err := selectAll(ctx, q, func(t *JobCount) []any { t.Task = task; return []any{&t.State, &t.Count} },
			`SELECT state, count(*) FROM `+task.table()+only+` GROUP BY state`)
		if all = append(all, found...); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// IsFault reports whether an error is the database's.
func IsFault(err error) bool {
	_, refused := errors.AsType[*pgconn.PgError](err)
	_, away := errors.AsType[*pgconn.ConnectError](err)
	return refused || away || sqliteCode(err) != 0 || errors.Is(err, ErrDiskFull) || errors.Is(err, driver.ErrBadConn)
}
