package ledger

import (
	"context"
	"errors"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/blob/bucket"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Storage returns the folder or the bucket that has the ledger's masters, streams and leaks.
func (l *Ledger) Storage() string { return l.blobs.Backend.String() }

// tendStorage drops the parts of a bucket's uploads that were cut short, which are paid for
// until then. It returns when ctx ends, or with an error once the storage has moved.
func (l *Ledger) tendStorage(ctx context.Context) error {
	const look, abandoned = 2 * time.Second, 24 * time.Hour
	var swept time.Time
	for {
		if b, ok := l.blobs.Backend.(*bucket.Bucket); ok && time.Since(swept) > abandoned {
			swept = time.Now()
			_ = b.AbortStale(ctx, swept.Add(-abandoned)) // the next sweep finds them
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(look):
		}
		if err := l.store.CheckStorage(ctx); errors.Is(err, store.ErrMoved) {
			return err
		}
	}
}
