package store

import (
	"context"
	"encoding/json"
	"path/filepath"
	"time"
)

// Settings are those with which a file or a stream is made. Zero values are the defaults.
type Settings struct {
	Strength float64  `json:"strength,omitempty"`
	Hold     int      `json:"hold,omitempty"`
	Only     string   `json:"only,omitempty"`
	CRF      *float64 `json:"crf,omitempty"`
	Preset   string   `json:"preset,omitempty"`
	Lossless bool     `json:"lossless,omitempty"`
}

// String returns JSON that is equal for settings that mean the same.
func (s Settings) String() string {
	if s.Strength == 1 {
		s.Strength = 0
	}
	if s.Hold == 1 {
		s.Hold = 0
	}
	text, _ := json.Marshal(s) // it fails only for a number that no check lets through
	return string(text)
}

// File is one writing of a copy.
type File struct {
	ID, Cut int64
	Copy    string
	// Folder is empty for a file in the ledger's storage.
	Folder, Name string
	Settings     Settings
	State        State
	Error        string
	Warnings     []string
	// SHA256 and Size are recorded before the file gets its name.
	SHA256 string
	Size   int64
	Made   time.Time
}

// Path returns where the file is, or is to be; or "" for one in the storage.
func (f File) Path() string {
	if f.Folder == "" {
		return ""
	}
	return filepath.Join(f.Folder, f.Name)
}

func (q Queries) files(ctx context.Context, where string, args ...any) ([]File, error) {
	return selectAll(ctx, q, func(f *File) []any {
		return []any{
			&f.ID, &f.Cut, &f.Copy, place{q.root, &f.Folder}, &f.Name, asJSON(&f.Settings), &f.State, &f.Error, lines{&f.Warnings},
			&f.SHA256, &f.Size, instant{&f.Made},
		}
	}, `SELECT id, cut, copy, folder, name, settings, state, error, warnings, sha256, size, made FROM cm_files WHERE `+where+` ORDER BY id`, args...)
}

// File looks one up by its ID.
func (q Queries) File(ctx context.Context, id int64) (File, bool, error) {
	return first(q.files(ctx, `id = $1`, id))
}

// FilesOfTitle returns the files of all a title's cuts, the oldest first.
func (q Queries) FilesOfTitle(ctx context.Context, title int64) ([]File, error) {
	return q.files(ctx, `cut IN (SELECT id FROM cm_cuts WHERE title = $1)`, title)
}

// FilesOfCopies returns the files of some copies. Each one's oldest is first.
func (q Queries) FilesOfCopies(ctx context.Context, ids ...string) ([]File, error) {
	return among(ids, func(list string, args []any) ([]File, error) { return q.files(ctx, `copy IN `+list, args...) })
}

// FilesInFolder returns the files of all titles in a folder, the oldest first.
func (q Queries) FilesInFolder(ctx context.Context, folder string) ([]File, error) {
	return q.files(ctx, `folder = $1`, q.storedPath(folder))
}

// Folder is one that holds a person's files.
type Folder struct {
	Path   string
	Person int64
}

// Folders returns every folder outside the storage, once for each person with a file in it.
func (q Queries) Folders(ctx context.Context) ([]Folder, error) {
	return selectAll(ctx, q, func(f *Folder) []any { return []any{place{q.root, &f.Path}, &f.Person} },
		`SELECT DISTINCT folder, person FROM cm_files f JOIN cm_copies c ON c.id = f.copy WHERE folder > ''`)
}

// AddFiles adds waiting files, and sets their IDs.
func (q Queries) AddFiles(ctx context.Context, files []*File) error {
	id, err := q.nextID(ctx, "cm_files")
	if err != nil {
		return err
	}
	rows := make([][]any, len(files))
	for i, f := range files {
		f.ID, f.State = id+int64(i), Waiting
		rows[i] = []any{f.ID, f.Cut, f.Copy, q.storedPath(f.Folder), f.Name, f.Settings.String(), string(Waiting)}
	}
	return q.insert(ctx, `cm_files (id, cut, copy, folder, name, settings, state)`, rows...)
}

// RetryFile makes a file that is not made wait again, with its settings as given.
func (q Queries) RetryFile(ctx context.Context, f File) error {
	return q.do(ctx, `UPDATE cm_files SET state = 'waiting', error = '', settings = $1 WHERE id = $2 AND state <> 'made'`, f.Settings.String(), f.ID)
}

// SetContent records what a waiting file holds, and reports whether it still waits.
func (q Queries) SetContent(ctx context.Context, f File) (bool, error) {
	return q.exec(ctx, `UPDATE cm_files SET sha256 = $2, size = $3, warnings = $4, made = $5 WHERE id = $1 AND state = 'waiting'`,
		f.ID, f.SHA256, f.Size, lines{&f.Warnings}, stamp(f.Made))
}

// SizeLike returns the size of a file that was made as f is to be, or zero.
func (q Queries) SizeLike(ctx context.Context, f File) (int64, error) {
	return selectValue[int64](ctx, q, `SELECT size FROM cm_files WHERE cut = $1 AND settings = $2 AND state = 'made' LIMIT 1`, f.Cut, f.Settings.String())
}

// GiveUpLike ends, as [Unmarkable], the waiting files that would be made as f was.
func (q Queries) GiveUpLike(ctx context.Context, f File, cause string) error {
	waited, err := q.exec(ctx, `UPDATE cm_files SET state = 'unmarkable', error = $1 WHERE state = 'waiting' AND settings = $2 AND cut = $3`,
		cause, f.Settings.String(), f.Cut)
	if !waited {
		return err
	}
	return q.announce(ctx, Job{WriteFile, f.ID})
}
