package store

import (
	"context"
	"database/sql"
	"path/filepath"
	"time"
)

// State says how far a file is.
type State string

// The states. A file goes from Waiting to Making, and from there to any other.
const (
	Waiting    State = "waiting"
	Making     State = "making"
	Made       State = "made"
	Failed     State = "failed"
	Unmarkable State = "unmarkable" // the master cannot carry a readable mark
)

// File is one writing of a copy, or of a variant of a streamed title.
type File struct {
	ID           int64
	Copy, Part   string // one of them is empty
	Title        int64
	Folder, Name string
	Settings     string
	State        State
	Error        string
	Made         time.Time
	Content
}

// Content describes a finished file.
type Content struct {
	SHA256   string
	Size     int64
	Modified int64  // Unix nanoseconds
	Warnings string // one to a line
}

// Path returns where the file is, or is to be.
func (f File) Path() string { return filepath.Join(f.Folder, f.Name) }

func (q Queries) files(ctx context.Context, where string, args ...any) ([]File, error) {
	return selectAll(ctx, q, func(f *File) []any {
		return []any{
			&f.ID, &f.Copy, &f.Part, &f.Title, place{q.root, &f.Folder}, &f.Name, &f.Settings, &f.State, &f.Error, instant{&f.Made},
			&f.SHA256, &f.Size, &f.Modified, &f.Warnings,
		}
	}, `SELECT id, coalesce(copy, ''), part, title, folder, name, settings, state, error, made, sha256, size, modified, warnings
		FROM files WHERE `+where+` ORDER BY id`, args...)
}

// FilesOfTitle returns the files of a title's copies, the oldest first.
func (q Queries) FilesOfTitle(ctx context.Context, title int64) ([]File, error) {
	return q.files(ctx, `title = $1 AND part = ''`, title)
}

// Variants returns the files of a title's variants, the oldest first.
func (q Queries) Variants(ctx context.Context, title int64) ([]File, error) {
	return q.files(ctx, `title = $1 AND part > ''`, title)
}

// Writings returns the files that were to hold what f is, the oldest first.
func (q Queries) Writings(ctx context.Context, f File) ([]File, error) {
	if f.Part != "" {
		return q.files(ctx, `title = $1 AND part = $2`, f.Title, f.Part)
	}
	return q.FilesOfCopy(ctx, f.Copy)
}

// FilesOfCopy returns a copy's files, the oldest first.
func (q Queries) FilesOfCopy(ctx context.Context, id string) ([]File, error) {
	return q.files(ctx, `copy = $1`, id)
}

// FilesInFolder returns the files of all titles in a folder, the oldest first.
func (q Queries) FilesInFolder(ctx context.Context, folder string) ([]File, error) {
	return q.files(ctx, `folder = $1`, q.relative(folder))
}

// AddFiles adds waiting files, and sets their IDs. Call it within [Store.Update].
func (q Queries) AddFiles(ctx context.Context, files []*File) error {
	first, err := q.next(ctx, `SELECT max(id) FROM files`)
	if err != nil {
		return err
	}
	rows := make([][]any, len(files))
	for i, f := range files {
		f.ID, f.State = first+int64(i), Waiting
		rows[i] = []any{f.ID, f.Title, sql.NullString{String: f.Copy, Valid: f.Copy != ""}, f.Part, q.relative(f.Folder), f.Name, f.Settings, string(Waiting)}
	}
	return q.insert(ctx, `files (id, title, copy, part, folder, name, settings, state)`, rows)
}

// Retry makes a file wait again, with its name and settings as given. It leaves
// alone one that is made, or being made.
func (q Queries) Retry(ctx context.Context, f File) error {
	_, err := q.exec(ctx, `UPDATE files SET state = 'waiting', error = '', setbacks = 0, name = $1, settings = $2
		WHERE id = $3 AND state NOT IN ('making', 'made')`, f.Name, f.Settings, f.ID)
	return err
}

// Waiting returns the IDs of up to limit waiting files, the oldest first.
func (q Queries) Waiting(ctx context.Context, limit int) ([]int64, error) {
	return selectAll(ctx, q, itself[int64], `SELECT id FROM files WHERE state = 'waiting' ORDER BY id LIMIT $1`, limit)
}

// Unfinished returns how far each waiting or running file is, from 0 to 1.
func (q Queries) Unfinished(ctx context.Context) (map[int64]float64, error) {
	leases, err := selectAll(ctx, q, func(l *Lease) []any { return []any{&l.File, &l.Progress} },
		`SELECT id, progress FROM files WHERE state IN ('waiting', 'making')`)
	progress := make(map[int64]float64, len(leases))
	for _, l := range leases {
		progress[l.File] = l.Progress
	}
	return progress, err
}

// SizeLike returns the size of a file that was made as f is to be, or zero.
func (q Queries) SizeLike(ctx context.Context, f File) (int64, error) {
	sizes, err := selectAll(ctx, q, itself[int64], `SELECT size FROM files
		WHERE title = $1 AND part = $2 AND settings = $3 AND state = 'made' LIMIT 1`, f.Title, f.Part, f.Settings)
	if len(sizes) == 0 {
		return 0, err
	}
	return sizes[0], nil
}

// GiveUpLike ends, as [Unmarkable], the waiting files that would be made as f was.
func (q Queries) GiveUpLike(ctx context.Context, f File, cause string) error {
	_, err := q.exec(ctx, `UPDATE files SET state = 'unmarkable', error = $1
		WHERE state = 'waiting' AND settings = $2 AND title = $3`, cause, f.Settings, f.Title)
	return err
}
