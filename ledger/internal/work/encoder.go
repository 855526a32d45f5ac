package work

import (
	"context"
	"errors"
	"fmt"

	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/trace"
	"github.com/cyclemark/cyclemark/mark"
)

// Encoder has the tasks that make something of a master.
type Encoder struct {
	Store *store.Store
	Blobs *blob.Store
	Key   mark.Key
}

// reworded is an error whose text names no temporary file.
type reworded struct {
	error
	text string
}

func (r *reworded) Error() string { return r.text }
func (r *reworded) Unwrap() error { return r.error }

func holdsForAnyID(err error) bool {
	return errors.Is(err, embed.ErrTooShort) || errors.Is(err, embed.ErrNoCarrier) || errors.Is(err, embed.ErrAlreadyMarked)
}

// fromMaster calls encode with a file that holds a cut's master from before until after.
// The same master and settings would fail in the same way again, so encode's error is final.
func (e Encoder) fromMaster(ctx context.Context, cut store.Cut, encode func(master string) error) error {
	master, err := trace.Tracer(e).Master(ctx, cut, blob.Whole)
	if _, damaged := errors.AsType[*blob.Damage](err); damaged {
		return fmt.Errorf("%w: %w", ErrUnfit, err)
	} else if err != nil {
		return err
	}
	defer master.Release()
	err = encode(master.Path)
	if changed := master.Check(context.WithoutCancel(ctx)); changed != nil {
		return fmt.Errorf("%w: the master %w", ErrUnfit, changed)
	} else if err == nil {
		return nil
	}
	if err = (&reworded{err, master.Plain(err.Error())}); holdsForAnyID(err) || errors.Is(err, embed.ErrUnreadable) {
		return &Final{store.Unmarkable, err}
	}
	return failed(err)
}

// commit records a result, and deletes the blobs that change returns, unless a record needs them.
func (e Encoder) commit(ctx context.Context, change func(context.Context, store.Queries) (hashes []string, err error)) error {
	var released []blob.Blob
	err := record(ctx, e.Store, func(ctx context.Context, q store.Queries) error {
		hashes, err := change(ctx, q)
		if err == nil {
			released, err = q.ReleaseBlobs(ctx, hashes)
		}
		return err
	})
	if err == nil {
		_ = e.Blobs.Delete(ctx, released) // at worst it takes room
	}
	return err
}

// BuildIndex is the [Task] of a cut's index.
func (e Encoder) BuildIndex(ctx context.Context, run *Run) (made string, err error) {
	cut, err := e.Store.Cut(ctx, run.ID)
	if err != nil {
		return "", err
	}
	built, err := trace.Tracer(e).Index(ctx, cut)
	if err != nil {
		if ctx.Err() == nil {
			run.Warn("the title could not be indexed, so a trace may need its name: " + err.Error())
		}
		return "", failed(err)
	}
	_, _ = trace.Tracer(e).Poster(ctx, cut) // while the master is at hand; a title does without one
	return "", persist(ctx, patience, func(ctx context.Context) error {
		if stored, err := e.Store.Fingerprint(ctx, cut.ID); err != nil || stored != nil {
			return err
		}
		return e.Store.SetFingerprint(ctx, cut.ID, built.Bytes())
	})
}
