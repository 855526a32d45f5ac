package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
)

// ErasePerson removes all that tells who a person is, or what they did. Their copies
// keep their IDs and dates, and are revoked.
func (q Queries) ErasePerson(ctx context.Context, id int64) error {
	const theirs = `(SELECT id FROM cm_copies WHERE person = $1)`
	return cmp.Or(
		q.ChangePerson(ctx, Person{ID: id, KnownBy: fmt.Sprint("erased:", id), Erased: Now()}),
		q.Unsend(ctx, id), q.ForgetDevices(ctx, id),
		q.do(ctx, `DELETE FROM cm_drafts`), // any may have them, under any spelling
		q.do(ctx, `UPDATE cm_copies SET revoked = $2 WHERE person = $1 AND revoked = ''`, id, stamp(Now())),
		q.doAll(ctx, []string{
			`UPDATE cm_chain SET name = '', email = '', session = '', salt = '' WHERE copy IN ` + theirs,
			`DELETE FROM cm_viewings WHERE copy IN ` + theirs,
			`UPDATE cm_files SET state = 'deleted', folder = '', name = '', error = '', warnings = '' WHERE copy IN ` + theirs,
			`UPDATE cm_copies SET first_opened = '', last_opened = '', watched = 0, session = CASE WHEN session = '' THEN '' ELSE id END WHERE person = $1`,
		}, id))
}

// TracesMentioning returns those whose result, or one of whose files' names, has a text in it.
func (q Queries) TracesMentioning(ctx context.Context, text string) ([]Trace, error) {
	pattern := "%" + strings.NewReplacer(`\`, `\\`, "%", `\%`, "_", `\_`).Replace(strings.ToLower(text)) + "%"
	return q.traces(ctx, `lower(result) LIKE $1 ESCAPE '\' OR id IN (SELECT trace FROM cm_uploads WHERE lower(name) LIKE $1 ESCAPE '\')`, pattern)
}

// RewriteTrace stores a trace's Error and Result, its exhibits, and the names of its files.
func (q Queries) RewriteTrace(ctx context.Context, t Trace, exhibits []byte, leaks []Upload) error {
	err := q.do(ctx, `UPDATE cm_traces SET error = $2, result = $3, exhibits = $4 WHERE id = $1`, t.ID, t.Error, t.Result, exhibits)
	for _, u := range leaks {
		err = cmp.Or(err, q.do(ctx, `UPDATE cm_uploads SET name = $2 WHERE id = $1`, u.ID, u.Name))
	}
	return err
}

// ArchiveTitle forgets a title's pieces, and its files in the storage. It returns the hashes that they had.
func (q Queries) ArchiveTitle(ctx context.Context, t Title) (hashes []string, err error) {
	const (
		cuts   = `(SELECT id FROM cm_cuts WHERE title = $1)`
		pieces = `(SELECT id FROM cm_pieces WHERE stream IN (SELECT id FROM cm_streams WHERE cut IN ` + cuts + `))`
		files  = `cut IN ` + cuts + ` AND (folder = '' OR state = 'waiting')`
	)
	hashes, err = selectAll(ctx, q, itself[string],
		`SELECT sha256 FROM cm_piece_files WHERE piece IN `+pieces+` UNION SELECT sha256 FROM cm_files WHERE sha256 > '' AND `+files, t.ID)
	return hashes, cmp.Or(err, q.ChangeTitle(ctx, t), q.doAll(ctx, []string{
		`DELETE FROM cm_piece_files WHERE piece IN ` + pieces,
		`UPDATE cm_pieces SET state = 'deleted', manifest = NULL, error = '' WHERE id IN ` + pieces,
		`UPDATE cm_streams SET used = 0, edition = edition + 1 WHERE cut IN ` + cuts,
		`UPDATE cm_files SET state = 'deleted', error = '' WHERE ` + files,
	}, t.ID))
}

// Compact writes the database anew, so that no page holds what was deleted. It waits
// for the queries that are under way.
func (s *Store) Compact(ctx context.Context) error {
	if s.Postgres {
		return s.do(ctx, `VACUUM (FULL, ANALYZE) `+strings.Join(strings.Fields(personalTables), ", "))
	}
	if err := s.do(ctx, `VACUUM`); err != nil {
		return err
	}
	var busy, logged, moved int
	if err := s.writer.QueryRowContext(ctx, `PRAGMA wal_checkpoint(TRUNCATE)`).Scan(&busy, &logged, &moved); err != nil || busy == 0 {
		return s.explain(err)
	}
	return errors.New("another process is in the middle of a long query")
}

// personalTables may have held a name.
const personalTables = `cm_people cm_chain cm_terms cm_drafts cm_mails cm_devices cm_copies cm_viewings cm_files cm_places cm_traces cm_uploads`
