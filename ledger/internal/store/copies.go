package store

import (
	"context"
	"time"
)

// Copy is one recipient's version of a title. A time is zero until that has happened.
type Copy struct {
	ID          string // the payload, in hexadecimal
	Title       int64
	Recipient   string // what tells one person from another
	Name, Email string
	Streamed    bool

	Issued, Revoked, FirstOpened, LastOpened time.Time
}

func (q Queries) copies(ctx context.Context, where string, args ...any) ([]Copy, error) {
	return selectAll(ctx, q, func(c *Copy) []any {
		return []any{
			&c.ID, &c.Title, &c.Recipient, &c.Name, &c.Email, &c.Streamed,
			instant{&c.Issued}, instant{&c.Revoked}, instant{&c.FirstOpened}, instant{&c.LastOpened},
		}
	}, `SELECT id, title, recipient, name, email, streamed, issued, revoked, first_opened, last_opened FROM copies WHERE `+where, args...)
}

// Copies returns a title's copies, in the order of issue.
func (q Queries) Copies(ctx context.Context, title int64) ([]Copy, error) {
	return q.copies(ctx, `title = $1 ORDER BY number`, title)
}

// Copy looks an ID up among all titles.
func (q Queries) Copy(ctx context.Context, id string) (c Copy, found bool, err error) {
	all, err := q.copies(ctx, `id = $1`, id)
	if len(all) == 0 {
		return Copy{}, false, err
	}
	return all[0], true, nil
}

// Holders returns the IDs of a title's copies that were to be written as files,
// and Viewers those that are streamed. Both are in the order of issue.
func (q Queries) Holders(ctx context.Context, title int64) ([]string, error) {
	return selectAll(ctx, q, itself[string],
		`SELECT id FROM copies WHERE id IN (SELECT copy FROM files WHERE title = $1 AND part = '') ORDER BY number`, title)
}

// Viewers is described with [Queries.Holders].
func (q Queries) Viewers(ctx context.Context, title int64) ([]string, error) {
	return selectAll(ctx, q, itself[string], `SELECT id FROM copies WHERE title = $1 AND streamed = 1 ORDER BY number`, title)
}

// AddCopies adds copies of one title. Call it within [Store.Update].
func (q Queries) AddCopies(ctx context.Context, title int64, copies []Copy) error {
	first, err := q.next(ctx, `SELECT max(number) FROM copies WHERE title = $1`, title)
	if err != nil {
		return err
	}
	rows := make([][]any, len(copies))
	for i, c := range copies {
		rows[i] = []any{c.ID, title, first + int64(i), c.Recipient, c.Name, c.Email, c.Issued.UTC().Format(time.RFC3339), bit(c.Streamed)}
	}
	return q.insert(ctx, `copies (id, title, number, recipient, name, email, issued, streamed)`, rows)
}

// ChangeCopy stores a copy's Name and Streamed.
func (q Queries) ChangeCopy(ctx context.Context, c Copy) error {
	_, err := q.exec(ctx, `UPDATE copies SET name = $1, streamed = $2 WHERE id = $3`, c.Name, bit(c.Streamed), c.ID)
	return err
}

// SetRevoked keeps the time of an earlier revocation. Call it within [Store.Update].
func (q Queries) SetRevoked(ctx context.Context, id string, revoked bool) (err error) {
	if revoked {
		_, err = q.exec(ctx, `UPDATE copies SET revoked = $1 WHERE id = $2 AND revoked = ''`, now(), id)
	} else {
		_, err = q.exec(ctx, `UPDATE copies SET revoked = '' WHERE id = $1`, id)
	}
	return err
}

// Opened records that a copy's link is in use.
func (q Queries) Opened(ctx context.Context, id string) error {
	_, err := q.exec(ctx, `UPDATE copies SET last_opened = $1,
		first_opened = CASE WHEN first_opened = '' THEN $1 ELSE first_opened END WHERE id = $2`, now(), id)
	return err
}

func bit(set bool) int64 {
	if set {
		return 1
	}
	return 0
}
