package store

import (
	"cmp"
	"context"
	"time"
)

// AddLogin records a browser's login, and forgets those that have ended.
func (q Queries) AddLogin(ctx context.Context, hash string, expires time.Time) error {
	return cmp.Or(q.do(ctx, `DELETE FROM cm_logins WHERE expires < $1`, stamp(Now())),
		q.do(ctx, `INSERT INTO cm_logins (hash, expires) VALUES ($1, $2) ON CONFLICT DO NOTHING`, hash, stamp(expires)))
}

// LoggedIn reports whether a login holds.
func (q Queries) LoggedIn(ctx context.Context, hash string) (bool, error) {
	return selectValue[bool](ctx, q, `SELECT 1 FROM cm_logins WHERE hash = $1 AND expires > $2`, hash, stamp(Now()))
}

// DeleteLogin ends one.
func (q Queries) DeleteLogin(ctx context.Context, hash string) error {
	return q.do(ctx, `DELETE FROM cm_logins WHERE hash = $1`, hash)
}
