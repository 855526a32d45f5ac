package work

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/issue"
	"github.com/cyclemark/cyclemark/ledger/internal/report"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/trace"
)

// Reader has the tasks that read an uploaded file.
type Reader struct{ issue.Issuer }

// ScreenUpload is the [Task] of an uploaded master. Its record goes once it is a cut, and
// says why if it is refused.
func (r Reader) ScreenUpload(ctx context.Context, run *Run) (made string, err error) {
	upload, _, err := r.Store.Upload(ctx, run.ID)
	if err != nil || upload.State != store.Waiting {
		return "", err
	}
	request, err := issue.ParseRequest(upload.Request)
	if err != nil {
		return "", failed(err)
	}
	release, err := r.layOut(ctx, run.Scratch, upload)
	if err != nil {
		return "", err
	}
	defer release()
	var receipt issue.Receipt
	master, err := r.OpenMaster(ctx, filepath.Join(run.Scratch, upload.Name), request.Name)
	if err == nil {
		receipt, err = r.Grant(ctx, master, request)
	}
	if err != nil && r.Store.Ping(ctx) != nil {
		return "", err
	} else if err != nil {
		return "an uploaded master", failed(&reworded{err, plain(err.Error(), run.Scratch)})
	}
	run.Follow(receipt.Jobs...)
	return "an uploaded master", record(ctx, r.Store, func(ctx context.Context, q store.Queries) error {
		return q.FinishUpload(ctx, upload.ID)
	})
}

// plain takes a folder out of a message about a file in it.
func plain(message, folder string) string {
	return strings.ReplaceAll(message, folder+string(filepath.Separator), "")
}

// layOut gives uploads their names in a folder.
func (r Reader) layOut(ctx context.Context, folder string, uploads ...store.Upload) (release func(), err error) {
	if r.Blobs.Prepared() != nil && r.Store.Postgres { // they are in another machine's folder
		return nil, pause(ctx, time.Second)
	}
	var files []blob.File
	release = func() {
		for _, f := range files {
			f.Release()
		}
	}
	for _, u := range uploads {
		path := filepath.Join(folder, filepath.FromSlash(u.Name))
		f, err := r.Blobs.Local(ctx, u.SHA256, "", blob.Whole)
		if damage, ok := errors.AsType[*blob.Damage](err); ok {
			err = failed(&reworded{err, u.Name + ": " + damage.Cause.Error()})
		} else if err == nil {
			files, err = append(files, f), cmp.Or(os.MkdirAll(filepath.Dir(path), 0o700), blob.Alias(f.Path, path))
		}
		if err != nil {
			release()
			return nil, err
		}
	}
	return release, nil
}

// TraceLeak is the [Task] of an uploaded leak.
func (r Reader) TraceLeak(ctx context.Context, run *Run) (made string, err error) {
	t, _, err := r.Store.Trace(ctx, run.ID)
	if err != nil || t.State != store.Waiting {
		return "", err
	}
	uploads, err := r.Store.Leaks(ctx, t.ID)
	if err != nil {
		return "", err
	}
	folder := filepath.Join(run.Scratch, "upload")
	release, err := r.layOut(ctx, folder, uploads...)
	if err != nil {
		return "", err
	}
	defer release()
	leak := trace.Leak{Title: t.Title, Progress: func(done, total float64) { run.Progress(done / max(total, done, 1)) }}
	var result trace.Result
	var readErr error
	if leak.Files, readErr = piecesOfLeak(ctx, folder, uploads); readErr == nil {
		result, readErr = r.Tracer.Trace(ctx, leak)
	}
	if readErr != nil && r.Store.Ping(ctx) != nil {
		return "", readErr
	}
	var exhibits []byte
	if t.State = store.Failed; readErr == nil || len(result.Named) > 0 {
		t.State = store.Made
		repeat := report.Repeat{Show: func(path string) string { return plain(plain(path, folder), run.Scratch) }}
		if title, err := r.Store.Title(ctx, t.Title); err == nil {
			repeat.Title = title.Name
		}
		gathered, err := report.Gather(ctx, r.Tracer, leak.Files, result, repeat)
		if readErr = errors.Join(readErr, err); err == nil {
			exhibits = gathered.JSON()
		}
	}
	result.Reword(func(text string) string { return plain(plain(text, folder), run.Scratch) })
	if t.Result = result.JSON(); readErr != nil {
		t.Error = plain(plain(readErr.Error(), folder), run.Scratch)
	}
	return "the trace " + t.Handle, record(ctx, r.Store, func(ctx context.Context, q store.Queries) error { return q.FinishTrace(ctx, t, exhibits) })
}
