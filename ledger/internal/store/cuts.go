package store

import (
	"cmp"
	"context"
	"time"
)

// Cut is one master of a title.
type Cut struct {
	ID, Title int64
	// Number is highest for the cut that the title's links are to play.
	Number           int
	SHA256, FileName string
	Size             int64
	Duration         float64 // seconds
	Added            time.Time
	// Screened says that its master was read for marks before it was let in.
	Screened bool
}

func (q Queries) cuts(ctx context.Context, where string, args ...any) ([]Cut, error) {
	return selectAll(ctx, q, func(c *Cut) []any {
		return []any{&c.ID, &c.Title, &c.Number, &c.SHA256, &c.FileName, &c.Size, &c.Duration, instant{&c.Added}, &c.Screened}
	}, `SELECT id, title, number, c.sha256, file_name, size, duration, added, screened
		FROM cm_cuts c JOIN cm_blobs b ON b.sha256 = c.sha256 WHERE `+where, args...)
}

// AllCuts returns those of every title, the oldest first.
func (q Queries) AllCuts(ctx context.Context) ([]Cut, error) { return q.cuts(ctx, `true ORDER BY id`) }

// Cuts returns a title's, the current one first.
func (q Queries) Cuts(ctx context.Context, title int64) ([]Cut, error) {
	return q.cuts(ctx, `title = $1 ORDER BY number DESC`, title)
}

// CurrentCut returns the cut that a title's links are to play.
func (q Queries) CurrentCut(ctx context.Context, title int64) (Cut, error) {
	return referred(q.Cuts(ctx, title))
}

// Cut returns the cut that another record refers to.
func (q Queries) Cut(ctx context.Context, id int64) (Cut, error) {
	return referred(q.cuts(ctx, `id = $1`, id))
}

// CutOfMaster looks a cut up by its master's hash.
func (q Queries) CutOfMaster(ctx context.Context, sha256 string) (Cut, bool, error) {
	return first(q.cuts(ctx, `c.sha256 = $1`, sha256))
}

// AddCut adds a title's current cut, whose blob is recorded. It sets the ID, number and time.
func (q Queries) AddCut(ctx context.Context, c *Cut) (err error) {
	if c.ID, err = q.nextID(ctx, "cm_cuts"); err != nil {
		return err
	}
	c.Added = Now()
	if err := q.insert(ctx, `cm_cuts`, []any{c.ID, c.Title, 0, c.SHA256, c.FileName, c.Duration, stamp(c.Added), c.Screened}); err != nil {
		return err
	}
	return q.MakeCurrent(ctx, c)
}

// MakeCurrent gives a cut its title's highest number.
func (q Queries) MakeCurrent(ctx context.Context, c *Cut) (err error) {
	if c.Number, err = selectValue[int](ctx, q, `SELECT max(number) + 1 FROM cm_cuts WHERE title = $1`, c.Title); err != nil {
		return err
	}
	return q.do(ctx, `UPDATE cm_cuts SET number = $1 WHERE id = $2`, c.Number, c.ID)
}

// Inheritance is what is known of the marks in a cut's master.
type Inheritance struct {
	// Copies are those whose marks were found in it.
	Copies []string
	// Compared are the earlier cuts against whose IDs and masters it was read.
	Compared []int64
}

// Inheritance returns a cut's.
func (q Queries) Inheritance(ctx context.Context, cut int64) (in Inheritance, err error) {
	if in.Copies, err = selectAll(ctx, q, itself[string], `SELECT copy FROM cm_inherited WHERE cut = $1`, cut); err == nil {
		in.Compared, err = selectAll(ctx, q, itself[int64], `SELECT earlier FROM cm_compared WHERE cut = $1`, cut)
	}
	return in, err
}

// AddInheritance adds to what is known of a cut.
func (q Queries) AddInheritance(ctx context.Context, cut int64, in Inheritance) (err error) {
	for _, id := range in.Copies {
		err = cmp.Or(err, q.do(ctx, `INSERT INTO cm_inherited VALUES ($1, $2) ON CONFLICT DO NOTHING`, cut, id))
	}
	for _, earlier := range in.Compared {
		err = cmp.Or(err, q.do(ctx, `INSERT INTO cm_compared VALUES ($1, $2) ON CONFLICT DO NOTHING`, cut, earlier))
	}
	return err
}

// Fingerprint returns nil if the cut has none.
func (q Queries) Fingerprint(ctx context.Context, cut int64) ([]byte, error) {
	return selectValue[[]byte](ctx, q, `SELECT data FROM cm_fingerprints WHERE cut = $1`, cut)
}

// SetFingerprint replaces any that the cut has.
func (q Queries) SetFingerprint(ctx context.Context, cut int64, data []byte) error {
	return q.do(ctx, `INSERT INTO cm_fingerprints VALUES ($1, $2) ON CONFLICT (cut) DO UPDATE SET data = excluded.data`, cut, data)
}

// Subtitle is a track that was given beside a master.
type Subtitle struct {
	Language, Label string
	WebVTT          []byte
}

// Subtitles returns a cut's.
func (q Queries) Subtitles(ctx context.Context, cut int64) ([]Subtitle, error) {
	return selectAll(ctx, q, func(s *Subtitle) []any { return []any{&s.Language, &s.Label, &s.WebVTT} },
		`SELECT language, label, webvtt FROM cm_subtitles WHERE cut = $1 ORDER BY language, label`, cut)
}

// SetSubtitle adds a track, or replaces the one of the same language and label.
func (q Queries) SetSubtitle(ctx context.Context, cut int64, s Subtitle) error {
	changed, err := q.exec(ctx, `INSERT INTO cm_subtitles VALUES ($1, $2, $3, $4) ON CONFLICT (cut, language, label)
		DO UPDATE SET webvtt = excluded.webvtt WHERE cm_subtitles.webvtt <> excluded.webvtt`, cut, s.Language, s.Label, s.WebVTT)
	if !changed {
		return err
	}
	return q.do(ctx, `UPDATE cm_streams SET edition = edition + 1 WHERE cut = $1`, cut)
}
