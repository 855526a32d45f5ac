package store

import (
	"cmp"
	"context"
	"time"
)

// Title is a work, which has one or more cuts.
type Title struct {
	ID int64
	// Handle stands for it in addresses, and never changes.
	Handle, Name string
	// Collection is the one that it belongs to, if any, and Position its place there.
	Collection      Collection
	Position        int
	Policy          Policy
	Added, Archived time.Time
}

// Collection is titles in order. The zero value is none.
type Collection struct {
	ID   int64
	Name string
}

func (q Queries) titles(ctx context.Context, where string, args ...any) ([]Title, error) {
	return selectAll(ctx, q, func(t *Title) []any {
		return []any{&t.ID, &t.Handle, &t.Name, &t.Collection.ID, &t.Collection.Name, &t.Position, asJSON(&t.Policy), instant{&t.Added}, instant{&t.Archived}}
	}, `SELECT t.id, handle, t.name, coalesce(c.id, 0), coalesce(c.name, ''), position, policy, added, archived
		FROM cm_titles t LEFT JOIN cm_collections c ON c.id = t.collection WHERE `+where, args...)
}

// Titles returns every title, the oldest first.
func (q Queries) Titles(ctx context.Context) ([]Title, error) {
	return q.titles(ctx, `true ORDER BY t.id`)
}

// Title returns the title that another record refers to.
func (q Queries) Title(ctx context.Context, id int64) (Title, error) {
	return referred(q.titles(ctx, `t.id = $1`, id))
}

// TitleNamed looks a title up by its name.
func (q Queries) TitleNamed(ctx context.Context, name string) (Title, bool, error) {
	return first(q.titles(ctx, `t.name = $1`, name))
}

// TitleWithHandle looks a title up by its handle.
func (q Queries) TitleWithHandle(ctx context.Context, handle string) (Title, bool, error) {
	return first(q.titles(ctx, `handle = $1`, handle))
}

// TitlesIn returns those of a collection, in its order.
func (q Queries) TitlesIn(ctx context.Context, collection string) ([]Title, error) {
	return q.titles(ctx, `c.name = $1 ORDER BY position, t.id`, collection)
}

// AddTitle sets its ID and time.
func (q Queries) AddTitle(ctx context.Context, t *Title) (err error) {
	if t.ID, err = q.nextID(ctx, "cm_titles"); err != nil {
		return err
	}
	t.Added = Now()
	return q.insert(ctx, `cm_titles (id, handle, name, policy, added)`, []any{t.ID, t.Handle, t.Name, asJSON(&t.Policy), stamp(t.Added)})
}

// ChangeTitle stores all of a title that can change.
func (q Queries) ChangeTitle(ctx context.Context, t Title) error {
	return q.do(ctx, `UPDATE cm_titles SET name = $2, collection = $3, position = $4, policy = $5, archived = $6 WHERE id = $1`,
		t.ID, t.Name, orNull(t.Collection.ID), t.Position, asJSON(&t.Policy), stamp(t.Archived))
}

// Collect puts a title at the end of a collection, which is made if it is new.
func (q Queries) Collect(ctx context.Context, t *Title, collection string) (err error) {
	t.Collection.Name = collection
	if err := q.do(ctx, `INSERT INTO cm_collections SELECT coalesce(max(id), 0) + 1, $1 FROM cm_collections WHERE true ON CONFLICT DO NOTHING`, collection); err != nil {
		return err
	}
	if t.Collection.ID, err = selectValue[int64](ctx, q, `SELECT id FROM cm_collections WHERE name = $1`, collection); err != nil {
		return err
	}
	t.Position, err = selectValue[int](ctx, q, `SELECT coalesce(max(position), 0) + 1 FROM cm_titles WHERE collection = $1`, t.Collection.ID)
	return cmp.Or(err, q.ChangeTitle(ctx, *t))
}

// Count is the size of a title's audience, and of the work on its latest cut.
type Count struct {
	Copies, Jobs, Failed int
	Left                 float64 // in jobs' worth
}

// Count counts a title's copies, and the files and pieces of one of its cuts.
func (q Queries) Count(ctx context.Context, cut Cut) (Count, error) {
	return referred(selectAll(ctx, q, func(c *Count) []any { return []any{&c.Copies, &c.Jobs, &c.Failed, &c.Left} },
		`SELECT (SELECT coalesce(max(number), 0) FROM cm_copies WHERE title = $1), count(*),
			count(CASE WHEN state IN ('failed', 'unmarkable') THEN 1 END), coalesce(sum(CASE WHEN state = 'waiting' THEN 1 - progress END), 0)
		FROM (SELECT state, progress FROM cm_files WHERE cut = $2 UNION ALL
			SELECT state, progress FROM cm_pieces WHERE stream = (SELECT max(id) FROM cm_streams WHERE cut = $2)) jobs`, cut.Title, cut.ID))
}
