package jobs

import (
	"context"
	"crypto/rand"
	"database/sql"
	"log/slog"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/riverqueue/river"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
)

const (
	// tick is the time between a worker's heartbeats, and between its looks at the others'.
	tick = time.Second
	// patience is how long [Make] waits for a database that does not answer.
	patience = 30 * time.Second
	// queryTimeout ends a query on a connection that has silently died.
	queryTimeout = 20 * time.Second
	// stopTimeout is the time for handing files back after an interrupt.
	stopTimeout = 2 * time.Second
)

// Config is what a worker needs. The callbacks may be nil, and are never called at once.
type Config struct {
	Store   *store.Store
	Key     mark.Key
	Masters *Masters
	// Locks is a folder in which each worker holds a lock while it lives.
	Locks string
	// Jobs is how many files are made at once. Zero chooses by the number of cores.
	Jobs int
	// Finished is given each file that this worker has made, or failed to.
	Finished func(store.File)
	Warn     func(message string)
}

type worker struct {
	Config
	id, queue string
	client    *river.Client[*sql.Tx]
	stop      context.CancelCauseFunc
	wake      chan struct{} // a job has ended

	mu      sync.Mutex // guards these, and the callbacks
	running map[*attempt]bool
	busy    int       // jobs that are running
	lastJob time.Time // when one last began or ended
}

// Work makes the files that anyone asks for, until ctx ends. It outlasts a
// database that is away, and returns an error if this machine cannot make a file
// that it is given.
func Work(ctx context.Context, c Config) error {
	return run(ctx, c, nil, func(ctx context.Context, w *worker) ([]int64, bool, error) {
		waiting, err := w.Store.Waiting(ctx, w.Jobs)
		return waiting, false, err
	})
}

// Make returns once each of the files is made or has failed, here or on any
// worker. progress is told how many files' worth of work is done.
func Make(ctx context.Context, c Config, files []int64, progress func(done float64)) error {
	return run(ctx, c, files, func(ctx context.Context, w *worker) (waiting []int64, finished bool, err error) {
		unfinished, err := w.Store.Unfinished(ctx)
		if err != nil {
			return nil, false, err
		}
		leases, err := w.Store.Leases(ctx)
		var left float64
		for _, id := range files {
			if part, ok := unfinished[id]; ok {
				left += 1 - part
				if len(waiting) < w.Jobs && !slices.ContainsFunc(leases, func(l store.Lease) bool { return l.File == id }) {
					waiting = append(waiting, id)
				}
			}
		}
		w.mu.Lock()
		defer w.mu.Unlock()
		progress(float64(len(files)) - left)
		return waiting, left == 0, err
	})
}

// survey returns some of the files that wait for this worker, and whether its work is over.
type survey func(context.Context, *worker) (waiting []int64, finished bool, err error)

// run works a queue of its own if it is given files, and else the shared one.
func run(ctx context.Context, c Config, files []int64, look survey) error {
	if c.Jobs == 0 {
		// An encoder keeps about four cores busy. A second job fills the time in
		// which the first starts up, reads back and hashes.
		c.Jobs = max(2, runtime.GOMAXPROCS(0)/4)
	}
	w := &worker{
		Config: c, id: strings.ToLower(rand.Text()), queue: sharedQueue,
		wake: make(chan struct{}, 1), running: map[*attempt]bool{}, lastJob: time.Now(),
	}
	if files != nil {
		w.queue = w.id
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
	watch := &watcher{worker: w}
	if _, err := watch.rescue(ctx); err != nil { // before the queue, to keep the list's order
		return err
	}
	defer w.shutDown(ctx)
	if err := enqueue(ctx, w.client, w.queue, files); err != nil {
		return err
	}
	if err := w.client.Start(ctx); err != nil {
		return err
	}
	return w.supervise(ctx, watch, look)
}

func (w *worker) connect() (err error) {
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(func(ctx context.Context, job *river.Job[fileArgs]) error {
		defer w.occupy()()
		return w.workFile(ctx, job.Args.File)
	}))
	river.AddWorker(workers, river.WorkFunc(func(ctx context.Context, job *river.Job[indexArgs]) error {
		defer w.occupy()()
		title, err := w.Store.Title(ctx, job.Args.Title)
		if err == nil {
			_, err = w.Masters.Index(ctx, w.Store, title)
		}
		return err
	}))
	w.client, err = river.NewClient(w.Store.Driver(), &river.Config{
		ID: w.id, Workers: workers, Queues: map[string]river.QueueConfig{w.queue: {MaxWorkers: w.Jobs}},
		JobTimeout: -1, FetchCooldown: 5 * time.Millisecond, FetchPollInterval: tick / 4, PollOnly: true,
		LeaderElectionDisabled: w.queue != sharedQueue, // the leader only cleans up, as shutDown does
		Logger:                 slog.New(slog.DiscardHandler),
	})
	return err
}

func (w *worker) shutDown(ctx context.Context) {
	w.stop(nil)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*stopTimeout)
	defer cancel()
	// What is left undone here is mended as a dead worker's.
	_ = w.client.StopAndCancel(ctx)
	_ = w.Store.DropQueue(ctx, w.id)
}

// occupy counts a job as running, until the function that it returns is called.
func (w *worker) occupy() (leave func()) {
	count := func(change int) {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.busy, w.lastJob = w.busy+change, time.Now()
	}
	count(1)
	return func() {
		count(-1)
		select {
		case w.wake <- struct{}{}:
		default:
		}
	}
}

func (w *worker) warn(message string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.Warn != nil {
		w.Warn(message)
	}
}
