package store

import (
	"cmp"
	"context"
	"slices"
	"time"
)

type actorKey struct{}

// WithActor returns a context whose changes are logged under a name.
func WithActor(ctx context.Context, actor string) context.Context {
	return context.WithValue(ctx, actorKey{}, actor)
}

// Actor returns what [WithActor] was given.
func Actor(ctx context.Context) string {
	actor, _ := ctx.Value(actorKey{}).(string)
	return cmp.Or(actor, "a program")
}

// LogEntry is a line of the log.
type LogEntry struct {
	ID            int64
	Added         time.Time
	Actor, Action string
	// Its copies are those of Title with the numbers from First to Last. All three may be zero.
	Title, First, Last int64
	Subject            string
}

// Log adds entries, under the context's actor and the present time.
func (q Queries) Log(ctx context.Context, entries ...LogEntry) error {
	if len(entries) == 0 {
		return nil
	}
	id, err := q.nextID(ctx, "cm_log")
	if err != nil {
		return err
	}
	rows := make([][]any, len(entries))
	for i, e := range entries {
		rows[i] = []any{id + int64(i), stamp(Now()), Actor(ctx), e.Action, orNull(e.Title), e.First, e.Last, e.Subject}
	}
	return q.insert(ctx, `cm_log`, rows...)
}

// LogCopies adds an entry for each run of consecutive copies of a title.
func (q Queries) LogCopies(ctx context.Context, action string, copies []Copy) error {
	var runs []LogEntry
	for _, c := range slices.SortedFunc(slices.Values(copies), func(a, b Copy) int {
		return cmp.Or(cmp.Compare(a.Title, b.Title), cmp.Compare(a.Number, b.Number))
	}) {
		if last := len(runs) - 1; last >= 0 && runs[last].Title == c.Title && runs[last].Last+1 >= c.Number {
			runs[last].Last = c.Number
		} else {
			runs = append(runs, LogEntry{Action: action, Title: c.Title, First: c.Number, Last: c.Number})
		}
	}
	return q.Log(ctx, runs...)
}

// LogEntries returns up to limit with an ID below before, the latest first. With a copy that is
// not the zero value, it returns only those that cover it.
func (q Queries) LogEntries(ctx context.Context, about Copy, before int64, limit int) ([]LogEntry, error) {
	where, args := `id < $1`, []any{before, limit}
	if about.ID != "" {
		where, args = where+` AND title = $3 AND $4 BETWEEN first_copy AND last_copy`, append(args, about.Title, about.Number)
	}
	return selectAll(ctx, q, func(e *LogEntry) []any {
		return []any{&e.ID, instant{&e.Added}, &e.Actor, &e.Action, &e.Title, &e.First, &e.Last, &e.Subject}
	}, `SELECT id, added, actor, action, coalesce(title, 0), first_copy, last_copy, subject FROM cm_log WHERE `+where+` ORDER BY id DESC LIMIT $2`, args...)
}

// CopiesInEntry returns the IDs of the first few.
func (q Queries) CopiesInEntry(ctx context.Context, e LogEntry, limit int) ([]string, error) {
	return selectAll(ctx, q, itself[string], `SELECT id FROM cm_copies WHERE title = $1 AND number BETWEEN $2 AND $3 ORDER BY number LIMIT $4`,
		e.Title, e.First, e.Last, limit)
}
