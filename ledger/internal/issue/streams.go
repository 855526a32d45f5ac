package issue

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/stream"
	"github.com/cyclemark/cyclemark/media"
)

// streamVersion is the format of the streams that are made today.
const streamVersion = 2

func streamSettings(s store.Settings) stream.Settings {
	return stream.Settings{Strength: s.Strength, Hold: s.Hold, Only: media.Kind(s.Only), CRF: s.CRF, Preset: s.Preset}
}

func describe(plan stream.Plan) store.NewStream {
	s := store.NewStream{Stream: store.Stream{Plan: string(plan.Bytes())}, Pieces: plan.Pieces()}
	for _, payload := range plan.Payloads() {
		s.Payloads = append(s.Payloads, payload.String())
	}
	for _, r := range plan.Renditions() {
		s.Renditions = append(s.Renditions, store.Rendition{
			Name: r.Name, Kind: r.Kind, Width: r.Width, Height: r.Height, Channels: r.Channels, Language: r.Language, Label: r.Label,
		})
	}
	return s
}

// FirstStream describes a stream of the first format, for the migration.
func FirstStream(old store.FirstStream) (store.NewStream, error) {
	plan, err := stream.PlanV1(old.Payloads, old.VideoSymbols, old.AudioSymbols, streamSettings(old.Settings))
	if err != nil {
		return store.NewStream{}, err
	}
	return describe(plan), nil
}

// PlanStream describes a new stream of a master.
func PlanStream(ctx context.Context, master string, settings store.Settings) (store.NewStream, error) {
	plan, warnings, err := stream.NewPlan(ctx, master, streamSettings(settings))
	if err != nil {
		return store.NewStream{}, err
	}
	s := describe(plan)
	s.Version, s.Settings, s.Warnings = streamVersion, settings, warnings
	return s, nil
}

// prepareStream plans a stream, unless the cut keeps the one that it has. Once viewers may
// have seen a stream, its settings stay.
func (b *batch) prepareStream(ctx context.Context, item *Item) error {
	settings := b.Settings
	s, found, err := b.Store.CurrentStream(ctx, item.Cut.ID)
	if err != nil {
		return err
	}
	if found {
		if b.Mend {
			err = b.findDamage(ctx, s)
		}
		pieces, piecesErr := b.Store.Pieces(ctx, s.ID)
		if err := cmp.Or(err, piecesErr); err != nil {
			return err
		}
		state := store.Whole(pieces).State
		if given := settings.String(); given == s.Settings.String() || s.Used || state == store.Waiting || state == store.Deleted {
			if given != s.Settings.String() && given != (store.Settings{}).String() {
				b.warn("the title is already streamed with other settings, and keeps those")
			}
			if s.Version == streamVersion || state == store.Made {
				return nil
			}
			settings = s.Settings // one of the first format is not encoded again
		}
	}
	return b.withMaster(ctx, item, func(path string) error {
		planned, err := PlanStream(ctx, path, settings)
		item.planned = &planned
		return err
	})
}

// findDamage reads every file of a stream, and sends the pieces with a bad one back. Of a
// bucket, which checks its own bytes, it asks only for the sizes.
func (b *batch) findDamage(ctx context.Context, s store.Stream) error {
	depth := blob.Afresh
	if b.Blobs.Remote() {
		depth = blob.Whole
	}
	pieces, err := b.Store.Pieces(ctx, s.ID)
	for i := 0; err == nil && i < len(pieces); i++ {
		if pieces[i].State != store.Made {
			continue
		}
		err = CheckPiece(ctx, b.Store.Queries, b.Blobs, pieces[i], depth)
		if damage, ok := errors.AsType[*blob.Damage](err); ok {
			b.warn("%v; it is made again", damage)
			err = b.Store.Update(ctx, func(q store.Queries) error { return q.NoteDamage(ctx, damage.SHA256, damage.Error(), false) })
		}
	}
	return err
}

// CheckPiece returns a [*blob.Damage] for the first of a piece's files that is not sound.
func CheckPiece(ctx context.Context, q store.Queries, blobs *blob.Store, p store.Piece, depth blob.Depth) error {
	files, err := q.PieceFiles(ctx, p.Stream, p.Number)
	for i := 0; err == nil && i < len(files); i++ {
		err = blobs.Check(ctx, files[i].SHA256, depth)
	}
	return err
}

// recordStream adds the planned stream, and asks for every piece that is missing.
func (b *batch) recordStream(ctx context.Context, q store.Queries, item *Item) error {
	s, found, err := q.CurrentStream(ctx, item.Cut.ID)
	if err != nil {
		return err
	}
	// Another issue may have planned the same meanwhile.
	if p := item.planned; p != nil && (!found || s.Version != p.Version || s.Settings.String() != p.Settings.String()) {
		p.Cut, s = item.Cut.ID, p.Stream
		if err := b.Blobs.Prepare(); err != nil {
			return err
		}
		if item.Master != nil {
			const encodes = 8 // at the master's size; the lower rungs are within the margin
			if err := b.checkRoom("", encodes*item.Master.compressedSize(), 4); err != nil {
				return err
			}
		}
		if s.ID, err = q.AddStream(ctx, *p); err != nil {
			return err
		}
	}
	if err := b.warnIfShort(ctx, q, item, s); err != nil {
		return err
	}
	return requestPieces(ctx, q, s.ID, &b.Receipt)
}

func requestPieces(ctx context.Context, q store.Queries, stream int64, r *Receipt) error {
	pieces, err := q.Pieces(ctx, stream)
	if err != nil || store.Whole(pieces).State == store.Made {
		return err
	}
	for _, p := range pieces {
		if p.State != store.Made {
			r.Jobs = append(r.Jobs, store.Job{Task: store.EncodePiece, ID: p.ID})
		}
	}
	return q.RetryPieces(ctx, stream)
}

func (b *batch) warnIfShort(ctx context.Context, q store.Queries, item *Item, s store.Stream) error {
	viewers, err := q.Audience(ctx, item.Title.ID)
	if err != nil {
		return err
	}
	_, warning, err := LeakNeeded(item.Cut, s, viewers)
	if warning != "" {
		b.warn("%s", warning)
	}
	return err
}

// LeakNeeded returns the seconds of a clean leak that name one of a stream's viewers, and a
// warning if even the whole cut could not.
func LeakNeeded(cut store.Cut, s store.Stream, viewers int) (seconds float64, warning string, err error) {
	plan, err := stream.ParsePlan([]byte(s.Plan))
	if err != nil {
		return 0, "", err
	}
	if seconds = plan.SecondsNeeded(max(viewers, 1)); cut.Duration > 0 && cut.Duration < seconds {
		warning = fmt.Sprintf("the title lasts %.0f s, and a streamed leak needs at least %.0f s to name its viewer; give each a file instead", cut.Duration, seconds)
	}
	return seconds, warning, nil
}
