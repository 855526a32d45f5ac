package work

import (
	"cmp"
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/riverqueue/river"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

const (
	// tick is the time between a worker's heartbeats, and between its looks at the others'.
	tick = time.Second
	// patience is how long [Do] waits for a database that does not answer.
	patience = 30 * time.Second
	// queryTimeout ends a query on a connection that has silently died.
	queryTimeout = 20 * time.Second
	// stopTimeout is the time for handing jobs back after an interrupt.
	stopTimeout = 2 * time.Second
	// refillEvery is how often an idle worker looks for records that have lost their jobs.
	refillEvery = 3 * time.Second
)

// Config is what a worker needs. The callbacks may be nil, and are never called at once.
type Config struct {
	Store *store.Store
	// Tasks has those that this worker does. It takes no job from the queue of one that it lacks.
	Tasks map[store.Task]Task
	// Locks and Scratch are folders that the workers of a machine share.
	Locks, Scratch string
	// Encodes is how many files are made at once, and how many pieces. Zero chooses the
	// files by the number of cores, and makes one piece.
	Encodes int
	// Finished is told of each job that this worker has done, or given up.
	Finished func(Outcome)
	Warn     func(message string)
}

// Outcome is how a job ended.
type Outcome struct {
	store.Job
	Made string
	Err  error
	Took time.Duration
}

type worker struct {
	Config
	river.WorkerDefaults[args]
	id     string
	pieces int    // that it makes at once
	suffix string // of its queues' names; empty for the shared ones
	client *river.Client[*sql.Tx]
	stop   context.CancelCauseFunc
	wake   chan struct{} // a job has ended

	mu      sync.Mutex // guards these, and the callbacks
	running map[*attempt]bool
	lastJob time.Time   // when one last began or ended
	follow  []store.Job // that tasks have asked for, and are not yet queued
	own     []store.Job // of a call of Do
}

// Serve does the jobs that anyone asks for, until ctx ends. It outlasts a database that is
// away, and returns an error if this machine cannot do a job that it is given.
func Serve(ctx context.Context, c Config) error {
	var refilled time.Time
	return run(ctx, c, nil, func(ctx context.Context, w *worker) (bool, error) {
		var err error
		for queue, slots := range w.idleQueues() {
			err = cmp.Or(err, w.Store.Steal(ctx, queue, slots))
		}
		if time.Since(refilled) < refillEvery {
			return false, err
		}
		// A restore, a migration, a crash after a commit and damage that a server has found all leave such records.
		for _, r := range rules() {
			// Nothing else queues a webhook, so that does not wait until this worker is idle.
			if err == nil && w.Tasks[r.task] != nil && (w.idleQueues()[r.queue] > 0 || r.queue == hookQueue) {
				err = w.refill(ctx, r.task)
			}
		}
		refilled = time.Now()
		return false, err
	})
}

func (w *worker) refill(ctx context.Context, task store.Task) error {
	const most = 500 // the next look finds the rest
	wanted, err := w.Store.Wanted(ctx, task, most)
	jobs := make([]store.Job, len(wanted))
	for i, job := range wanted {
		jobs[i] = job.Job
	}
	return cmp.Or(err, enqueue(ctx, w.Store, w.client, jobs, "", false))
}

// Do returns once each job is done or has failed, here or on any worker. It does nobody
// else's: they wait in queues of its own, from which idle workers take them. progress
// is told how many jobs' worth of the work is done, and how much there is.
func Do(ctx context.Context, c Config, jobs []store.Job, progress func(done, total float64)) error {
	if left, err := unfinished(ctx, c.Store, jobs); len(left) == 0 {
		return err
	}
	return run(ctx, c, jobs, func(ctx context.Context, w *worker) (finished bool, err error) {
		w.mu.Lock()
		jobs, following := slices.Clone(w.own), len(w.follow) > 0
		w.mu.Unlock()
		left, err := unfinished(ctx, w.Store, jobs)
		if err != nil {
			return false, err
		}
		var undone, total float64
		var waiting []store.Job
		for _, job := range jobs {
			share, waits := left[job]
			if waits && len(waiting) < 4*w.Encodes {
				waiting = append(waiting, job)
			}
			if job.Task != store.BuildIndex { // it is quick beside the rest
				if total++; waits {
					undone += 1 - share
				}
			}
		}
		if len(w.idleQueues()) > 0 { // a worker may have taken one, and died
			err = errors.Join(enqueue(ctx, w.Store, w.client, waiting, w.suffix, false), w.reclaim(ctx, waiting))
		}
		w.mu.Lock()
		defer w.mu.Unlock()
		if progress != nil && total > 0 {
			progress(total-undone, total)
		}
		return len(left) == 0 && !following && len(w.running) == 0, err
	})
}

// reclaim moves those of some jobs that wait in a shared queue to this worker's own.
func (w *worker) reclaim(ctx context.Context, jobs []store.Job) (err error) {
	for _, job := range jobs {
		queue := ruleOf(job.Task).queue
		err = cmp.Or(err, w.Store.Reclaim(ctx, job, queue+w.suffix))
	}
	return err
}

// unfinished returns how far each of those jobs is whose record still waits.
func unfinished(ctx context.Context, s *store.Store, jobs []store.Job) (map[store.Job]float64, error) {
	ours, asked, left := map[store.Job]bool{}, map[store.Task]bool{}, map[store.Job]float64{}
	for _, job := range jobs {
		ours[job], asked[job.Task] = true, true
	}
	for task := range asked {
		wanted, err := s.Wanted(ctx, task, math.MaxInt32)
		if err != nil {
			return nil, err
		}
		for _, job := range wanted {
			if ours[job.Job] {
				left[job.Job] = job.Progress
			}
		}
	}
	return left, nil
}

// survey looks for work, and reports whether a worker's is over.
type survey func(context.Context, *worker) (finished bool, err error)

// run works queues of its own if it is given jobs, and else the shared ones.
func run(ctx context.Context, c Config, jobs []store.Job, look survey) error {
	// A piece runs 8 encoders for each rung. One at a time is also the most that a kill can lose.
	pieces := max(1, c.Encodes)
	if c.Encodes == 0 {
		// An encoder keeps about four cores busy. A second job fills the time in
		// which the first starts up, reads back and hashes.
		c.Encodes = max(2, runtime.GOMAXPROCS(0)/4)
	}
	w := &worker{Config: c, pieces: pieces, id: strings.ToLower(rand.Text()), wake: make(chan struct{}, 1), running: map[*attempt]bool{}, own: jobs, lastJob: time.Now()}
	if jobs != nil {
		w.suffix = "-" + w.id
	}
	ctx, w.stop = context.WithCancelCause(ctx)
	defer w.stop(nil)
	unlock, err := holdLock(c.Locks, w.id)
	if err != nil {
		return err
	}
	defer unlock()
	if err := w.connect(); err != nil {
		return err
	}
	watch := &watcher{Store: c.Store, locks: c.Locks, scratch: c.Scratch}
	if err := watch.handBack(ctx); err != nil {
		return fmt.Errorf("%s: %w", w.Store.Name, err)
	}
	defer w.shutDown(ctx)
	if err := enqueue(ctx, w.Store, w.client, jobs, w.suffix, true); err != nil {
		return err
	}
	if err := w.client.Start(ctx); err != nil {
		return err
	}
	return w.supervise(ctx, watch, look)
}

// slots returns how many jobs this worker takes at once, by shared queue.
func (w *worker) slots() map[string]int {
	slots := map[string]int{}
	for _, r := range rules() {
		if w.Tasks[r.task] == nil || w.suffix != "" && !slices.ContainsFunc(w.own, func(j store.Job) bool { return ruleOf(j.Task).queue == r.queue }) {
			continue
		}
		if slots[r.queue] = 1; r.queue == encodeQueue { // one trace keeps every core busy, and mail keeps to a rate
			slots[r.queue] = w.Encodes
		} else if r.queue == pieceQueue {
			slots[r.queue] = w.pieces
		}
	}
	return slots
}

// idleQueues returns the free slots of each queue that has had one for a while.
func (w *worker) idleQueues() map[string]int {
	w.mu.Lock()
	defer w.mu.Unlock()
	if time.Since(w.lastJob) < tick {
		return nil
	}
	free := w.slots()
	for a := range w.running {
		free[ruleOf(a.job.Task).queue]--
	}
	maps.DeleteFunc(free, func(_ string, slots int) bool { return slots <= 0 })
	return free
}

func (w *worker) connect() (err error) {
	workers, queues := river.NewWorkers(), map[string]river.QueueConfig{}
	river.AddWorker[args](workers, w)
	for queue, slots := range w.slots() {
		queues[queue+w.suffix] = river.QueueConfig{MaxWorkers: slots}
	}
	w.client, err = newClient(w.Store, river.Config{
		ID: w.id, Workers: workers, Queues: queues, JobTimeout: longestJob, FetchCooldown: 5 * time.Millisecond, FetchPollInterval: tick / 4,
	})
	return err
}

func (w *worker) shutDown(ctx context.Context) {
	w.stop(nil)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*stopTimeout)
	defer cancel()
	// What is left undone here is mended as a dead worker's.
	_ = w.client.StopAndCancel(ctx)
	if w.suffix != "" {
		closeQueues(ctx, w.Store, w.id)
	}
	_ = os.Remove(filepath.Join(w.Scratch, w.id)) // each attempt has removed its own
}

// closeQueues leaves the jobs in a worker's own queues to everyone.
func closeQueues(ctx context.Context, s *store.Store, worker string) {
	for _, queue := range []string{encodeQueue, pieceQueue, traceQueue, mailQueue} {
		_ = s.CloseQueue(ctx, queue+"-"+worker, queue) // or else idle workers take them from there
	}
}

func (w *worker) warn(message string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.Warn != nil {
		w.Warn(message)
	}
}
