package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Copy is a person's link to a title. A time is zero until that has happened.
type Copy struct {
	ID      string // the payload, in hexadecimal
	Title   int64
	Number  int64 // the order of issue within the title
	Person  Person
	Session string
	// Streamed says that its link plays the title's stream. It may have files too.
	Streamed bool
	Policy   Policy
	// LatestCut is the ledger's when the copy was issued. Only a later master can hold its mark.
	LatestCut                                int64
	Issued, Revoked, FirstOpened, LastOpened time.Time
	// Watched is the largest share of a cut that was fetched.
	Watched float64
	// Mail has the ID, State, Error and Sent of the latest mail with its link. The State is empty if there was none.
	Mail Mail
}

// Viewer returns a copy's ID as the number that chooses its variants.
func Viewer(id string) uint64 {
	number, _ := strconv.ParseUint(id, 16, 64)
	return number
}

func (q Queries) copies(ctx context.Context, where string, args ...any) ([]Copy, error) {
	return selectAll(ctx, q, func(c *Copy) []any {
		return append(c.Person.fields(), &c.ID, &c.Title, &c.Number, &c.Session, &c.Streamed, asJSON(&c.Policy), &c.LatestCut,
			instant{&c.Issued}, instant{&c.Revoked}, instant{&c.FirstOpened}, instant{&c.LastOpened}, &c.Watched,
			&c.Mail.ID, &c.Mail.State, &c.Mail.Error, instant{&c.Mail.Sent})
	}, `SELECT `+personColumns+`, c.id, title, number, session, streamed, policy, latest_cut, issued, revoked, first_opened, last_opened, watched,
			coalesce(m.id, 0), coalesce(m.state, ''), coalesce(m.error, ''), coalesce(m.sent, '')
		FROM cm_copies c JOIN cm_people p ON p.id = c.person LEFT JOIN cm_mails m ON m.id = c.mail WHERE `+where, args...)
}

// Copies returns a title's copies, in the order of issue.
func (q Queries) Copies(ctx context.Context, title int64) ([]Copy, error) {
	return q.copies(ctx, `title = $1 ORDER BY number`, title)
}

// Copy looks an ID up among all titles.
func (q Queries) Copy(ctx context.Context, id string) (Copy, bool, error) {
	return first(q.copies(ctx, `c.id = $1`, id))
}

// CopiesOf returns all that some people were given. Each person's are in the order of the titles.
func (q Queries) CopiesOf(ctx context.Context, people ...int64) ([]Copy, error) {
	return among(people, func(list string, args []any) ([]Copy, error) {
		return q.copies(ctx, `c.person IN `+list+` ORDER BY c.person, title, number`, args...)
	})
}

// Holders returns the IDs of the copies for which a cut was to be written as a file,
// in the order of issue.
func (q Queries) Holders(ctx context.Context, cut int64) ([]string, error) {
	return selectAll(ctx, q, itself[string], `SELECT id FROM cm_copies WHERE id IN (SELECT copy FROM cm_files WHERE cut = $1) ORDER BY number`, cut)
}

// Viewers returns the IDs of a title's streamed copies, in the order of issue.
func (q Queries) Viewers(ctx context.Context, title int64) ([]string, error) {
	return selectAll(ctx, q, itself[string], `SELECT id FROM cm_copies WHERE title = $1 AND streamed = 1 ORDER BY number`, title)
}

// AnyCopy reports whether anything was ever issued.
func (q Queries) AnyCopy(ctx context.Context) (bool, error) {
	return selectValue[bool](ctx, q, `SELECT 1 FROM cm_copies LIMIT 1`)
}

// AddCopies adds copies of one title, sets their numbers and times, and logs them.
func (q Queries) AddCopies(ctx context.Context, title int64, copies []*Copy) error {
	last, err := referred(selectAll(ctx, q, func(c *Copy) []any { return []any{&c.Number, &c.LatestCut} },
		`SELECT coalesce(max(number), 0), (SELECT max(id) FROM cm_cuts) FROM cm_copies WHERE title = $1`, title))
	if err != nil {
		return err
	}
	rows, now := make([][]any, len(copies)), Now()
	issued := LogEntry{Action: "issued", Title: title, First: last.Number + 1, Last: last.Number + int64(len(copies))}
	for i, c := range copies {
		c.Title, c.Number, c.LatestCut, c.Issued = title, last.Number+int64(i)+1, last.LatestCut, now
		rows[i] = []any{c.ID, title, c.Number, c.Person.ID, c.Session, c.Streamed, asJSON(&c.Policy), c.LatestCut, stamp(now)}
	}
	return cmp.Or(q.insert(ctx, `cm_copies (id, title, number, person, session, streamed, policy, latest_cut, issued)`, rows...), q.Log(ctx, issued))
}

// ChangeCopy stores a copy's Streamed, Policy and Revoked.
func (q Queries) ChangeCopy(ctx context.Context, c Copy) error {
	return q.do(ctx, `UPDATE cm_copies SET streamed = $2, policy = $3, revoked = $4 WHERE id = $1`, c.ID, c.Streamed, asJSON(&c.Policy), stamp(c.Revoked))
}

// Opened records that a copy's link was in use.
func (q Queries) Opened(ctx context.Context, id string, when time.Time) error {
	return q.do(ctx, `UPDATE cm_copies SET last_opened = $1,
		first_opened = CASE WHEN first_opened = '' THEN $1 ELSE first_opened END WHERE id = $2 AND last_opened < $1 AND revoked = ''`, stamp(when), id)
}

// Holder is a person in one session. They have at most one copy of a title.
type Holder struct {
	Person  int64
	Session string
}

// CopiesOfTitleFor returns some holders' copies of one title, in no order.
func (q Queries) CopiesOfTitleFor(ctx context.Context, title int64, holders ...Holder) (all []Copy, err error) {
	for chunk := range slices.Chunk(holders, 2*chunkRows) {
		args, rows := []any{title}, make([]string, len(chunk))
		for i, h := range chunk {
			args, rows[i] = append(args, h.Person, h.Session), fmt.Sprintf("(CAST($%d AS BIGINT), $%d)", 2*i+2, 2*i+3)
		}
		// SQLite keeps the order of a CROSS JOIN, and so looks each holder up. Left to itself, it may go through the whole audience.
		found, err := q.copies(ctx, `c.id IN (SELECT own.id FROM (VALUES `+strings.Join(rows, ",")+`) h CROSS JOIN cm_copies own
			WHERE own.person = h.column1 AND own.title = $1 AND own.session = h.column2)`, args...)
		if all = append(all, found...); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// Audience counts a title's copies.
func (q Queries) Audience(ctx context.Context, title int64) (int, error) {
	return selectValue[int](ctx, q, `SELECT coalesce(max(number), 0) FROM cm_copies WHERE title = $1`, title)
}
