package store

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
)

// Stream says how a cut is streamed.
type Stream struct {
	ID, Cut int64
	Version int // of the format
	Plan    string
	// Settings stay once viewers may have seen it, which Used says.
	Settings Settings
	Used     bool
	Warnings []string
	// Edition grows when its bytes change.
	Edition int64
}

// Rendition is one quality of a stream's picture, or one track of its sound or subtitles.
type Rendition struct {
	Name, Kind              string
	Width, Height, Channels int
	Language, Label         string
}

// NewStream is a stream with all that is recorded beside it.
type NewStream struct {
	Stream
	Payloads   []string
	Renditions []Rendition
	Pieces     int
}

func (q Queries) streams(ctx context.Context, where string, args ...any) ([]Stream, error) {
	return selectAll(ctx, q, func(s *Stream) []any {
		return []any{&s.ID, &s.Cut, &s.Version, &s.Plan, asJSON(&s.Settings), &s.Used, lines{&s.Warnings}, &s.Edition}
	}, `SELECT id, cut, version, plan, settings, used, warnings, edition FROM cm_streams WHERE `+where+` ORDER BY id DESC`, args...)
}

// Streams returns a cut's, the current one first.
func (q Queries) Streams(ctx context.Context, cut int64) ([]Stream, error) {
	return q.streams(ctx, `cut = $1`, cut)
}

// CurrentStream reports false for a cut that is not streamed.
func (q Queries) CurrentStream(ctx context.Context, cut int64) (Stream, bool, error) {
	return first(q.Streams(ctx, cut))
}

// Stream returns the stream that another record refers to.
func (q Queries) Stream(ctx context.Context, id int64) (Stream, error) {
	return referred(q.streams(ctx, `id = $1`, id))
}

// StreamOfPayload finds the stream of which a variant carries a payload.
func (q Queries) StreamOfPayload(ctx context.Context, hex string) (Stream, bool, error) {
	return first(q.streams(ctx, `id IN (SELECT stream FROM cm_payloads WHERE payload = $1)`, hex))
}

// AddStream makes s its cut's current stream, with every piece waiting. Nothing more of
// an earlier one is encoded.
func (q Queries) AddStream(ctx context.Context, s NewStream) (id int64, err error) {
	id, err = q.nextID(ctx, "cm_streams")
	piece, pieceErr := q.nextID(ctx, "cm_pieces")
	if err := cmp.Or(err, pieceErr); err != nil {
		return 0, err
	}
	var payloads, renditions, pieces [][]any
	for _, payload := range s.Payloads {
		payloads = append(payloads, []any{payload, id})
	}
	for i, r := range s.Renditions {
		renditions = append(renditions, []any{id, i, r.Name, r.Kind, r.Width, r.Height, r.Channels, r.Language, r.Label})
	}
	for i := range s.Pieces {
		pieces = append(pieces, []any{piece + int64(i), id, i, string(Waiting)})
	}
	return id, cmp.Or(
		q.do(ctx, `UPDATE cm_pieces SET state = 'deleted' WHERE state = 'waiting' AND stream IN (SELECT id FROM cm_streams WHERE cut = $1)`, s.Cut),
		q.insert(ctx, `cm_streams (id, cut, version, plan, settings, warnings)`, []any{id, s.Cut, s.Version, s.Plan, s.Settings.String(), lines{&s.Warnings}}),
		q.insert(ctx, `cm_payloads`, payloads...), q.insert(ctx, `cm_renditions`, renditions...),
		q.insert(ctx, `cm_pieces (id, stream, number, state)`, pieces...))
}

// Renditions returns a stream's, in its plan's order.
func (q Queries) Renditions(ctx context.Context, stream int64) ([]Rendition, error) {
	return selectAll(ctx, q, func(r *Rendition) []any {
		return []any{&r.Name, &r.Kind, &r.Width, &r.Height, &r.Channels, &r.Language, &r.Label}
	}, `SELECT name, kind, width, height, channels, language, label FROM cm_renditions WHERE stream = $1 ORDER BY number`, stream)
}

// Piece is about a minute of a stream.
type Piece struct {
	ID, Stream int64
	Number     int
	State      State
	Error      string
	Warnings   []string
	Marked     bool // a mark read back
}

