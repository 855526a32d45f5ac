package folder

import (
	"cmp"
	"context"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/report"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/trace"
)

// firstOutcome is the file _outcome.json, in which the first release's server kept a trace.
type firstOutcome struct {
	Files   []string  `json:"files"`
	Started time.Time `json:"started"`
	Running bool      `json:"running"`
	Named   []struct {
		Copy       string  `json:"copy"`
		FalseAlarm float64 `json:"false_alarm"`
	} `json:"named"`
	More     float64  `json:"more_seconds"`
	Warnings []string `json:"warnings"`
	Problem  string   `json:"problem"`
}

// Import turns the files that the first release's server kept into records. Each goes
// once it is recorded, so what fails is tried again the next time.
func (f Folder) Import(ctx context.Context, records *store.Store, blobs *blob.Store) (err error) {
	if blob.Exists(f.Path("streams")) || blob.Exists(f.Path("masters")) { // the folder is shared with any workers
		err = blobs.Prepare()
	}
	const loginTime = 7 * 24 * time.Hour
	logins, _ := os.ReadDir(f.Path("sessions"))
	for _, entry := range logins {
		info, loginErr := entry.Info()
		if loginErr == nil {
			loginErr = records.AddLogin(ctx, entry.Name(), info.ModTime().Add(loginTime))
		}
		if err = cmp.Or(err, loginErr); loginErr == nil {
			_ = os.Remove(filepath.Join(f.Path("sessions"), entry.Name()))
		}
	}
	traces, _ := os.ReadDir(f.Path("traces"))
	for _, entry := range traces {
		err = cmp.Or(err, importTrace(ctx, records, blobs, filepath.Join(f.Path("traces"), entry.Name())))
	}
	if len(logins)+len(traces) > 0 {
		_, _ = os.Remove(f.Path("sessions")), os.Remove(f.Path("traces")) // if they are empty
	}
	return err
}

func importTrace(ctx context.Context, records *store.Store, blobs *blob.Store, folder string) error {
	var o firstOutcome
	if text, err := os.ReadFile(filepath.Join(folder, "_outcome.json")); err != nil || json.Unmarshal(text, &o) != nil {
		return nil //nolint:nilerr // it is no trace, and stays as it is
	}
	var leaks []blob.Blob
	for _, name := range o.Files {
		b, err := blobs.Put(ctx, filepath.Join(folder, filepath.Base(name)))
		if err != nil {
			return err
		}
		leaks = append(leaks, b)
	}
	page, _ := os.ReadFile(filepath.Join(folder, "_report.html")) // it may have none
	if err := records.Update(ctx, func(q store.Queries) error {
		t := store.Trace{Handle: filepath.Base(folder), Added: o.Started}
		if _, known, err := q.TraceWithHandle(ctx, t.Handle); known || err != nil {
			return err
		}
		err := q.AddTrace(ctx, &t)
		for i, b := range leaks {
			err = cmp.Or(err, q.AddBlob(ctx, b), q.AddUpload(ctx, &store.Upload{Trace: t.ID, Name: o.Files[i], SHA256: b.SHA256}))
		}
		if err != nil || o.Running { // then a worker does it again
			return err
		}
		return o.finish(ctx, q, t, page)
	}); err != nil {
		return err
	}
	return os.RemoveAll(folder)
}

func (o firstOutcome) finish(ctx context.Context, q store.Queries, t store.Trace, page []byte) error {
	result := trace.Result{More: o.More, Warnings: o.Warnings}
	for _, n := range o.Named {
		if c, found, err := q.Copy(ctx, n.Copy); err != nil {
			return err
		} else if found { // a title of the first format has one cut, of the same ID
			result.Named = append(result.Named, trace.Named{Cut: c.Title, Copy: c.ID, LogFalseAlarm: math.Log(max(n.FalseAlarm, 1e-300))})
		}
	}
	if t.State, t.Error, t.Result = store.Made, o.Problem, result.JSON(); o.Problem != "" && len(o.Named) == 0 {
		t.State = store.Failed
	}
	var exhibits []byte
	if len(page) > 0 {
		exhibits = report.Exhibits{Page: string(page)}.JSON()
	}
	return q.FinishTrace(ctx, t, exhibits)
}
