package trace

import (
	"context"
	"fmt"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/index"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Master returns a cut's master as a local file. Its error names the title.
func (r Tracer) Master(ctx context.Context, cut store.Cut, depth blob.Depth) (blob.File, error) {
	f, err := r.Blobs.Local(ctx, cut.SHA256, cut.FileName, depth)
	if err != nil {
		title, _ := r.Store.Title(ctx, cut.Title)
		return f, fmt.Errorf("the master of %q: %w", title.Name, err)
	}
	return f, nil
}

// savingTimeout is how long a trace waits to store what it could work out again.
const savingTimeout = 5 * time.Second

// Index returns a cut's index. One that is missing, or of another version, is built
// from the master and stored.
func (r Tracer) Index(ctx context.Context, cut store.Cut) (*index.Index, error) {
	data, err := r.Store.Fingerprint(ctx, cut.ID)
	if err != nil {
		return nil, err
	}
	if stored, err := index.Parse(data); err == nil {
		return stored, nil
	}
	master, err := r.Master(ctx, cut, blob.Sampled)
	if err != nil {
		return nil, err
	}
	defer master.Release()
	built, err := index.Build(ctx, master.Path)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, savingTimeout)
	defer cancel()
	_ = r.Store.SetFingerprint(ctx, cut.ID, built.Bytes())
	return built, nil
}