func (q Queries) pieces(ctx context.Context, where string, args ...any) ([]Piece, error) {
	return selectAll(ctx, q, func(p *Piece) []any {
		return []any{&p.ID, &p.Stream, &p.Number, &p.State, &p.Error, lines{&p.Warnings}, &p.Marked}
	}, `SELECT id, stream, number, state, error, warnings, marked FROM cm_pieces WHERE `+where+` ORDER BY number`, args...)
}

// Pieces returns a stream's, in order.
func (q Queries) Pieces(ctx context.Context, stream int64) ([]Piece, error) {
	return q.pieces(ctx, `stream = $1`, stream)
}

// Piece looks one up by its ID.
func (q Queries) Piece(ctx context.Context, id int64) (Piece, bool, error) {
	return first(q.pieces(ctx, `id = $1`, id))
}

// Whole sums pieces up as if they were one, with its State, Error and Warnings.
func Whole(pieces []Piece) (whole Piece) {
	for _, state := range []State{Deleted, Unmarkable, Failed, Waiting} {
		if at := slices.IndexFunc(pieces, func(p Piece) bool { return p.State == state }); at >= 0 {
			return pieces[at]
		}
	}
	for _, p := range pieces {
		whole.Marked = whole.Marked || p.Marked
		for _, warning := range p.Warnings {
			if !slices.Contains(whole.Warnings, warning) {
				whole.Warnings = append(whole.Warnings, warning)
			}
		}
	}
	if whole.State = Made; !whole.Marked {
		return Piece{State: Unmarkable, Error: cmp.Or(strings.Join(whole.Warnings, "; "), "no mark could be read in its stream")}
	}
	return whole
}

// PieceFile is one of the files that a piece's job made.
type PieceFile struct {
	Name, SHA256 string
	Size         int64
}

// PieceFiles returns those of one piece.
func (q Queries) PieceFiles(ctx context.Context, stream int64, number int) ([]PieceFile, error) {
	return selectAll(ctx, q, func(f *PieceFile) []any { return []any{&f.Name, &f.SHA256, &f.Size} },
		`SELECT name, f.sha256, size FROM cm_pieces p JOIN cm_piece_files f ON f.piece = p.id JOIN cm_blobs b ON b.sha256 = f.sha256
		WHERE stream = $1 AND number = $2`, stream, number)
}

// Manifest returns what says where a piece's frames lie in its files.
func (q Queries) Manifest(ctx context.Context, stream int64, number int) ([]byte, error) {
	return selectValue[[]byte](ctx, q, `SELECT manifest FROM cm_pieces WHERE stream = $1 AND number = $2`, stream, number)
}

// FinishPiece records a waiting piece as made. files has the hashes of recorded blobs,
// by name. It returns the hashes that the piece may no longer need.
func (q Queries) FinishPiece(ctx context.Context, p Piece, manifest []byte, files map[string]string) (unneeded []string, err error) {
	waited, err := q.exec(ctx, `UPDATE cm_pieces SET state = 'made', error = '', warnings = $2, marked = $3, manifest = $4 WHERE id = $1 AND state = 'waiting'`,
		p.ID, lines{&p.Warnings}, p.Marked, manifest)
	if !waited {
		return slices.Collect(maps.Values(files)), err
	}
	before, err := q.PieceFiles(ctx, p.Stream, p.Number)
	for _, f := range before {
		if files[f.Name] != f.SHA256 {
			unneeded = append(unneeded, f.SHA256)
		}
	}
	var rows [][]any
	for name, sha256 := range files {
		rows = append(rows, []any{p.ID, name, sha256})
	}
	if err := cmp.Or(err, q.do(ctx, `DELETE FROM cm_piece_files WHERE piece = $1`, p.ID), q.insert(ctx, `cm_piece_files`, rows...)); err != nil {
		return nil, err
	}
	pieces, err := q.Pieces(ctx, p.Stream)
	return unneeded, cmp.Or(err, q.do(ctx, `UPDATE cm_streams SET used = used | $2, edition = edition + $3 WHERE id = $1`,
		p.Stream, Whole(pieces).State == Made, len(unneeded) > 0), q.announce(ctx, Job{EncodePiece, p.ID}))
}

// RetryPieces makes those of a stream wait again that have failed, or were deleted.
func (q Queries) RetryPieces(ctx context.Context, stream int64) error {
	return q.do(ctx, `UPDATE cm_pieces SET state = 'waiting', progress = 0, error = '' WHERE stream = $1 AND state NOT IN ('made', 'waiting')`, stream)
}
