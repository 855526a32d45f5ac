package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/cyclemark/cyclemark/ledger/internal/folder"
	"github.com/cyclemark/cyclemark/ledger/internal/mail"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/work"
)

// WorkOptions steers [Ledger.Work].
type WorkOptions struct {
	// Jobs is how many files or pieces are made at once. Zero chooses the files by
	// the number of cores, and makes one piece.
	Jobs int
	// NoEncoding leaves files and pieces to other workers, and does only traces, uploads, mail and webhooks.
	NoEncoding bool
	// Finished and Warn are optional, and never run at the same time. Finished is given each
	// file's path, or in words whatever else was made, with an error if it could not be.
	Finished func(path string, err error)
	Warn     func(message string)
}

// Work does the jobs that anyone asks for, on any machine, until ctx ends: files, pieces of
// streams, uploads, traces, mail and webhooks. It outlasts a database that is away. If this machine
// lacks a master or a folder, or has a changed master, it leaves the job to others and returns an error.
func (l *Ledger) Work(ctx context.Context, o WorkOptions) error {
	const maxJobs = 1000
	if o.Jobs < 0 || o.Jobs > maxJobs {
		return errors.New("the number of jobs must be from 1 to 1000")
	}
	worker := l.worker()
	worker.Encodes, worker.Warn = o.Jobs, o.Warn
	worker.Finished = func(outcome work.Outcome) {
		if o.Finished != nil {
			o.Finished(cmp.Or(outcome.Made, fmt.Sprintf("the %s of job %d", outcome.Task, outcome.ID)), outcome.Err)
		}
	}
	for _, task := range []store.Task{store.WriteFile, store.EncodePiece, store.BuildIndex} {
		if o.NoEncoding {
			delete(worker.Tasks, task)
		}
	}
	working, stop := context.WithCancel(ctx)
	tended := make(chan error)
	go func() {
		err := l.tendStorage(working)
		stop()
		tended <- err
	}()
	err := work.Serve(working, worker)
	stop()
	return cmp.Or(<-tended, err)
}

func (l *Ledger) worker() work.Config {
	encoder, reader := work.Encoder{Store: l.store, Blobs: l.blobs, Key: l.key}, work.Reader{Issuer: l.issuer()}
	c := work.Config{
		Store: l.store, Locks: l.folder.Path(folder.Locks), Scratch: l.folder.Path(folder.Scratch),
		Tasks: map[store.Task]work.Task{
			store.WriteFile: encoder.WriteFile, store.EncodePiece: encoder.EncodePiece, store.BuildIndex: encoder.BuildIndex,
			store.ScreenUpload: reader.ScreenUpload, store.TraceLeak: reader.TraceLeak, store.CallWebhook: work.Caller{Store: l.store, Key: l.key}.Call,
		},
	}
	if server, err := mail.FromEnv(); err == nil { // or else mail waits for a worker that has one
		mailer := work.Mailer{Store: l.store, Key: l.key, Server: server}
		c.Tasks[store.SendMail], c.Tasks[store.SendCode] = mailer.Send, mailer.Send
	}
	return c
}
