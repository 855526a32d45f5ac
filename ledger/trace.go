package ledger

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/ledger/internal/batch"
	"github.com/cyclemark/cyclemark/ledger/internal/disk"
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

	done *trace.Trace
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
		if _, err := disk.Regular(path); err != nil {
			return Trace{}, err
		}
	}
	if o.Master != "" {
		if err := l.moveMaster(ctx, o.Master); err != nil {
			return Trace{}, err
		}
	}
	titles, err := l.titles(ctx, o.Title)
	if err != nil {
		return Trace{}, err
	}
	t := &trace.Trace{Home: l.home, Files: files, Titles: titles, Progress: o.Progress}
	err = t.Run(ctx)
	result := Trace{More: t.More, Warnings: t.Warnings, done: t}
	for _, n := range t.Named {
		copies, presentErr := l.present(ctx, n.Title, []store.Copy{n.Copy}, func(f store.File) bool { return !n.Streamed && f.State == store.Made })
		if presentErr != nil {
			return result, errors.Join(err, presentErr)
		}
		result.Recipients = append(result.Recipients, Recipient{copies[0], extract.Mark{LogFalseAlarm: n.LogFalseAlarm}.FalseAlarm(), n.Marks})
	}
	return result, err
}

func (l *Ledger) moveMaster(ctx context.Context, path string) error {
	m, err := batch.OpenMaster(ctx, l.home, path, "")
	if err != nil {
		return err
	}
	titles, err := l.home.Store.Titles(ctx)
	if err != nil {
		return err
	}
	at := slices.IndexFunc(titles, func(t store.Title) bool { return t.SHA256 == m.SHA256 })
	if at < 0 {
		return fmt.Errorf("%s: it is not the master of any title; it must be the very file that was issued", path)
	}
	m.ID = titles[at].ID
	return l.home.Store.MoveTitle(ctx, m.Title)
}

// WriteReport writes one self-contained HTML page, for a reader who knows nothing of
// watermarks. The leak must still be there, and the ledger open.
func (t Trace) WriteReport(ctx context.Context, w io.Writer) error {
	if t.done == nil {
		return errors.New("nothing was traced")
	}
	return report.Write(ctx, w, t.done)
}
