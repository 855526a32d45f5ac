package store

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"time"
)

// ErrKeyReused means that an idempotency key came again with another request.
var ErrKeyReused = errors.New("the idempotency key was used before, for another request")

// requestTime is how long a request is remembered.
const requestTime = 7 * 24 * time.Hour

type idempotencyKey struct{}

// WithIdempotencyKey returns a context for [Queries.Once].
func WithIdempotencyKey(ctx context.Context, key string) context.Context {
	return context.WithValue(ctx, idempotencyKey{}, key)
}

// Once records a request's result under the context's actor and idempotency key, if it has one.
// If that was done before, it returns the earlier result, and the caller is to change nothing.
func (q Queries) Once(ctx context.Context, request, result string) (earlier string, err error) {
	key, _ := ctx.Value(idempotencyKey{}).(string)
	if key == "" {
		return "", nil
	}
	// Either may hold a name, which an erasure would not find here.
	key, request = fmt.Sprintf("%x", sha256.Sum256([]byte(Actor(ctx)+"\n"+key))), fmt.Sprintf("%x", sha256.Sum256([]byte(key+"\n"+request)))
	if err := q.do(ctx, `DELETE FROM cm_requests WHERE added < $1`, stamp(Now().Add(-requestTime))); err != nil {
		return "", err
	}
	known, found, err := first(selectAll(ctx, q, func(row *[2]string) []any { return []any{&row[0], &row[1]} },
		`SELECT request, result FROM cm_requests WHERE key = $1`, key))
	switch {
	case !found:
		return "", cmp.Or(err, q.insert(ctx, `cm_requests`, []any{key, request, result, stamp(Now())}))
	case known[0] != request:
		return "", ErrKeyReused
	}
	return known[1], nil
}
