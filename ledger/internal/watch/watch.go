// Package watch finds what a recipient's link leads to, applies its policy, serves it, and
// notes what was fetched. It asks for no job: damage that it finds goes into the records,
// where workers look.
package watch

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/singleflight"
	"golang.org/x/time/rate"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
)

// Why a link gives nothing.
var (
	ErrUnknown    = errors.New("it is not in this ledger")
	ErrNotReady   = errors.New("the link's copy is not ready")
	ErrUnverified = errors.New("the link needs a code that was mailed to its person")
	ErrNoDownload = errors.New("the link allows no download")
)

const (
	// staleAfter is how long a server goes on without asking whether the ledger has
	// changed. With the same again in a download, a revocation takes under a second.
	staleAfter = 300 * time.Millisecond
	// answerWithin is how long viewers wait for PostgreSQL. SQLite's readers wait for nothing.
	answerWithin = 2 * time.Second
	// These bound the memory. A link that is forgotten costs a few queries.
	maxLinks, maxStreams = 10_000, 64
	// A link's requests are slowed to this rate, which is some 200 times a player's.
	requestsASecond, requestBurst = 300, 600
)

// Links is safe for concurrent use.
type Links struct {
	Tokens
	Collections Tokens
	store       *store.Store
	blobs       *blob.Store
	key         mark.Key
	addresses   addresses

	checked atomic.Pointer[check]
	asking  singleflight.Group
	links   *lru.Cache[string, *Link] // by ID
	titles  *lru.Cache[int64, *title]
	streams *lru.Cache[edition, *opened]
	notes   *notebook
	buffers sync.Pool
	crowd   crowd
}

// check is the last answer to whether the ledger has changed.
type check struct {
	at       time.Time
	revision int64
	err      error
}

// New returns the links of a ledger. They must be closed.
func New(records *store.Store, blobs *blob.Store, key mark.Key) *Links {
	ls := &Links{Tokens: NewTokens(key), Collections: NewCollectionTokens(key), store: records, blobs: blobs, key: key, notes: newNotebook(records)}
	ls.crowd, ls.addresses = newCrowd(), newAddresses(key)
	ls.buffers.New = func() any { return new(copyBuffer) }
	ls.links, _ = lru.New[string, *Link](maxLinks) // it fails only for no room at all
	ls.titles, _ = lru.New[int64, *title](maxLinks)
	ls.streams, _ = lru.New[edition, *opened](maxStreams)
	return ls
}

// Close records what was fetched.
func (ls *Links) Close() { ls.notes.close() }

// Link is a copy, with what it may give. It does not change.
type Link struct {
	Copy  store.Copy
	Title store.Title
	Rules store.Rules
	// Cut is the latest of which the copy has a stream or a file; or the current one, if it has none.
	Cut store.Cut
	// Sender lacks its logo's bytes.
	Sender store.Sender

	stream   *opened    // nil if it has none
	file     store.File // the zero value if it has none
	devices  []string   // of its person, if it needs verifying
	revision int64
	*usage
}

// usage outlives the changes of a link.
type usage struct {
	limiter *rate.Limiter
	opened  atomic.Int64 // Unix seconds
}

// Ended returns why the link no longer works, or nil.
func (k *Link) Ended() error { return k.Copy.Ended(k.Title) }

// Usable returns why a browser with these secrets may not have the link now, or nil.
func (ls *Links) Usable(k *Link, secrets []string) error {
	switch {
	case k.Ended() != nil:
		return k.Ended()
	case k.Rules.Verify && ls.device(k, secrets) == "":
		return ErrUnverified
	case k.stream == nil && k.file.ID == 0:
		return ErrNotReady
	}
	return nil
}

// Find returns a link, usable or not, once its rate allows another request.
func (ls *Links) Find(ctx context.Context, token string) (*Link, error) {
	id, ok := ls.ID(token)
	if !ok {
		return nil, ErrUnknown
	}
	link, err := ls.LookUp(ctx, id)
	if err != nil {
		return nil, err
	}
	return link, link.limiter.Wait(ctx)
}

// LookUp remembers links that have ended too, so that their holders cannot load the database.
func (ls *Links) LookUp(ctx context.Context, id string) (*Link, error) {
	revision, err := ls.revision()
	if err != nil {
		return nil, err
	}
	old, known := ls.links.Get(id)
	if known && old.revision == revision {
		return old, nil
	}
	ctx, cancel := ls.bounded(ctx, 3*answerWithin)
	defer cancel()
	link, err := ls.load(ctx, id, revision)
	if err != nil {
		return nil, err
	}
	if link.usage = (&usage{limiter: rate.NewLimiter(requestsASecond, requestBurst)}); known {
		link.usage = old.usage
	}
	ls.links.Add(id, link)
	return link, nil
}

func (ls *Links) bounded(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	if ls.store.Postgres {
		return context.WithTimeout(ctx, limit)
	}
	return ctx, func() {}
}

// revision fails while the database is away, since a link may have been revoked. One query
// serves all who ask, and once one has failed, they do not wait for the next.
func (ls *Links) revision() (int64, error) {
	last := ls.checked.Load()
	if last != nil && time.Since(last.at) < staleAfter {
		return last.revision, last.err
	}
	answer := ls.asking.DoChan("revision", func() (any, error) {
		ctx, cancel := ls.bounded(context.Background(), answerWithin)
		defer cancel()
		c := &check{at: time.Now()}
		c.revision, c.err = ls.store.Revision(ctx)
		ls.checked.Store(c)
		return c, nil
	})
	var impatient <-chan time.Time
	if last != nil && last.err != nil {
		impatient = time.After(staleAfter / 3)
	}
	select {
	case <-answer:
		last = ls.checked.Load()
	case <-impatient:
	}
	return last.revision, last.err
}

// Forget makes the next request see a change that this process has just made.
func (ls *Links) Forget() {
	ls.asking.Forget("revision")
	if last := ls.checked.Load(); last != nil {
		ls.checked.Store(&check{revision: last.revision, err: last.err})
	}
}
