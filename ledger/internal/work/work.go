// Package work does every long job, on River: a file, a piece of a stream, an index, the
// screening of an upload, a trace, a mail and a webhook.
//
// A record that waits says what is wanted, and River who does it and when: it retries a job
// that fails, and ends one that runs too long. River cannot tell a dead worker from a long
// encode, so a running job beats, and one that stops is handed back (heartbeat.go). A job may
// therefore run twice, and each task is written so that the second run changes nothing.
package work

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Task does the job of one record. It returns what it made, in words, or "" if there was
// nothing to do. An error is tried again, unless it is a [*Final].
type Task func(ctx context.Context, run *Run) (made string, err error)

// Run is one attempt at a job.
type Run struct {
	ID int64
	// Scratch is an empty folder, which goes when the attempt ends.
	Scratch string
	// Progress takes how far the job is, from 0 to 1.
	Progress func(share float64)
	Warn     func(message string)
	// Follow asks for further jobs.
	Follow func(jobs ...store.Job)
}

// Final is an error that another attempt would not mend.
type Final struct {
	State store.State
	Err   error
}

func (f *Final) Error() string { return f.Err.Error() }
func (f *Final) Unwrap() error { return f.Err }

func failed(err error) error { return &Final{store.Failed, err} }

// ErrUnfit means that this machine cannot do a job that another might.
var ErrUnfit = errors.New("this machine cannot make the copies")

// rule says how River treats the jobs of a task.
type rule struct {
	task store.Task
	// queue is shared by all workers. Tasks of different queues do not wait for each other.
	queue              string
	priority, attempts int
	// timeout ends a job that hangs in a way that ffmpeg's watchdog does not see.
	timeout time.Duration
}

const (
	encodeQueue = "encode"
	pieceQueue  = "piece"
	traceQueue  = "trace"
	mailQueue   = "mail"
	hookQueue   = "webhook"

	// longestJob is a whole film as one file, at the slowest preset.
	longestJob = 7 * 24 * time.Hour
)

func rules() []rule {
	return []rule{
		{store.ScreenUpload, traceQueue, 1, 3, 24 * time.Hour},
		{store.TraceLeak, traceQueue, 2, 3, 24 * time.Hour},
		{store.BuildIndex, encodeQueue, 1, 3, 24 * time.Hour},
		{store.EncodePiece, pieceQueue, 2, 3, 24 * time.Hour},
		{store.WriteFile, encodeQueue, 3, 3, longestJob},
		{store.SendCode, mailQueue, 1, 3, 5 * time.Minute},
		{store.SendMail, mailQueue, 2, 8, 5 * time.Minute},
		{store.CallWebhook, hookQueue, 1, 10, time.Minute}, // the last attempt comes after about a day
	}
}

func ruleOf(task store.Task) rule {
	all := rules()
	return all[max(slices.IndexFunc(all, func(r rule) bool { return r.task == task }), 0)]
}

// args is a job as River keeps it.
type args store.Job

func (args) Kind() string { return "cyclemark" }

func newClient(s *store.Store, c river.Config) (*river.Client[*sql.Tx], error) {
	c.Schema, c.Logger, c.PollOnly = s.QueueSchema(), slog.New(slog.DiscardHandler), true
	return river.NewClient(s.Driver(), &c)
}

// Share leaves jobs to the workers, each with its attempts afresh.
func Share(ctx context.Context, s *store.Store, jobs ...store.Job) error {
	if len(jobs) == 0 {
		return nil
	}
	client, err := newClient(s, river.Config{})
	if err != nil {
		return err
	}
	return enqueue(ctx, s, client, jobs, "", true)
}

// enqueue inserts the jobs that River lacks, in the shared queues or with a suffix to their
// names. With takeOver, it moves the others there too, and lets them start their attempts afresh.
func enqueue(ctx context.Context, s *store.Store, client *river.Client[*sql.Tx], jobs []store.Job, suffix string, takeOver bool) error {
	unique := river.UniqueOpts{ByArgs: true, ByState: []rivertype.JobState{
		rivertype.JobStateAvailable, rivertype.JobStatePending, rivertype.JobStateRetryable, rivertype.JobStateRunning, rivertype.JobStateScheduled,
	}}
	for chunk := range slices.Chunk(jobs, 500) {
		var params []river.InsertManyParams
		for i, job := range chunk {
			if r := ruleOf(job.Task); !slices.Contains(chunk[:i], job) {
				params = append(params, river.InsertManyParams{
					Args: args(job), InsertOpts: &river.InsertOpts{Queue: r.queue + suffix, Priority: r.priority, MaxAttempts: r.attempts, UniqueOpts: unique},
				})
			}
		}
		results, err := client.InsertMany(ctx, params)
		known := map[rule][]int64{}
		for _, result := range results {
			var job store.Job
			if takeOver && result.UniqueSkippedAsDuplicate && json.Unmarshal(result.Job.EncodedArgs, &job) == nil {
				known[ruleOf(job.Task)] = append(known[ruleOf(job.Task)], result.Job.ID)
			}
		}
		for r, ids := range known {
			err = cmp.Or(err, s.Assign(ctx, ids, r.queue+suffix, r.attempts))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
