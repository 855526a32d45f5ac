package work

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// silenceLimit is how long a job may go without a beat before it is handed back. Less
// would repeat encodes after a short stall, and more would delay a batch's end.
const silenceLimit = 15 * time.Second

// supervise beats for this worker's jobs and hands back those of the dead, until the
// survey says that the work is over.
func (w *worker) supervise(ctx context.Context, watch *watcher, look survey) error {
	var away time.Time // since when the database has not answered
	for {
		began := time.Now()
		finished, err := w.round(ctx, watch, look)
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case err == nil && finished:
			return nil
		case err == nil && !away.IsZero():
			away = time.Time{}
			w.warn(w.Store.Name + " answers again")
		case err == nil:
		case w.suffix != "" && (errors.Is(err, store.ErrDiskFull) || !away.IsZero() && time.Since(away) > patience):
			return fmt.Errorf("%s: %w", w.Store.Name, err)
		case away.IsZero():
			away = time.Now()
			w.warn(fmt.Sprintf("%s: %v; trying again", w.Store.Name, err))
		}
		if err != nil || time.Since(began) > silenceLimit/3 {
			watch.seen = nil // nobody else could beat meanwhile, either
		}
		select {
		case <-ctx.Done():
		case <-w.wake:
		case <-time.After(tick):
		}
	}
}

func (w *worker) round(ctx context.Context, watch *watcher, look survey) (finished bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, queryTimeout)
	defer cancel()
	w.mu.Lock()
	running, follow := slices.Collect(maps.Keys(w.running)), slices.Clone(w.follow)
	w.mu.Unlock()
	for _, a := range running {
		if ours, err := w.Store.Beat(ctx, a.Attempt); err != nil {
			return false, err
		} else if !ours {
			a.abandon(errHandedOn)
		} else if waits, err := w.Store.SetProgress(ctx, a.job, math.Float64frombits(a.progress.Load())); err == nil && !waits {
			time.AfterFunc(stopTimeout, func() { a.abandon(errNotWanted) }) // it may be this attempt that has just finished it
		}
	}
	if err := cmp.Or(watch.handBack(ctx), enqueue(ctx, w.Store, w.client, follow, w.suffix, true)); err != nil {
		return false, err
	}
	w.mu.Lock()
	if w.follow = w.follow[len(follow):]; w.suffix != "" {
		w.own = append(w.own, follow...)
	}
	w.mu.Unlock()
	return look(ctx, w)
}

// watcher finds the jobs whose workers have died. It times their beats on its own clock,
// so the machines' clocks need not agree.
type watcher struct {
	*store.Store
	locks, scratch string
	seen           map[store.Attempt]time.Time // when each beat was first seen
}

// handBack is the one way in which a dead worker's job reaches another.
func (w *watcher) handBack(ctx context.Context) error {
	dead := deadWorkers(w.locks)
	attempts, err := w.Attempts(ctx)
	if err != nil {
		return err
	}
	seen := map[store.Attempt]time.Time{}
	for _, a := range attempts {
		if seen[a] = cmp.Or(w.seen[a], time.Now()); slices.Contains(dead, a.Worker) || time.Since(seen[a]) > silenceLimit {
			if err := w.HandBack(ctx, a); err != nil {
				return err
			}
		}
	}
	w.seen = seen
	for _, id := range dead {
		closeQueues(ctx, w.Store, id)
		_, _ = os.RemoveAll(filepath.Join(w.scratch, id)), os.Remove(filepath.Join(w.locks, id+lockEnding))
	}
	return nil
}

const lockEnding = ".lock"

// holdLock shows the other processes of this machine that a worker lives. The system frees
// the lock however the process ends, so they need not wait for silenceLimit. Where a
// folder has no locks, they do.
func holdLock(folder, id string) (unlock func(), err error) {
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(folder, id+lockEnding))
	if held, _ := lock.TryLock(); !held {
		_ = os.Remove(lock.Path())
	}
	// The file stays, so that the next worker clears up whatever this one could not.
	return func() { _ = lock.Unlock() }, nil
}

func deadWorkers(folder string) (ids []string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if id, ok := strings.CutSuffix(entry.Name(), lockEnding); ok && id != "" {
			lock := flock.New(filepath.Join(folder, entry.Name()), flock.SetFlag(os.O_RDWR))
			if free, _ := lock.TryLock(); free {
				ids = append(ids, id)
				_ = lock.Unlock()
			}
		}
	}
	return ids
}
