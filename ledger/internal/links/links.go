// Package links finds what a recipient's link leads to, and serves it.
package links

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/cyclemark/cyclemark/ledger/internal/home"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Why a link gives nothing.
var (
	ErrUnknown  = errors.New("it is not in this ledger")
	ErrRevoked  = errors.New("the link is revoked")
	ErrNotReady = errors.New("the link's copy is not ready")
)

const (
	// staleAfter is how long a server goes on without asking whether the ledger has
	// changed. With the same again in a download, a revocation takes under a second.
	staleAfter = 300 * time.Millisecond
	// These bound the memory. A link that is forgotten costs one query.
	maxLinks, maxTitles = 10_000, 64
	// A link's requests are slowed to this rate, which is some 200 times a player's.
	requestsASecond, requestBurst = 300, 600
	// openedEvery is how often a link in use is written down as opened.
	openedEvery = time.Minute
)

// Links is safe for concurrent use.
type Links struct {
	Tokens
	home *home.Home

	checking sync.Mutex
	checked  time.Time

	mu       sync.Mutex
	revision int64
	known    map[string]*Link // by token, as of revision

	opening sync.Mutex
	streams map[int64]*stream // by title
}

// New returns the links of a ledger.
func New(h *home.Home) *Links {
	return &Links{Tokens: NewTokens(h.Key), home: h, known: map[string]*Link{}, streams: map[int64]*stream{}}
}

// Link leads to a stream, or else to a file.
type Link struct {
	Copy  store.Copy
	Title string

	token   string
	stream  *stream
	file    store.File
	limiter *rate.Limiter
	opened  atomic.Int64 // Unix seconds
}

// Find returns a link that may be used now, once its rate allows another request.
func (ls *Links) Find(ctx context.Context, token string) (*Link, error) {
	link, err := ls.usable(ctx, token)
	if err != nil {
		return nil, err
	}
	return link, link.limiter.Wait(ctx)
}

func (ls *Links) usable(ctx context.Context, token string) (*Link, error) {
	link, err := ls.lookUp(ctx, token)
	if err == nil && !link.Copy.Revoked.IsZero() {
		return nil, ErrRevoked
	}
	return link, err
}

// lookUp remembers revoked links too, so that their holders cannot load the database.
func (ls *Links) lookUp(ctx context.Context, token string) (*Link, error) {
	id, ok := ls.ID(token)
	if !ok {
		return nil, ErrUnknown
	}
	if err := ls.refresh(ctx); err != nil {
		return nil, err
	}
	ls.mu.Lock()
	link, revision := ls.known[token], ls.revision
	ls.mu.Unlock()
	if link != nil {
		return link, nil
	}
	link, err := ls.load(ctx, id, revision)
	if err != nil {
		return nil, err
	}
	link.token, link.limiter = ls.Of(id), rate.NewLimiter(requestsASecond, requestBurst)
	ls.mu.Lock()
	defer ls.mu.Unlock()
	if ls.revision == revision {
		makeRoom(ls.known, maxLinks)
		ls.known[link.token] = link
	}
	return link, nil
}

// makeRoom drops an entry at random, if the map is full.
func makeRoom[K comparable, V any](m map[K]V, limit int) {
	for key := range m {
		if len(m) < limit {
			break
		}
		delete(m, key)
	}
}

// refresh forgets all links if the ledger has changed. While the database is away it
// fails, since a link may have been revoked.
func (ls *Links) refresh(ctx context.Context) error {
	ls.checking.Lock()
	defer ls.checking.Unlock()
	asked := time.Now()
	if asked.Sub(ls.checked) < staleAfter {
		return nil
	}
	revision, err := ls.home.Store.Revision(ctx)
	if err != nil {
		return err
	}
	ls.mu.Lock()
	defer ls.mu.Unlock()
	if ls.checked = asked; revision != ls.revision {
		ls.revision = revision
		clear(ls.known)
	}
	return nil
}

func (ls *Links) load(ctx context.Context, id string, revision int64) (*Link, error) {
	c, found, err := ls.home.Store.Copy(ctx, id)
	switch {
	case err != nil:
		return nil, err
	case !found:
		return nil, ErrUnknown
	case !c.Revoked.IsZero():
		return &Link{Copy: c}, nil
	}
	if c.Streamed {
		s, err := ls.stream(ctx, c.Title, revision)
		if err == nil {
			return &Link{Copy: c, Title: s.name, stream: s}, nil
		} else if !errors.Is(err, ErrNotReady) {
			return nil, err
		}
	}
	title, err := ls.home.Store.Title(ctx, c.Title)
	if err != nil {
		return nil, err
	}
	files, err := ls.home.Store.FilesOfCopy(ctx, id)
	if err != nil {
		return nil, err
	}
	for _, f := range slices.Backward(files) {
		if ls.home.Masters.Intact(ctx, f) {
			return &Link{Copy: c, Title: title.Name, file: f}, nil
		}
	}
	return nil, ErrNotReady
}

// Opened records that a link is in use.
func (ls *Links) Opened(ctx context.Context, link *Link) {
	now, last := time.Now().Unix(), link.opened.Load()
	if now-last >= int64(openedEvery/time.Second) && link.opened.CompareAndSwap(last, now) {
		if ls.home.Store.Opened(ctx, link.Copy.ID) != nil { // the next request tries again
			link.opened.Store(last)
		}
	}
}
