package store

import "context"

// CountUpTo is [Queries.Count], but looks at no more than so many files in each state.
func (q Queries) CountUpTo(ctx context.Context, cut Cut, most int) (Count, error) {
	files := func(state State) string {
		return `SELECT * FROM (SELECT state, progress FROM cm_files WHERE cut = $2 AND state = '` + string(state) + `' LIMIT $3) files UNION ALL `
	}
	return referred(selectAll(ctx, q, func(c *Count) []any { return []any{&c.Copies, &c.Jobs, &c.Failed, &c.Left} },
		`SELECT (SELECT coalesce(max(number), 0) FROM cm_copies WHERE title = $1), count(*),
			count(CASE WHEN state IN ('failed', 'unmarkable') THEN 1 END), coalesce(sum(CASE WHEN state = 'waiting' THEN 1 - progress END), 0)
		FROM (`+files(Waiting)+files(Made)+files(Failed)+files(Unmarkable)+`
			SELECT state, progress FROM cm_pieces WHERE stream = (SELECT max(id) FROM cm_streams WHERE cut = $2)) jobs`, cut.Title, cut.ID, most))
}

// Tally counts some of a title's copies.
type Tally struct{ Opened, Revoked int }

// Tally stops each count at most.
func (q Queries) Tally(ctx context.Context, title int64, most int) (Tally, error) {
	return referred(selectAll(ctx, q, func(t *Tally) []any { return []any{&t.Opened, &t.Revoked} }, `SELECT
		(SELECT count(*) FROM (SELECT 1 FROM cm_copies WHERE title = $1 AND first_opened > '' LIMIT $2) opened),
		(SELECT count(*) FROM (SELECT 1 FROM cm_copies WHERE title = $1 AND revoked > '' LIMIT $2) revoked)`, title, most))
}

// Troubled returns the first copies of a cut's title that are not revoked, and whose latest
// mail, or whose file of the cut, has failed.
func (q Queries) Troubled(ctx context.Context, cut Cut, limit int) ([]Copy, error) {
	// The sum keeps a planner from the index of titles, which would lead it through the whole audience.
	return q.copies(ctx, `c.id IN (SELECT id FROM cm_copies WHERE mail IN (SELECT id FROM cm_mails WHERE state = 'failed')
			UNION ALL SELECT copy FROM cm_files WHERE cut = $2 AND state IN ('failed', 'unmarkable'))
		AND title + 0 = $1 AND revoked = '' ORDER BY number LIMIT $3`, cut.Title, cut.ID, limit)
}

// Poster returns what SetPoster was given.
func (q Queries) Poster(ctx context.Context, cut int64) (jpeg []byte, found bool, err error) {
	return first(selectAll(ctx, q, itself[[]byte], `SELECT jpeg FROM cm_posters WHERE cut = $1`, cut))
}

// SetPoster keeps any that the cut has.
func (q Queries) SetPoster(ctx context.Context, cut int64, jpeg []byte) error {
	return q.do(ctx, `INSERT INTO cm_posters VALUES ($1, $2) ON CONFLICT DO NOTHING`, cut, jpeg)
}
