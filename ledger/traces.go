package ledger

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/report"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/trace"
	"github.com/cyclemark/cyclemark/ledger/internal/work"
)

// KeptTrace is the reading of an uploaded leak. It is a record, and so outlives any process.
type KeptTrace struct {
	ID    string
	Files []string // their names
	// Title is the one that it is read against, or "" to find it.
	Title string
	Added time.Time
	// State is Pending, Ready or Failed. While it is pending, Ahead counts the traces before it.
	State    State
	Ahead    int
	Progress float64 // from 0 to 1
	// Problem may stand beside a result, if one of several files could not be read.
	Problem string
	Trace
}

// StartTrace takes the files of one leak into the ledger's storage, and leaves their reading
// to [Ledger.Work]. title may be empty, as in [TraceOptions].
func (l *Ledger) StartTrace(ctx context.Context, files []Upload, title string) (KeptTrace, error) {
	if len(files) == 0 {
		return KeptTrace{}, errors.New("there are no files to read")
	}
	leaks, blobs, err := l.keep(ctx, files)
	if err != nil {
		return KeptTrace{}, err
	}
	return l.addTrace(ctx, title, func(q store.Queries) ([]store.Upload, error) {
		for _, b := range blobs {
			err = cmp.Or(err, q.AddBlob(ctx, b))
		}
		return leaks, err
	})
}

// TraceAgain starts another reading of a kept trace's files, with no new upload.
func (l *Ledger) TraceAgain(ctx context.Context, id, title string) (KeptTrace, error) {
	return l.addTrace(ctx, title, func(q store.Queries) ([]store.Upload, error) {
		t, err := traceWithID(ctx, q, id)
		if err != nil {
			return nil, err
		}
		return q.Leaks(ctx, t.ID)
	})
}

func (l *Ledger) addTrace(ctx context.Context, title string, files func(store.Queries) ([]store.Upload, error)) (KeptTrace, error) {
	t := store.Trace{Added: store.Now()}
	t.Handle = t.Added.Format("20060102-150405-") + strings.ToLower(rand.Text()[:8])
	if err := l.update(ctx, func(q store.Queries) error {
		leaks, err := files(q)
		if err == nil {
			var earlier string
			if earlier, err = q.Once(ctx, fmt.Sprint("trace", title, hashesOf(leaks)), t.Handle); earlier != "" {
				t, err = traceWithID(ctx, q, earlier)
				return err
			}
		}
		if err == nil && title != "" {
			var chosen store.Title
			chosen, err = titleNamed(ctx, q, title)
			t.Title = chosen.ID
		}
		err = cmp.Or(err, q.AddTrace(ctx, &t), q.Log(ctx, store.LogEntry{Action: "traced", Subject: t.Handle}))
		for _, u := range leaks {
			u.Trace = t.ID
			err = cmp.Or(err, q.AddUpload(ctx, &u))
		}
		return err
	}); err != nil {
		return KeptTrace{}, err
	}
	_ = work.Share(ctx, l.store, store.Job{Task: store.TraceLeak, ID: t.ID}) // or else an idle worker finds its record
	return l.presentKept(ctx, t)
}

func hashesOf(uploads []store.Upload) (hashes []string) {
	for _, u := range uploads {
		hashes = append(hashes, u.SHA256)
	}
	return hashes
}

func traceWithID(ctx context.Context, q store.Queries, id string) (store.Trace, error) {
	t, found, err := q.TraceWithHandle(ctx, id)
	if !found {
		return t, cmp.Or(err, fmt.Errorf("the trace: %w", ErrNotFound))
	}
	return t, nil
}

// KeptTrace fails with [ErrNotFound] for an unknown ID.
func (l *Ledger) KeptTrace(ctx context.Context, id string) (KeptTrace, error) {
	t, err := traceWithID(ctx, l.store.Queries, id)
	if err != nil {
		return KeptTrace{}, err
	}
	return l.presentKept(ctx, t)
}

// KeptTraces returns a page of them, the latest first.
func (l *Ledger) KeptTraces(ctx context.Context, skip, limit int) ([]KeptTrace, error) {
	records, err := l.store.Traces(ctx, max(skip, 0), max(limit, 1))
	all := make([]KeptTrace, len(records))
	for i := 0; err == nil && i < len(records); i++ {
		all[i], err = l.presentKept(ctx, records[i])
	}
	if err != nil {
		return nil, err
	}
	return all, nil
}

func (l *Ledger) presentKept(ctx context.Context, t store.Trace) (k KeptTrace, err error) {
	k = KeptTrace{ID: t.Handle, Added: t.Added, State: stateOf(t.State), Progress: t.Progress, Problem: t.Error}
	leaks, err := l.store.Leaks(ctx, t.ID)
	for _, u := range leaks {
		k.Files = append(k.Files, u.Name)
	}
	if err == nil && t.Title != 0 {
		var title store.Title
		title, err = l.store.Title(ctx, t.Title)
		k.Title = title.Name
	}
	if err == nil && k.State == Pending {
		k.Ahead, err = l.store.TracesAhead(ctx, t.ID)
	}
	result, resultErr := trace.ParseResult(t.Result)
	if err := cmp.Or(err, resultErr); err != nil || k.State != Ready {
		return k, err
	}
	k.Trace, err = l.presentTrace(ctx, result)
	k.exhibits = func(ctx context.Context) (report.Exhibits, error) {
		text, err := l.store.Exhibits(ctx, t.ID)
		if len(text) == 0 {
			return report.Exhibits{}, cmp.Or(err, fmt.Errorf("the trace's report: %w", ErrNotFound))
		}
		return report.ParseExhibits(text)
	}
	return k, err
}

// DeleteTrace removes a kept trace with its files, and stops it if it runs.
func (l *Ledger) DeleteTrace(ctx context.Context, id string) error {
	_, err := l.release(ctx, func(q store.Queries) ([]string, error) {
		t, err := traceWithID(ctx, q, id)
		if err != nil {
			return nil, err
		}
		return q.DeleteTrace(ctx, t.ID)
	})
	return err
}
