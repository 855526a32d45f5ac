package store

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"
)

// FirstStream is the record of a stream in the first format.
type FirstStream struct {
	Payloads                   string // with spaces between
	VideoSymbols, AudioSymbols int    // in a segment; zero if the title has no such stream
	Settings                   Settings

	title       int64
	rawSettings string
}

// upgrade makes the tables of the second format, moves the first's records into them,
// and drops those. A process of the first release then fails, and changes nothing.
func (q Queries) upgrade(ctx context.Context, c Config) error {
	for _, name := range []string{"records.sql", "from_first.sql"} {
		script, err := migrations.ReadFile("migrations/" + name)
		if err == nil {
			err = q.do(ctx, string(script))
		}
		if err != nil {
			return err
		}
	}
	if err := cmp.Or(q.upgradePaths(ctx), q.upgradePeople(ctx), q.upgradeStreams(ctx, c.Stream)); err != nil {
		return err
	}
	return q.do(ctx, `DROP TABLE files; DROP TABLE streams; DROP TABLE copies; DROP TABLE fingerprints; DROP TABLE titles`)
}

// upgradePaths names each cut's file, and escapes the paths that SQLite kept in Latin-1.
func (q Queries) upgradePaths(ctx context.Context) error {
	masters, err := selectAll(ctx, q, func(c *Cut) []any { return []any{&c.ID, &c.FileName} }, `SELECT id, path FROM titles`)
	for _, m := range masters {
		err = cmp.Or(err, q.do(ctx, `UPDATE cm_cuts SET file_name = $1 WHERE id = $2`, filepath.Base(m.FileName), m.ID))
	}
	if q.Postgres {
		return err
	}
	for table, column := range map[string]string{"cm_places": "path", "cm_files": "folder"} {
		paths, selectErr := selectAll(ctx, q, itself[string], `SELECT DISTINCT `+column+` FROM `+table)
		err = cmp.Or(err, selectErr)
		for _, path := range slices.DeleteFunc(paths, utf8.ValidString) {
			err = cmp.Or(err, q.do(ctx, fmt.Sprintf(`UPDATE %s SET %s = $1 WHERE CAST(%[2]s AS BLOB) = $2`, table, column), q.storedPath(path), []byte(path)))
		}
	}
	return err
}

// upgradePeople keeps the other names that a person had in other titles, and makes everyone searchable.
func (q Queries) upgradePeople(ctx context.Context) error {
	people, err := q.people(ctx, `true`)
	if err != nil {
		return err
	}
	others, err := selectAll(ctx, q, func(p *Person) []any { return []any{&p.ID, &p.Name} },
		`SELECT DISTINCT p.id, c.name FROM copies c JOIN cm_people p ON p.known_by = c.recipient WHERE c.name NOT IN ('', p.name) ORDER BY 1, 2`)
	if err != nil {
		return err
	}
	details := map[int64][]Detail{}
	for _, other := range others {
		details[other.ID] = append(details[other.ID], Detail{"Also listed as", other.Name})
	}
	for i := range people {
		if p := &people[i]; details[p.ID] != nil {
			p.Details = details[p.ID]
			err = cmp.Or(err, q.do(ctx, `UPDATE cm_people SET details = $1 WHERE id = $2`, asJSON(&p.Details), p.ID))
		}
	}
	return cmp.Or(err, q.addTerms(ctx, people...))
}

// variant is a file of a stream in the first format.
type variant struct {
	part, sha256, error, warnings string
	state                         State
}

// upgradeStreams makes each stream one piece, whose files are its variants.
func (q Queries) upgradeStreams(ctx context.Context, describe func(FirstStream) (NewStream, error)) error {
	streams, err := selectAll(ctx, q, func(s *FirstStream) []any {
		return []any{&s.title, &s.Payloads, &s.VideoSymbols, &s.AudioSymbols, asJSON(&s.Settings), &s.rawSettings}
	}, `SELECT title, payloads, video_symbols, audio_symbols, settings, settings FROM streams ORDER BY title`)
	if err != nil {
		return err
	}
	for _, old := range streams {
		s, err := describe(old)
		if err != nil {
			return fmt.Errorf("the stream of title %d: %w", old.title, err)
		}
		s.Cut, s.Version, s.Settings, s.Pieces = old.title, 1, old.Settings, 1
		id, err := q.AddStream(ctx, s)
		if err != nil {
			return err
		}
		files, err := selectAll(ctx, q, func(v *variant) []any { return []any{&v.part, &v.sha256, &v.error, &v.warnings, &v.state} },
			`SELECT part, sha256, error, warnings, state FROM files WHERE title = $1 AND part > '' AND settings = $2 ORDER BY id`, old.title, old.rawSettings)
		if err == nil {
			err = q.upgradeVariants(ctx, id, old.Settings, files)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// upgradeVariants takes each part's latest file that was made. If a part has none, the
// piece keeps waiting, and a worker replaces the stream.
func (q Queries) upgradeVariants(ctx context.Context, stream int64, settings Settings, files []variant) error {
	piece, err := referred(q.Pieces(ctx, stream))
	if err != nil {
		return err
	}
	parts := map[string]variant{}
	for _, f := range files {
		if f.state == Made || parts[f.part].state != Made {
			parts[f.part] = f
		}
	}
	made, readable, whole := map[string]string{}, map[string]bool{}, len(parts) > 0
	for _, f := range files {
		kind, _, _ := strings.Cut(f.part, "-")
		switch was, seen := readable[kind]; {
		case f != parts[f.part]:
		case f.state == Failed || f.state == Unmarkable:
			return q.End(ctx, Job{EncodePiece, piece.ID}, f.state, f.error)
		case f.state != Made:
			whole = false
		default:
			made[f.part], readable[kind] = f.sha256, (was || !seen) && f.warnings == "" && cmp.Or(settings.Only, kind) == kind
			if f.warnings != "" && !slices.Contains(piece.Warnings, f.warnings) {
				piece.Warnings = append(piece.Warnings, f.warnings)
			}
		}
	}
	if piece.Marked = readable["video"] || readable["audio"]; !whole {
		return nil
	}
	_, err = q.FinishPiece(ctx, piece, nil, made)
	return err
}
