package store

import (
	"cmp"
	"context"
	"time"
)

// Credential is an owner's login link, or a token of the API.
type Credential struct {
	ID         int64
	Kind, Name string
	Scopes     []string
	Added      time.Time
}

func (q Queries) credentials(ctx context.Context, where string, args ...any) ([]Credential, error) {
	return selectAll(ctx, q, func(c *Credential) []any { return []any{&c.ID, &c.Kind, &c.Name, lines{&c.Scopes}, instant{&c.Added}} },
		`SELECT id, kind, name, scopes, added FROM cm_credentials WHERE `+where, args...)
}

// Credentials returns those of a kind, the oldest first.
func (q Queries) Credentials(ctx context.Context, kind string) ([]Credential, error) {
	return q.credentials(ctx, `kind = $1 ORDER BY id`, kind)
}

// CredentialWithHash looks one up by the hash of its secret.
func (q Queries) CredentialWithHash(ctx context.Context, kind, hash string) (Credential, bool, error) {
	return first(q.credentials(ctx, `hash = $1 AND kind = $2`, hash, kind))
}

// AddCredential reports false if the name is taken.
func (q Queries) AddCredential(ctx context.Context, c Credential, hash string) (added bool, err error) {
	if c.ID, err = q.nextID(ctx, "cm_credentials"); err != nil {
		return false, err
	}
	return q.exec(ctx, `INSERT INTO cm_credentials VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING`,
		c.ID, c.Kind, c.Name, hash, lines{&c.Scopes}, stamp(Now()))
}

// DeleteCredential ends the logins that were made with it too. It reports false if there is none.
func (q Queries) DeleteCredential(ctx context.Context, kind, name string) (found bool, err error) {
	if err := q.do(ctx, `DELETE FROM cm_logins WHERE owner IN (SELECT id FROM cm_credentials WHERE kind = $1 AND name = $2)`, kind, name); err != nil {
		return false, err
	}
	return q.exec(ctx, `DELETE FROM cm_credentials WHERE kind = $1 AND name = $2`, kind, name)
}

// AddOwnerLogin records the login of the owner whose secret has a hash. It reports false if there is none.
func (q Queries) AddOwnerLogin(ctx context.Context, secretHash, hash string, expires time.Time) (bool, error) {
	owner, found, err := q.CredentialWithHash(ctx, "owner", secretHash)
	if !found {
		return false, err
	}
	return true, cmp.Or(q.AddLogin(ctx, hash, expires), q.do(ctx, `UPDATE cm_logins SET owner = $1 WHERE hash = $2`, owner.ID, hash))
}

// LoggedInOwner looks up whose login holds.
func (q Queries) LoggedInOwner(ctx context.Context, hash string) (Credential, bool, error) {
	return first(q.credentials(ctx, `id IN (SELECT owner FROM cm_logins WHERE hash = $1 AND expires > $2)`, hash, stamp(Now())))
}
