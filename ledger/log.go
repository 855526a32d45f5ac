package ledger

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/trace"
)

// WithActor returns a context in which whatever is issued, revoked, erased or traced is logged
// under a name, such as "token backend". Without one it is "a program".
func WithActor(ctx context.Context, actor string) context.Context { return store.WithActor(ctx, actor) }

// LogEntry says who did what. It is committed with the deed, and holds no recipient's name.
type LogEntry struct {
	// Number grows with each entry.
	Number int64
	Time   time.Time
	Actor  string
	// Action is "issued", "revoked", "restored", "erased" or "traced"; for a credential, "added" or "revoked".
	Action string
	// Title is its present name. Count says how many of its copies the entry covers, and Copies has
	// the IDs of the first five. For [Ledger.Trace], they are those that were named.
	Title  string
	Count  int
	Copies []string
	// Subject is the ID of a kept trace, or a credential.
	Subject string
}

// LogQuery chooses a page of the log.
type LogQuery struct {
	// Copy is an ID or a link, and keeps only the entries that cover it.
	Copy string
	// Before is the Number of the last entry of the page before, or zero.
	Before int64
	Limit  int
}

// Log returns entries, the latest first.
func (l *Ledger) Log(ctx context.Context, query LogQuery) ([]LogEntry, error) {
	const shownCopies = 5
	var about store.Copy
	if query.Copy != "" {
		copies, err := l.copiesOf(ctx, l.store.Queries, query.Copy)
		if err != nil {
			return nil, err
		} else if about = copies[0]; len(copies) > 1 {
			return nil, fmt.Errorf("%q has %d copies; give the ID of one", query.Copy, len(copies))
		}
	}
	records, err := l.store.LogEntries(ctx, about, cmp.Or(query.Before, math.MaxInt64), max(query.Limit, 1))
	all, titles := make([]LogEntry, len(records)), map[int64]store.Title{}
	for i := 0; err == nil && i < len(records); i++ {
		e := records[i]
		if all[i] = (LogEntry{Number: e.ID, Time: e.Added, Actor: e.Actor, Action: e.Action, Subject: e.Subject}); e.Title == 0 {
			continue
		}
		if titles[e.Title].ID == 0 {
			titles[e.Title], err = l.store.Title(ctx, e.Title)
		}
		if all[i].Title, all[i].Count = titles[e.Title].Name, int(e.Last-e.First+1); err == nil {
			all[i].Copies, err = l.store.CopiesInEntry(ctx, e, shownCopies)
		}
	}
	if err != nil {
		return nil, err
	}
	return all, nil
}

// logTrace is for a trace that is not kept.
func (l *Ledger) logTrace(ctx context.Context, result trace.Result) error {
	return l.store.Record(ctx, func(q store.Queries) (err error) {
		if len(result.Named) == 0 {
			return q.Log(ctx, store.LogEntry{Action: "traced"})
		}
		named := make([]store.Copy, len(result.Named))
		for i := 0; err == nil && i < len(named); i++ {
			named[i], _, err = q.Copy(ctx, result.Named[i].Copy)
		}
		return cmp.Or(err, q.LogCopies(ctx, "traced", named))
	})
}
