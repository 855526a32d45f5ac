package work

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/issue"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/stream"
)

// EncodePiece is the [Task] of a piece of a stream.
func (e Encoder) EncodePiece(ctx context.Context, run *Run) (made string, err error) {
	piece, _, err := e.Store.Piece(ctx, run.ID)
	if err != nil || piece.State != store.Waiting {
		return "", err
	}
	s, err := e.Store.Stream(ctx, piece.Stream)
	if err != nil {
		return "", err
	}
	cut, err := e.Store.Cut(ctx, s.Cut)
	if err != nil {
		return "", err
	}
	if err := e.Blobs.Prepared(); err != nil {
		return "", fmt.Errorf("%w: the folder %w", ErrUnfit, err)
	}
	if piece.Error != "" { // a server found it damaged
		if err := issue.CheckPiece(ctx, e.Store.Queries, e.Blobs, piece, blob.Afresh); err == nil {
			run.Warn(piece.Error + "; here it is sound, so the fault is that server's")
			return "", record(ctx, e.Store, func(ctx context.Context, q store.Queries) error {
				return q.End(ctx, store.Job{Task: store.EncodePiece, ID: piece.ID}, store.Made, "")
			})
		} else if _, damaged := errors.AsType[*blob.Damage](err); !damaged {
			return "", err
		}
		run.Warn(piece.Error + "; it is made again")
	}
	if s.Version == 1 {
		return "", e.succeed(ctx, run, cut, s)
	}
	plan, err := stream.ParsePlan([]byte(s.Plan))
	if err != nil {
		return "", failed(err)
	}
	made = fmt.Sprintf("piece %d of %d of the stream of %s", piece.Number+1, plan.Pieces(), cut.FileName)
	var encoded stream.Piece
	if err := e.fromMaster(ctx, cut, func(master string) (err error) {
		encoded, err = plan.Encode(ctx, e.Key, master, piece.Number, run.Scratch, run.Progress)
		return err
	}); err != nil {
		return made, err
	}
	return made, e.keepPiece(ctx, run, piece, encoded)
}

func (e Encoder) keepPiece(ctx context.Context, run *Run, piece store.Piece, encoded stream.Piece) error {
	var blobs []blob.Blob
	files := map[string]string{}
	for _, name := range encoded.Files {
		var b blob.Blob
		// A bucket that is away for a while must not cost the encode.
		if err := outlast(ctx, func() (err error) {
			b, err = e.Blobs.Put(ctx, filepath.Join(run.Scratch, name))
			return err
		}, e.Blobs.Remote()); err != nil {
			return err
		}
		blobs, files[name] = append(blobs, b), b.SHA256
	}
	piece.Warnings, piece.Marked = encoded.Warnings, encoded.Marked
	return e.commit(ctx, func(ctx context.Context, q store.Queries) (unneeded []string, err error) {
		for _, b := range blobs {
			err = cmp.Or(err, q.AddBlob(ctx, b))
		}
		if err != nil {
			return nil, err
		}
		return q.FinishPiece(ctx, piece, encoded.Manifest, files)
	})
}

// outlast repeats put through an outage, if the storage is one that can have any.
func outlast(ctx context.Context, put func() error, remote bool) error {
	if !remote {
		return put()
	}
	return persist(ctx, longestOutage, func(context.Context) error { return put() })
}

// succeed puts a stream of today's format behind the links of one of the first, which
// cannot be encoded any more. The old one still traces.
func (e Encoder) succeed(ctx context.Context, run *Run, cut store.Cut, old store.Stream) error {
	var next store.NewStream
	if err := e.fromMaster(ctx, cut, func(master string) (err error) {
		next, err = issue.PlanStream(ctx, master, old.Settings)
		return err
	}); err != nil {
		return err
	}
	var pieces []store.Piece
	err := record(ctx, e.Store, func(ctx context.Context, q store.Queries) error {
		current, _, err := q.CurrentStream(ctx, cut.ID)
		if next.Cut = cut.ID; err == nil && current.ID == old.ID {
			current.ID, err = q.AddStream(ctx, next)
		}
		if err == nil {
			pieces, err = q.Pieces(ctx, current.ID)
		}
		return err
	})
	for _, p := range pieces {
		run.Follow(store.Job{Task: store.EncodePiece, ID: p.ID})
	}
	return err
}
