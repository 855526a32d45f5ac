package jobs

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/media"
)

// ErrUnfit means that this machine cannot make a file that another might.
var ErrUnfit = errors.New("this machine cannot make the copies")

// attempt is the making of one file under one lease.
type attempt struct {
	*worker
	lease   store.Lease
	file    store.File
	percent atomic.Int32 // below 100
	abandon context.CancelCauseFunc
}

func (w *worker) workFile(ctx context.Context, id int64) error {
	a := &attempt{worker: w}
	if err := persist(ctx, func(ctx context.Context) (err error) {
		a.lease, a.file, err = w.Store.Claim(ctx, id, w.id)
		return err
	}); errors.Is(err, store.ErrLost) {
		return nil
	} else if err != nil {
		return err
	}
	work, abandon := context.WithCancelCause(ctx)
	defer abandon(nil)
	a.abandon = abandon
	w.mu.Lock()
	w.running[a] = true
	w.mu.Unlock()
	defer func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		delete(w.running, a)
	}()

	err := a.produce(work)
	if errors.Is(context.Cause(work), store.ErrLost) || errors.Is(err, store.ErrLost) {
		return nil
	}
	return a.conclude(ctx, err)
}

// conclude ends the lease as the outcome asks.
func (a *attempt) conclude(ctx context.Context, outcome error) error {
	if outcome != nil {
		a.file.Error = strings.ToValidUTF8(strings.ReplaceAll(outcome.Error(), a.staged(), a.file.Path()), "?")
	}
	end := func(ctx context.Context) error { return a.Store.End(ctx, a.lease, a.file.State, a.file.Error) }
	switch {
	case outcome == nil:
		a.file.State, a.file.Error = store.Made, ""
		end = func(ctx context.Context) error { return a.Store.Finish(ctx, a.lease) }
	case ctx.Err() != nil:
		a.file.State, a.file.Error = store.Waiting, ""
	case errors.Is(outcome, ErrUnfit), errors.Is(outcome, media.ErrNoFFmpeg):
		defer a.stop(outcome)
		host, _ := os.Hostname()
		a.file.State = store.Waiting
		end = func(ctx context.Context) error { return a.Store.SetBack(ctx, a.lease, host+": "+a.file.Error) }
	case errors.Is(outcome, embed.ErrTooShort), errors.Is(outcome, embed.ErrNoCarrier), errors.Is(outcome, embed.ErrAlreadyMarked):
		// These hold for any ID, so the rest of the batch is spared its encodes.
		_ = a.Store.GiveUpLike(ctx, a.file, a.file.Error) // or else each finds out for itself
		a.file.State = store.Unmarkable
	case errors.Is(outcome, embed.ErrUnreadable):
		a.file.State = store.Unmarkable
	default:
		a.file.State = store.Failed
	}

	grace, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(stopTimeout, cancel) })()
	if err := persist(grace, end); err != nil {
		return err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.Finished != nil && a.file.State != store.Waiting {
		a.Finished(a.file)
	}
	return nil
}

// persist repeats a query until the database answers, so that an outage costs no encode.
func persist(ctx context.Context, query func(context.Context) error) error {
	for {
		once, cancel := context.WithTimeout(ctx, queryTimeout)
		err := query(once)
		cancel()
		if err == nil || errors.Is(err, store.ErrLost) {
			return err
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("%w: %w", ctx.Err(), err)
		case <-time.After(tick / 2):
		}
	}
}
