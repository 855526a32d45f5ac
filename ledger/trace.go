package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/report"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/trace"
)

// TraceOptions steers [Ledger.Trace]. The zero value finds the title by itself.
type TraceOptions struct {
	// Title is the name of the one to read against.
	Title string
	// Master is the new place of a master that has moved. The ledger remembers it.
	Master string
	// Progress, if set, is told how many seconds of a file have been read.
	Progress func(done, total float64)
}

// Trace is what a leak shows.
type Trace struct {
	// Recipients has everyone whose copy is in it. The chance that it has anyone
	// whose copy is not is at most 10⁻⁹.
	Recipients []Recipient
	// More is about how many more seconds it would take to name a viewer, if the leak
	// is of a stream and too short. Otherwise it is zero.
	More     float64
	Warnings []string
	// Inherited has the copies whose marks are in the leak, and came or may have come with a
	// master. They are no evidence against anyone.
	Inherited []Inherited

	// Where nobody is named and no mark was inherited, Cause says why: "no_title", "other_title",
	// "master", "not_issued", "no_mark" or "faint". Resembles is the title that it is about, and
	// Finding and Advice say it in sentences.
	Cause, Resembles, Finding, Advice string

	ledger   *Ledger
	result   trace.Result
	exhibits func(context.Context) (report.Exhibits, error)
}

// Recipient is someone whose copy is in a leak.
type Recipient struct {
	Copy
	// FalseAlarm bounds the chance that a leak gives evidence this strong against
	// any recipient whose copy is not in it.
	FalseAlarm float64
	// Marks says where the copy lies in the leak. For a viewer it says where the
	// stream does, whoever's that part is.
	Marks []extract.Mark
}

// Inherited is a copy whose mark is in the master of a title that a leak matches, and so in
// every copy of that title.
type Inherited struct {
	Copy
	// MasterOf is that title's name.
	MasterOf string
	// Unchecked says that the master could not be read, so that it only may hold the mark.
	Unchecked bool
}

// Trace reads files that are pieces of one leak, against the IDs of their title and,
// if it is still there and unchanged, against its master. A file may be a clip, a still
// picture, or a folder with the segments of a stream. One that cannot be read gives an
// error, beside what the others show.
func (l *Ledger) Trace(ctx context.Context, files []string, o TraceOptions) (Trace, error) {
	if len(files) == 0 {
		return Trace{}, errors.New("there are no files to read")
	}
	for _, path := range files { // each is read several times
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			continue // a download
		}
		if _, err := blob.Regular(path); err != nil {
			return Trace{}, err
		}
	}
	if o.Master != "" {
		if err := l.moveMaster(ctx, o.Master); err != nil {
			return Trace{}, err
		}
	}
	leak := trace.Leak{Files: files, Progress: o.Progress}
	if o.Title != "" {
		title, err := titleNamed(ctx, l.store.Queries, o.Title)
		if leak.Title = title.ID; err != nil {
			return Trace{}, err
		}
	}
	result, err := l.tracer().Trace(ctx, leak)
	t, presentErr := l.presentTrace(ctx, result)
	if logErr := l.logTrace(ctx, result); logErr != nil && ctx.Err() == nil { // a full disk must not keep a leak from being traced
		t.Warnings = append(t.Warnings, "this trace is not in the log: "+logErr.Error())
	}
	t.exhibits = func(ctx context.Context) (report.Exhibits, error) {
		return report.Gather(ctx, l.tracer(), files, result, report.Repeat{Ledger: l.Folder(), Title: o.Title, Show: absolute})
	}
	return t, errors.Join(err, presentErr)
}

func absolute(path string) string {
	whole, _ := filepath.Abs(path)
	return cmp.Or(whole, path)
}

func (l *Ledger) presentTrace(ctx context.Context, result trace.Result) (Trace, error) {
	t := Trace{More: result.More, Warnings: result.Warnings, Cause: string(result.Cause), ledger: l, result: result}
	var err error
	if t.Resembles, t.Finding, t.Advice, err = result.Explain(ctx, l.store.Queries); err != nil {
		return t, err
	}
	presentCopy := func(id string, counts func(store.File) bool) (Copy, error) {
		record, _, err := l.store.Copy(ctx, id)
		if err != nil {
			return Copy{}, err
		}
		copies, err := l.present(ctx, []store.Copy{record}, counts)
		if err != nil {
			return Copy{}, err
		}
		return copies[0], nil
	}
	for _, n := range result.Named {
		c, err := presentCopy(n.Copy, func(f store.File) bool { return !n.Streamed && f.Cut == n.Cut && f.State == store.Made })
		if err != nil {
			return t, err
		}
		t.Recipients = append(t.Recipients, Recipient{c, extract.Mark{LogFalseAlarm: n.LogFalseAlarm}.FalseAlarm(), n.Marks})
	}
	for _, in := range result.Inherited {
		c, err := presentCopy(in.Copy, anyFile)
		cut, cutErr := l.store.Cut(ctx, in.Cut)
		title, titleErr := l.store.Title(ctx, cut.Title)
		if err := cmp.Or(err, cutErr, titleErr); err != nil {
			return t, err
		}
		t.Inherited = append(t.Inherited, Inherited{c, title.Name, in.Unchecked})
	}
	return t, nil
}

func (l *Ledger) moveMaster(ctx context.Context, path string) error {
	m, err := l.issuer().OpenMaster(ctx, path, "")
	if err != nil {
		return err
	} else if m.Cut().ID == 0 {
		return fmt.Errorf("%s: it is not the master of any title; it must be the very file that was issued", path)
	}
	return l.update(ctx, func(q store.Queries) error { return q.AddBlob(ctx, m.Blob) })
}

// WriteReport writes one self-contained HTML page, for a reader who knows nothing of
// watermarks. The ledger must still be open and, unless it was uploaded, the leak still be there.
func (t Trace) WriteReport(ctx context.Context, w io.Writer) error {
	if t.exhibits == nil {
		return errors.New("nothing was traced")
	}
	exhibits, err := t.exhibits(ctx)
	if err != nil {
		return err
	}
	return report.Write(ctx, w, t.ledger.store.Queries, t.ledger.key, t.result, exhibits)
}
