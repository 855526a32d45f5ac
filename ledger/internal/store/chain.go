package store

import (
	"context"
	"fmt"
	"strings"
	"time"
)

// Entry is one link of the hash chain, and says whose a copy was.
type Entry struct {
	Number int64  `json:"number"`
	Copy   string `json:"copy"`
	// Title is its handle.
	Title  string    `json:"title"`
	Issued time.Time `json:"issued"`
	// An erasure empties these four.
	Name    string `json:"name"`
	Email   string `json:"email"`
	Session string `json:"session"`
	Salt    string `json:"salt"`

	Leaf, Hash string `json:"-"`
}

func (q Queries) entries(ctx context.Context, where string, args ...any) ([]Entry, error) {
	return selectAll(ctx, q, func(e *Entry) []any {
		return []any{&e.Number, &e.Copy, &e.Title, instant{&e.Issued}, &e.Name, &e.Email, &e.Session, &e.Salt, &e.Leaf, &e.Hash}
	}, `SELECT e.number, copy, handle, issued, e.name, email, e.session, salt, leaf, hash
		FROM cm_chain e JOIN cm_copies c ON c.id = e.copy JOIN cm_titles t ON t.id = c.title WHERE `+where+` ORDER BY e.number`, args...)
}

// LastEntry returns the zero value for an empty chain.
func (q Queries) LastEntry(ctx context.Context) (Entry, error) {
	e, _, err := first(q.entries(ctx, `e.number = (SELECT max(number) FROM cm_chain)`))
	return e, err
}

// EntriesOf returns a copy's that were not erased, the earliest first.
func (q Queries) EntriesOf(ctx context.Context, id string) ([]Entry, error) {
	return q.entries(ctx, `copy = $1 AND salt > ''`, id)
}

// Leaves returns those of the entries from first to last, and the chain's hash ahead of them.
func (q Queries) Leaves(ctx context.Context, first, last int64) (before string, leaves []string, err error) {
	if before, err = selectValue[string](ctx, q, `SELECT hash FROM cm_chain WHERE number = $1`, first-1); err == nil {
		leaves, err = selectAll(ctx, q, itself[string], `SELECT leaf FROM cm_chain WHERE number BETWEEN $1 AND $2 ORDER BY number`, first, last)
	}
	return before, leaves, err
}

// Unchained describes each copy whose latest entry, if it has any, does not give its person as they are now.
func (q Queries) Unchained(ctx context.Context) ([]Entry, error) {
	return selectAll(ctx, q, func(e *Entry) []any {
		return []any{&e.Copy, &e.Title, instant{&e.Issued}, &e.Name, &e.Email, &e.Session}
	},
		`SELECT c.id, handle, issued, p.name, p.email, c.session FROM cm_copies c JOIN cm_people p ON p.id = c.person JOIN cm_titles t ON t.id = c.title
		LEFT JOIN cm_chain e ON e.number = (SELECT max(number) FROM cm_chain WHERE copy = c.id)
		WHERE p.erased = '' AND (e.number IS NULL OR e.name <> p.name OR e.email <> p.email) ORDER BY issued, c.title, c.number`)
}

// AddEntries lengthens the chain.
func (q Queries) AddEntries(ctx context.Context, entries []Entry) error {
	rows := make([][]any, len(entries))
	for i, e := range entries {
		rows[i] = []any{e.Number, e.Copy, e.Name, e.Email, e.Session, e.Salt, e.Leaf, e.Hash}
	}
	return q.insert(ctx, `cm_chain`, rows...)
}

// CopyForTracing gives an empty store all that tracing needs of some titles, and nothing of any person.
func (s *Store) CopyForTracing(ctx context.Context, to *Store, titles []int64) error {
	list := strings.ReplaceAll(strings.Trim(fmt.Sprint(titles), "[]"), " ", ",")
	cuts, copies := `(SELECT id FROM cm_cuts WHERE title IN (`+list+`))`, `(SELECT id FROM cm_copies WHERE title IN (`+list+`))`
	return s.copyInto(ctx, to, func(add func(table, query string) error) error {
		for _, part := range [][2]string{
			{"cm_blobs", `sha256, size, sums, 0 AS stored FROM cm_blobs WHERE sha256 IN (SELECT sha256 FROM cm_cuts WHERE id IN ` + cuts + `)`},
			{"cm_people", `DISTINCT person AS id, 'person ' || person AS known_by, 'Recipient ' || person AS name, '' AS email FROM cm_copies WHERE id IN ` + copies},
			{"cm_titles", `id, handle, name, added FROM cm_titles WHERE id IN (` + list + `)`},
			{"cm_cuts", `* FROM cm_cuts WHERE id IN ` + cuts},
			{"cm_fingerprints", `* FROM cm_fingerprints WHERE cut IN ` + cuts},
			{"cm_copies", `id, title, number, person, CASE WHEN session = '' THEN '' ELSE id END AS session, streamed, latest_cut, issued FROM cm_copies WHERE id IN ` + copies},
			{"cm_compared", `* FROM cm_compared WHERE cut IN ` + cuts + ` AND earlier IN ` + cuts},
			{"cm_inherited", `* FROM cm_inherited WHERE cut IN ` + cuts + ` AND copy IN ` + copies},
			{"cm_files", `id, cut, copy, '' AS folder, '' AS name, settings, 'deleted' AS state, sha256, size FROM cm_files WHERE cut IN ` + cuts},
			{"cm_streams", `id, cut, version, plan, settings FROM cm_streams WHERE cut IN ` + cuts},
			{"cm_payloads", `* FROM cm_payloads WHERE stream IN (SELECT id FROM cm_streams WHERE cut IN ` + cuts + `)`},
		} {
			if err := add(part[0], `SELECT `+part[1]); err != nil {
				return err
			}
		}
		return nil
	})
}
