package ledger

import (
	"context"
	"time"
)

// AddLogin records that a browser is logged in to the owner's pages, for every server of the
// ledger. hash stands for its cookie, and must not give that away.
func (l *Ledger) AddLogin(ctx context.Context, hash string, expires time.Time) error {
	return l.store.AddLogin(ctx, hash, expires)
}

// LoggedIn reports whether a login holds.
func (l *Ledger) LoggedIn(ctx context.Context, hash string) (bool, error) {
	return l.store.LoggedIn(ctx, hash)
}

// EndLogin ends one, on every server.
func (l *Ledger) EndLogin(ctx context.Context, hash string) error {
	return l.store.DeleteLogin(ctx, hash)
}
