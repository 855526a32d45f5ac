package jobs

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// leaseTime is how long a worker may be silent before its files go to others.
// Less would repeat encodes after a short stall, and more would delay a batch's end.
const leaseTime = 15 * time.Second

// supervise keeps this worker's leases, takes over those of the dead, and
// replaces lost jobs, until the survey says that the work is over.
func (w *worker) supervise(ctx context.Context, watch *watcher, look survey) error {
	var away time.Time // since when the database has not answered
	for {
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
		case away.IsZero():
			away = time.Now()
			w.warn(fmt.Sprintf("%s: %v; trying again", w.Store.Name, err))
		case w.queue != sharedQueue && time.Since(away) > patience:
			return fmt.Errorf("%s: %w", w.Store.Name, err)
		}
		if err != nil {
			watch.seen = nil // nobody could renew a lease meanwhile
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
	running := slices.Collect(maps.Keys(w.running))
	starved := w.busy < w.Jobs && time.Since(w.lastJob) > 2*tick
	w.mu.Unlock()
	for _, a := range running {
		if err := w.Store.Renew(ctx, a.lease, float64(a.percent.Load())/100); errors.Is(err, store.ErrLost) {
			a.abandon(err)
		} else if err != nil {
			return false, err
		}
	}
	rescued, err := watch.rescue(ctx)
	if err != nil {
		return false, err
	}
	waiting, finished, err := look(ctx, w)
	if err == nil && (starved || rescued) {
		err = enqueue(ctx, w.client, w.queue, waiting)
	}
	return finished, err
}

// watcher finds the workers that have died. It times their heartbeats on its own
// clock, so the machines' clocks need not agree.
type watcher struct {
	*worker
	seen map[store.Lease]time.Time // when each heartbeat was first seen
}

// rescue ends the leases of dead workers, and reports whether there were any.
func (w *watcher) rescue(ctx context.Context) (rescued bool, err error) {
	dead := deadWorkers(w.Locks)
	leases, err := w.Store.Leases(ctx)
	if err != nil {
		return false, err
	}
	seen := map[store.Lease]time.Time{}
	for _, l := range leases {
		if seen[l] = w.seen[l]; seen[l].IsZero() {
			seen[l] = time.Now()
		}
		if !slices.Contains(dead, l.Worker) && time.Since(seen[l]) < leaseTime {
			continue
		}
		if err := w.Store.SetBack(ctx, l, "the process that was making it died"); err != nil && !errors.Is(err, store.ErrLost) {
			return false, err
		}
		rescued = true
	}
	w.seen = seen
	for _, id := range dead {
		if err := w.Store.DropQueue(ctx, id); err != nil {
			return false, err
		}
		_ = os.Remove(filepath.Join(w.Locks, id+lockEnding))
	}
	return rescued, nil
}

// Rescue hands back the files of this machine's dead workers.
func Rescue(ctx context.Context, c Config) error {
	_, err := (&watcher{worker: &worker{Config: c}}).rescue(ctx)
	return err
}

const lockEnding = ".lock"

// holdLock shows the other processes of this machine that a worker lives. The
// system frees the lock however the process ends, so they need not wait for
// leaseTime. Where a folder has no locks, they do.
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
		if id, ok := strings.CutSuffix(entry.Name(), lockEnding); ok {
			lock := flock.New(filepath.Join(folder, entry.Name()), flock.SetFlag(os.O_RDWR))
			if free, _ := lock.TryLock(); free {
				ids = append(ids, id)
				_ = lock.Unlock()
			}
		}
	}
	return ids
}
