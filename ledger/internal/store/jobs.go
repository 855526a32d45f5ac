package store

import (
	"context"
	"fmt"
)

// State says how far a file, a piece, a trace or an upload is.
type State string

// The states. Only a waiting record is worked on.
const (
	Waiting    State = "waiting"
	Made       State = "made"
	Failed     State = "failed"
	Unmarkable State = "unmarkable" // the master cannot carry a readable mark
	Deleted    State = "deleted"    // its bytes are no longer kept
)

// Task is a kind of long work.
type Task string

// The tasks.
const (
	WriteFile    Task = "file"
	EncodePiece  Task = "piece"
	BuildIndex   Task = "index"
	ScreenUpload Task = "upload"
	TraceLeak    Task = "trace"
	SendMail     Task = "mail"
	SendCode     Task = "code"
	CallWebhook  Task = "webhook"
)

// Job is the work that one record waits for. The records say what is wanted, and the
// queue who does it and when, so a queue that was lost can be filled again.
type Job struct {
	Task Task  `json:"task"`
	ID   int64 `json:"id"`
}

// table has the columns state, progress and error. An index has none: it is there or not.
func (t Task) table() string {
	return map[Task]string{
		WriteFile: "cm_files", EncodePiece: "cm_pieces", ScreenUpload: "cm_uploads", TraceLeak: "cm_traces", SendMail: "cm_mails", SendCode: "cm_mails",
		CallWebhook: "cm_deliveries",
	}[t]
}

// Wanted is a job whose record waits.
type Wanted struct {
	Job
	Progress float64 // from 0 to 1
}

// Wanted returns up to limit jobs of a task, the oldest first.
func (q Queries) Wanted(ctx context.Context, task Task, limit int) ([]Wanted, error) {
	kind := map[Task]string{SendMail: ` AND message IS NOT NULL`, SendCode: ` AND message IS NULL`}[task]
	query := `SELECT id, progress FROM ` + task.table() + ` WHERE state = 'waiting'` + kind + ` ORDER BY id LIMIT $1`
	if task == BuildIndex {
		query = `SELECT id, 0.0 FROM cm_cuts WHERE id NOT IN (SELECT cut FROM cm_fingerprints) ORDER BY id LIMIT $1`
	}
	return selectAll(ctx, q, func(w *Wanted) []any { w.Task = task; return []any{&w.ID, &w.Progress} }, query, limit)
}

// SetProgress records how far a job is, and reports whether its record still waits.
func (q Queries) SetProgress(ctx context.Context, j Job, share float64) (waits bool, err error) {
	if j.Task == BuildIndex {
		return true, nil
	}
	return q.exec(ctx, `UPDATE `+j.Task.table()+` SET progress = $1 WHERE id = $2 AND state = 'waiting'`, share, j.ID)
}

// End gives a waiting record another state. An index that cannot be built is stored
// empty, and is tried again by the next trace.
func (q Queries) End(ctx context.Context, j Job, state State, cause string) error {
	if j.Task == BuildIndex {
		return q.do(ctx, `INSERT INTO cm_fingerprints VALUES ($1, $2) ON CONFLICT DO NOTHING`, j.ID, []byte{0})
	}
	waited, err := q.exec(ctx, fmt.Sprintf(`UPDATE %s SET state = $1, error = $2, progress = 0 WHERE id = $3 AND state = 'waiting'`, j.Task.table()),
		string(state), cause, j.ID)
	if !waited {
		return err
	}
	return q.announce(ctx, j)
}
