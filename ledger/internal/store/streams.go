package store

import "context"

// Stream says how a title was cut into variants.
type Stream struct {
	Title    int64
	Payloads string // with spaces between
	// The symbols in a segment; zero if the title has no such stream.
	VideoSymbols, AudioSymbols int
	Settings                   string
}

func (q Queries) stream(ctx context.Context, where string, args ...any) (Stream, bool, error) {
	found, err := selectAll(ctx, q, func(s *Stream) []any {
		return []any{&s.Title, &s.Payloads, &s.VideoSymbols, &s.AudioSymbols, &s.Settings}
	}, `SELECT title, payloads, video_symbols, audio_symbols, settings FROM streams WHERE `+where, args...)
	if len(found) == 0 {
		return Stream{}, false, err
	}
	return found[0], true, nil
}

// Stream reports false for a title that is not streamed.
func (q Queries) Stream(ctx context.Context, title int64) (Stream, bool, error) {
	return q.stream(ctx, `title = $1`, title)
}

// StreamOfPayload finds the stream of which one variant carries a payload.
func (q Queries) StreamOfPayload(ctx context.Context, hex string) (Stream, bool, error) {
	return q.stream(ctx, `' ' || payloads || ' ' LIKE $1`, "% "+hex+" %")
}

// SetStream adds a title's stream, or changes all of it but the payloads.
func (q Queries) SetStream(ctx context.Context, s Stream) error {
	_, err := q.exec(ctx, `INSERT INTO streams VALUES ($1, $2, $3, $4, $5) ON CONFLICT (title) DO UPDATE
		SET video_symbols = excluded.video_symbols, audio_symbols = excluded.audio_symbols, settings = excluded.settings`,
		s.Title, s.Payloads, s.VideoSymbols, s.AudioSymbols, s.Settings)
	return err
}
