package ledger

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/issue"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// IssueLink gives one person, in one session, a link to the stream of the title with an ID. The
// same person and session get the same copy. It leaves any encoding to [Ledger.Work].
//
// Calls that come at once share a transaction, and so the time in which the disk syncs. Each
// returns only after that.
func (l *Ledger) IssueLink(ctx context.Context, titleID string, to Entry, p Policy) (Copy, error) {
	list, _, err := recipients([]Entry{to})
	if err := cmp.Or(err, p.check()); err != nil {
		return Copy{}, err
	}
	list[0].Policy = store.Policy(p)
	ask := &linkAsk{title: titleID, actor: store.Actor(ctx), to: list[0], done: make(chan struct{})}
	if l.asks.add(ask) {
		go l.commitLinks()
	}
	select {
	case <-ask.done:
		return ask.copy, ask.err
	case <-ctx.Done():
		return Copy{}, ctx.Err()
	}
}

// linkAsk is a call of IssueLink.
type linkAsk struct {
	title, actor string
	to           issue.Recipient

	done chan struct{} // closed once these are set
	copy Copy
	err  error
}

// linkQueue holds the calls that come while a group is committed.
type linkQueue struct {
	mu      sync.Mutex
	waiting []*linkAsk
	busy    bool

	// These are the committer's own: the titles by their IDs, as they were at a revision.
	titles   map[string]presented
	revision int64
}

// add reports whether the caller is to start the committing.
func (q *linkQueue) add(ask *linkAsk) (first bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.waiting, first, q.busy = append(q.waiting, ask), !q.busy, true
	return first
}

// next takes the oldest call, with all others of its title and actor. Once there is none, the committing is over.
func (q *linkQueue) next() (group []*linkAsk) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.waiting = slices.DeleteFunc(q.waiting, func(ask *linkAsk) bool {
		belongs := group == nil || ask.title == group[0].title && ask.actor == group[0].actor
		if belongs {
			group = append(group, ask)
		}
		return belongs
	})
	q.busy = group != nil
	return group
}

// groupTimeout ends a commit on a connection that has silently died, for which all later calls would wait.
const groupTimeout = time.Minute

func (l *Ledger) commitLinks() {
	for group := l.asks.next(); group != nil; group = l.asks.next() {
		to := make([]issue.Recipient, len(group))
		for i, ask := range group {
			to[i] = ask.to
		}
		ctx, cancel := context.WithTimeout(store.WithActor(context.Background(), group[0].actor), groupTimeout)
		copies, err := l.issueLinks(ctx, group[0].title, to)
		cancel()
		for i, ask := range group {
			if ask.err = err; err == nil {
				ask.copy = copies[i]
			}
			close(ask.done)
		}
	}
}

func (l *Ledger) issueLinks(ctx context.Context, titleID string, to []issue.Recipient) ([]Copy, error) {
	t, err := l.linkedTitle(ctx, titleID)
	if err != nil {
		return nil, err
	} else if !t.Archived.IsZero() || t.stream.State != store.Made && t.stream.State != store.Waiting { // it is to be planned or tried again, or is archived
		return l.carryOut(ctx, issue.Order{Items: []*issue.Item{{Title: t.Title}}, Recipients: to, Stream: true}, IssueOptions{Detach: true})
	}
	records, err := l.issuer().Link(ctx, t.Title, to)
	if l.links.Forget(); err != nil {
		return nil, err
	}
	return l.presentWith(ctx, l.store.Queries, map[int64]presented{t.ID: t}, records, anyFile)
}

// linkedTitle remembers a title until the ledger changes, since its queries cost as much as the rest of a link.
func (l *Ledger) linkedTitle(ctx context.Context, id string) (presented, error) {
	revision, err := l.store.Revision(ctx)
	if err != nil {
		return presented{}, err
	} else if l.asks.titles == nil || revision != l.asks.revision {
		l.asks.titles, l.asks.revision = map[string]presented{}, revision
	} else if t, known := l.asks.titles[id]; known {
		return t, nil
	}
	title, err := l.titleWithID(ctx, id)
	if err != nil {
		return presented{}, err
	}
	t, err := presentTitle(ctx, l.store.Queries, title.ID)
	if err == nil {
		l.asks.titles[id] = t
	}
	return t, err
}
