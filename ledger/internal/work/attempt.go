package work

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/riverqueue/river"

	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/media"
)

var (
	errDied      = errors.New("the process that was working on it died, several times in a row")
	errHandedOn  = errors.New("another worker has taken the job over")
	errNotWanted = errors.New("the job is no longer wanted")
)

// attempt is one run of a job on this worker.
type attempt struct {
	store.Attempt
	job      store.Job
	progress atomic.Uint64 // a float64's bits
	abandon  context.CancelCauseFunc
}

// Timeout implements [river.Worker].
func (w *worker) Timeout(job *river.Job[args]) time.Duration { return ruleOf(job.Args.Task).timeout }

// NextRetry waits 2 s and then 4 s, and four times as long after each later failure, for
// a mail server that asks to be tried later.
func (w *worker) NextRetry(job *river.Job[args]) time.Time {
	used := ruleOf(job.Args.Task).attempts - (job.MaxAttempts - job.Attempt)
	return time.Now().Add(time.Duration(max(2, math.Pow(4, float64(used-1)))) * time.Second)
}

// Work implements [river.Worker].
func (w *worker) Work(ctx context.Context, job *river.Job[args]) error {
	work, abandon := context.WithCancelCause(ctx)
	defer abandon(nil)
	a := &attempt{Attempt: store.Attempt{Job: job.ID, Number: job.Attempt}, job: store.Job(job.Args), abandon: abandon}
	defer w.occupy(a)()
	outcome, began := Outcome{Job: a.job, Err: failed(errDied)}, time.Now()
	if job.Attempt <= job.MaxAttempts { // a job that kills whoever tries it must end
		outcome.Made, outcome.Err = w.try(work, a)
	}
	outcome.Took = time.Since(began)

	final, isFinal := errors.AsType[*Final](outcome.Err)
	unfit := errors.Is(outcome.Err, ErrUnfit) || errors.Is(outcome.Err, media.ErrNoFFmpeg)
	switch cause := context.Cause(work); {
	case outcome.Err == nil:
		w.finished(outcome)
		return nil
	case errors.Is(cause, errNotWanted):
		return nil
	case cause != nil && !errors.Is(cause, context.DeadlineExceeded), errors.Is(outcome.Err, errLater):
		return river.JobSnooze(0) // which costs no attempt
	case unfit && w.suffix == "" && job.Attempt < job.MaxAttempts:
		w.stop(outcome.Err)
		return errors.New(ErrUnfit.Error()) // what River keeps of an error is beyond an erasure's reach
	case !isFinal && !unfit && job.Attempt < job.MaxAttempts:
		w.warn(outcome.Err.Error() + "; it will be tried again")
		return errors.New("it will be tried again")
	case !isFinal:
		final = &Final{store.Failed, outcome.Err}
	}
	if err := persist(context.WithoutCancel(ctx), patience, func(ctx context.Context) error {
		return w.Store.Update(ctx, func(q store.Queries) error { return q.End(ctx, a.job, final.State, final.Error()) })
	}); err != nil {
		return errors.New("its failure could not be recorded")
	}
	if w.finished(outcome); unfit && w.suffix == "" {
		w.stop(outcome.Err)
	}
	return river.JobCancel(errors.New("it has failed, and its record says why"))
}

func (w *worker) try(ctx context.Context, a *attempt) (made string, err error) {
	defer crash.Catch(func(cause error) { err = failed(cause) })
	task := w.Tasks[a.job.Task]
	if task == nil {
		return "", fmt.Errorf("%w: it does not know the task %q", ErrUnfit, a.job.Task)
	}
	scratch := filepath.Join(w.Scratch, w.id, fmt.Sprint(a.Job, "-", a.Number))
	if err := os.MkdirAll(scratch, 0o700); err != nil {
		return "", err
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // a dead worker's is removed by the next
	return task(ctx, &Run{
		ID: a.job.ID, Scratch: scratch, Warn: w.warn,
		Progress: func(share float64) { a.progress.Store(math.Float64bits(min(max(share, 0), 0.99))) },
		Follow: func(jobs ...store.Job) {
			w.mu.Lock()
			defer w.mu.Unlock()
			w.follow = append(w.follow, jobs...)
		},
	})
}

// occupy counts an attempt as running, until the function that it returns is called.
func (w *worker) occupy(a *attempt) (leave func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.running[a], w.lastJob = true, time.Now()
	return func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		delete(w.running, a)
		w.lastJob = time.Now()
		select {
		case w.wake <- struct{}{}:
		default:
		}
	}
}

func (w *worker) finished(o Outcome) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.Finished != nil && (o.Made != "" || o.Err != nil) {
		w.Finished(o)
	}
}

// longestOutage is how long a finished encode waits for the database or the bucket.
const longestOutage = 10 * time.Minute

// persist repeats a query for so long, until the database answers.
func persist(ctx context.Context, limit time.Duration, query func(context.Context) error) error {
	for deadline := time.Now().Add(limit); ; {
		once, cancel := context.WithTimeout(ctx, queryTimeout)
		err := query(once)
		if cancel(); err == nil || errors.Is(err, store.ErrDiskFull) || time.Now().After(deadline) {
			return err
		}
		select {
		case <-ctx.Done():
			return errors.Join(ctx.Err(), err)
		case <-time.After(tick / 2):
		}
	}
}

// record commits a job's result. It outlasts an outage, which so costs no encode.
func record(ctx context.Context, s *store.Store, change func(context.Context, store.Queries) error) error {
	return persist(ctx, longestOutage, func(ctx context.Context) error {
		return s.Update(ctx, func(q store.Queries) error { return change(ctx, q) })
	})
}

// errLater hands a job back at no cost to its attempts.
var errLater = errors.New("it is left for later, or for another worker")

// pause waits for a second at most, and then lets a more urgent job go first, such as a code.
func pause(ctx context.Context, wait time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(min(wait, time.Second)):
	}
	return errLater
}
