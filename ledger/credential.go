package ledger

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/issue"
	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Role says what a [Credential] opens.
type Role string

// The roles.
const (
	OwnerRole Role = "owner" // the owner's pages
	TokenRole Role = "token" // the API
)

// Credential is a named secret, of which the ledger keeps only a hash.
type Credential struct {
	Role Role
	Name string
	// Scopes limit a token. The ledger gives them no meaning.
	Scopes []string
	Added  time.Time
}

// String returns what stands for it in the log, such as "token backend".
func (c Credential) String() string { return string(c.Role) + " " + c.Name }

func credentialOf(c store.Credential) Credential {
	return Credential{Role(c.Kind), c.Name, c.Scopes, c.Added}
}

// hashSecret needs no salt and no slowness, since a secret has 128 random bits.
func hashSecret(secret string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(secret))) }

// AddCredential returns its secret, which cannot be had again. Each role has names of its own.
func (l *Ledger) AddCredential(ctx context.Context, c Credential) (secret string, err error) {
	if c.Name, err = issue.CheckName(c.Name); err != nil {
		return "", err
	}
	secret = fmt.Sprintf("cyclemark_%s_%s", c.Role, strings.ToLower(rand.Text())) // so that a scanner can find one that has leaked
	if err := l.store.Record(ctx, func(q store.Queries) error {
		if added, err := q.AddCredential(ctx, store.Credential{Kind: string(c.Role), Name: c.Name, Scopes: c.Scopes}, hashSecret(secret)); !added {
			return cmp.Or(err, fmt.Errorf("the %s %q exists; revoke it first, or choose another name", c.Role, c.Name))
		}
		return q.Log(ctx, store.LogEntry{Action: "added", Subject: c.String()})
	}); err != nil {
		return "", err
	}
	return secret, nil
}

// Credentials returns those of a role, the oldest first.
func (l *Ledger) Credentials(ctx context.Context, role Role) (all []Credential, err error) {
	records, err := l.store.Credentials(ctx, string(role))
	for _, c := range records {
		all = append(all, credentialOf(c))
	}
	return all, err
}

// RevokeCredential ends one at once, on every server, with every login that was made with it.
func (l *Ledger) RevokeCredential(ctx context.Context, role Role, name string) error {
	c := Credential{Role: role, Name: people.Tidy(name)}
	return l.store.Record(ctx, func(q store.Queries) error {
		if found, err := q.DeleteCredential(ctx, string(role), c.Name); !found {
			return cmp.Or(err, fmt.Errorf("the %s %q: %w", role, name, ErrNotFound))
		}
		return q.Log(ctx, store.LogEntry{Action: "revoked", Subject: c.String()})
	})
}

// CheckToken fails with [ErrNotFound] for a secret that is no token's.
func (l *Ledger) CheckToken(ctx context.Context, secret string) (Credential, error) {
	c, found, err := l.store.CredentialWithHash(ctx, string(TokenRole), hashSecret(secret))
	if !found {
		return Credential{}, cmp.Or(err, fmt.Errorf("the token: %w", ErrNotFound))
	}
	return credentialOf(c), nil
}

// AddOwnerLogin is [Ledger.AddLogin] for the owner who has a secret. It fails with [ErrNotFound] if none has.
func (l *Ledger) AddOwnerLogin(ctx context.Context, secret, hash string, expires time.Time) error {
	unknown := fmt.Errorf("the owner: %w", ErrNotFound)
	if _, found, err := l.store.CredentialWithHash(ctx, string(OwnerRole), hashSecret(secret)); !found { // a guess holds up no writer
		return cmp.Or(err, unknown)
	}
	return l.store.Record(ctx, func(q store.Queries) error {
		found, err := q.AddOwnerLogin(ctx, hashSecret(secret), hash, expires)
		if !found {
			return cmp.Or(err, unknown)
		}
		return err
	})
}

// LoggedInOwner returns whose login holds, and false if it is no owner's.
func (l *Ledger) LoggedInOwner(ctx context.Context, hash string) (Credential, bool, error) {
	c, found, err := l.store.LoggedInOwner(ctx, hash)
	return credentialOf(c), found, err
}

// ID tells one ledger from another. It is the same on all of a ledger's machines, and is no secret.
func (l *Ledger) ID() string {
	id := l.key.Derive("ledger/id")
	return fmt.Sprintf("%x", id[:4])
}
