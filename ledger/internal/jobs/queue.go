// Package jobs makes the files that the ledger waits for, as jobs on River.
//
// River delivers a job at least once, and cannot tell a dead worker from a long
// encode. So a job only asks for a file, and the file's record decides: whoever
// claims its lease makes it, and any other job for it does nothing. A lost job
// and a dead worker are then both mended by queueing another job.
package jobs

import (
	"context"
	"database/sql"
	"log/slog"
	"slices"

	"github.com/riverqueue/river"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// sharedQueue is worked by [Work]. Each call of [Make] has a queue of its own, so
// that it makes nobody else's files.
const sharedQueue = river.QueueDefault

type fileArgs struct {
	File int64 `json:"file"`
}

func (fileArgs) Kind() string { return "file" }

type indexArgs struct {
	Title int64 `json:"title"`
}

func (indexArgs) Kind() string { return "index" }

// Share asks the workers for files, and for the index of their title.
func Share(ctx context.Context, s *store.Store, title int64, files []int64) error {
	client, err := river.NewClient(s.Driver(), &river.Config{Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return err
	}
	if err := enqueue(ctx, client, sharedQueue, files); err != nil {
		return err
	}
	_, err = client.Insert(ctx, indexArgs{title}, &river.InsertOpts{MaxAttempts: 3})
	return err
}

func enqueue(ctx context.Context, client *river.Client[*sql.Tx], queue string, files []int64) error {
	for chunk := range slices.Chunk(files, 1000) {
		jobs := make([]river.InsertManyParams, len(chunk))
		for i, id := range chunk {
			jobs[i] = river.InsertManyParams{Args: fileArgs{id}, InsertOpts: &river.InsertOpts{Queue: queue, MaxAttempts: 1}}
		}
		if _, err := client.InsertManyFast(ctx, jobs); err != nil {
			return err
		}
	}
	return nil
}
