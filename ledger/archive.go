package ledger

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"strings"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Archive ends a title's links, and deletes from the ledger's storage what can be made again:
// its streams and its files. Its masters and its records stay, so it still traces.
func (l *Ledger) Archive(ctx context.Context, title string) error {
	released, err := l.release(ctx, func(q store.Queries) ([]string, error) {
		t, err := titleNamed(ctx, q, title)
		if err != nil {
			return nil, err
		}
		t.Archived = cmp.Or(t.Archived, store.Now())
		return q.ArchiveTitle(ctx, t)
	})
	for _, b := range released { // the first format kept its variants beside the storage
		for _, path := range b.Places {
			if strings.HasPrefix(path, l.folder.Path("streams")+string(filepath.Separator)) {
				_, _ = os.Remove(path), os.Remove(filepath.Dir(path))
			}
		}
	}
	return err
}

// Unarchive lets a title's links work again, and makes again what was deleted of its current
// cut. Of the options it uses Detach and the callbacks.
func (l *Ledger) Unarchive(ctx context.Context, title string, o IssueOptions) error {
	t, err := titleNamed(ctx, l.store.Queries, title)
	if err != nil {
		return err
	}
	receipt, err := l.issuer().Unarchive(ctx, t)
	if err != nil {
		return err
	}
	return l.fulfil(ctx, receipt, o)
}
