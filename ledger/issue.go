package ledger

import (
	"context"
	"errors"
	"path/filepath"
	"sync"

	"github.com/cyclemark/cyclemark/ledger/internal/batch"
	"github.com/cyclemark/cyclemark/ledger/internal/jobs"
	"github.com/cyclemark/cyclemark/ledger/internal/links"
	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/media"
)

// IssueOptions steers [Ledger.Issue]. One of Out and Stream must be set.
type IssueOptions struct {
	// Out is the folder that gets a file for each person. It is made if it is missing.
	Out string
	// Stream encodes four variants once, and gives each person a link to their own
	// sequence of them. It takes a longer leak to trace.
	Stream bool
	// Title names a new title. Empty is the master's file name, without its ending.
	Title string
	// Detach leaves the encoding to [Ledger.Work], and returns at once.
	Detach bool

	// These mean what they do in embed.Options.
	Strength float64
	Hold     int
	Only     media.Kind
	CRF      *float64
	Preset   string
	Lossless bool

	// Warn and Progress are optional, and never run at the same time. Progress counts
	// the files that this call waits for.
	Warn     func(message string)
	Progress func(done, total float64)
}

// Issue gives each person a copy of a master, and returns all of them in the list's
// order. It makes only what is missing, so after any failure the same call carries on.
//
// A copy's ID is committed before its file can appear, and a file appears whole and
// read back or not at all. One copy's failure is no error: see its State.
func (l *Ledger) Issue(ctx context.Context, master string, to []Person, o IssueOptions) ([]Copy, error) {
	b, err := l.prepare(ctx, master, to, o)
	if err != nil {
		return nil, err
	}
	if err := b.Commit(ctx); err != nil {
		return nil, err
	}
	for _, warning := range b.Warnings {
		o.warn(warning)
	}
	if o.Detach {
		err = jobs.Share(ctx, b.Store, b.Master.ID, b.Missing)
	} else {
		err = l.make(ctx, b, o)
	}
	if err != nil {
		return nil, err
	}
	return l.issued(ctx, b)
}

func (o IssueOptions) warn(message string) {
	if o.Warn != nil {
		o.Warn(message)
	}
}

func (l *Ledger) prepare(ctx context.Context, master string, to []Person, o IssueOptions) (b *batch.Batch, err error) {
	b = &batch.Batch{Home: l.home, Settings: jobs.Settings{
		Strength: o.Strength, Hold: o.Hold, Only: o.Only, CRF: o.CRF, Preset: o.Preset, Lossless: o.Lossless, Stream: o.Stream,
	}}
	switch {
	case o.Stream == (o.Out != ""):
		return nil, errors.New("the copies must be either streamed or written to a folder")
	case len(to) == 0:
		return nil, errors.New("the list has nobody in it")
	case !o.Stream:
		if b.Out, err = filepath.Abs(o.Out); err != nil {
			return nil, err
		}
	}
	if err := b.Settings.Check(); err != nil {
		return nil, err
	}
	list := make([]people.Person, len(to))
	for i, p := range to {
		list[i] = people.Person(p)
	}
	if b.Recipients, b.Warnings, err = people.Recipients(list); err != nil {
		return nil, err
	}
	b.Master, err = batch.OpenMaster(ctx, l.home, master, o.Title)
	return b, err
}

// make encodes what is missing, and builds the title's index beside that.
func (l *Ledger) make(ctx context.Context, b *batch.Batch, o IssueOptions) (err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var indexing sync.WaitGroup
	var indexErr error
	indexing.Go(func() { _, indexErr = b.Masters.Index(ctx, b.Store, b.Master.Title) })
	if len(b.Missing) > 0 {
		worker := l.home.Worker()
		worker.Warn = o.Warn
		if err = jobs.Make(ctx, worker, b.Missing, func(done float64) {
			if o.Progress != nil {
				o.Progress(done, float64(len(b.Missing)))
			}
		}); err != nil {
			cancel()
		}
	}
	if indexing.Wait(); err == nil && indexErr != nil && ctx.Err() == nil {
		o.warn("the title could not be indexed, so a trace may need its name: " + indexErr.Error())
	}
	return err
}

// issued returns the batch's copies as they are now.
func (l *Ledger) issued(ctx context.Context, b *batch.Batch) ([]Copy, error) {
	stream, err := jobs.LoadStream(ctx, b.Store.Queries, b.Master.ID)
	if err != nil {
		return nil, err
	}
	if b.Settings.Stream && stream.Whole().State == store.Made { // its variants must also fit together
		title, err := links.OpenStream(ctx, l.home, stream)
		if err != nil {
			return nil, err
		}
		title.Close()
	}
	return l.present(ctx, b.Master.Title, b.Copies, func(f store.File) bool { return f.Folder == b.Out })
}

// WorkOptions steers [Ledger.Work].
type WorkOptions struct {
	// Jobs is how many files are made at once. Zero chooses by the number of cores.
	Jobs int
	// Finished and Warn are optional, and never run at the same time. Finished is
	// given each file's path, with an error if it could not be made.
	Finished func(path string, err error)
	Warn     func(message string)
}

// Work makes the files that any call of [Ledger.Issue] asks for, on any machine, until
// ctx ends. It outlasts a database that is away. If this machine lacks a master or a
// folder, or has a changed master, it leaves the file to others and returns an error.
func (l *Ledger) Work(ctx context.Context, o WorkOptions) error {
	const maxJobs = 1000
	if o.Jobs < 0 || o.Jobs > maxJobs {
		return errors.New("the number of jobs must be from 1 to 1000")
	}
	worker := l.home.Worker()
	worker.Jobs, worker.Warn = o.Jobs, o.Warn
	worker.Finished = func(f store.File) {
		switch {
		case o.Finished == nil:
		case f.State == store.Made:
			o.Finished(f.Path(), nil)
		default:
			o.Finished(f.Path(), errors.New(f.Error))
		}
	}
	return jobs.Work(ctx, worker)
}
