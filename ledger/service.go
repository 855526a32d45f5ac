package ledger

import (
	"context"
	"errors"
	"net"
	"slices"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/media"
)

// What a server needs of the ledger, beyond what a command does.

// WithIdempotencyKey returns a context in which [Ledger.StartTrace], [Ledger.TraceAgain] and
// [Ledger.Send] may be repeated for a week, and make nothing twice. Each actor has keys of its
// own. A key that comes again with another request is refused, and an empty one is none.
func WithIdempotencyKey(ctx context.Context, key string) context.Context {
	return store.WithIdempotencyKey(ctx, key)
}

// IsFault reports whether an error lies with the database, the storage or the machine, and not
// with what was asked. The same call may then work later.
func (l *Ledger) IsFault(ctx context.Context, err error) bool {
	_, network := errors.AsType[net.Error](err) // a timeout and a system call's error are such too
	return network || store.IsFault(err) || errors.Is(err, media.ErrNoFFmpeg) || l.Ping(ctx) != nil
}

// JobCount is how many jobs of one kind are in a state, on all of a ledger's machines.
type JobCount struct {
	// Kind is "file", "piece", "upload", "trace", "mail" or "webhook".
	Kind  string
	State State
	Count int
}

// JobCounts counts the jobs whose results are kept. It has every kind in every state.
func (l *Ledger) JobCounts(ctx context.Context) (all []JobCount, err error) {
	records, err := l.store.JobCounts(ctx)
	for _, task := range store.CountedTasks() {
		for _, state := range []store.State{store.Waiting, store.Made, store.Failed, store.Unmarkable} {
			t := JobCount{Kind: string(task), State: stateOf(state)}
			if at := slices.IndexFunc(records, func(r store.JobCount) bool { return r.Task == task && r.State == state }); at >= 0 {
				t.Count = records[at].Count
			}
			all = append(all, t)
		}
	}
	return all, err
}
