// Package storetest gives the tests of the ledger's parts real records and storage, in SQLite.
package storetest

import (
	"fmt"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
)

// Ledger is the parts of one, which last until its test ends.
type Ledger struct {
	testing.TB
	Folder string
	Store  *store.Store
	Blobs  *blob.Store
	Key    mark.Key
}

// New makes an empty one.
func New(t testing.TB) Ledger {
	t.Helper()
	l := Ledger{TB: t, Folder: t.TempDir(), Key: mark.KeyFromSecret([32]byte{1})}
	var err error
	l.Store, err = store.Open(t.Context(), store.Config{Root: l.Folder, Source: l.Path("ledger.db"), Create: true, Terms: people.IndexTerms})
	l.Must(err)
	t.Cleanup(func() { _ = l.Store.Close() })
	l.Blobs = blob.NewStore(blob.Folder(l.Path("blobs")), l.Store)
	l.Must(l.Blobs.Prepare())
	return l
}

// Must fails the test on an error.
func (l Ledger) Must(err error) {
	l.Helper()
	if err != nil {
		l.Fatal(err)
	}
}

// Path returns that of a name in the ledger's folder.
func (l Ledger) Path(name string) string { return filepath.Join(l.Folder, name) }

// Sample returns the path of one of the project's samples.
func Sample(name string) string {
	_, here, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(here), "..", "..", "..", "samples", name)
}

// Update commits a change.
func (l Ledger) Update(change func(store.Queries) error) {
	l.Helper()
	l.Must(l.Store.Update(l.Context(), change))
}

// AddTitle records a master as a title, with no screening.
func (l Ledger) AddTitle(master string, seconds float64) (cut store.Cut) {
	l.Helper()
	b, err := blob.Hash(l.Context(), master)
	l.Must(err)
	l.Update(func(q store.Queries) error {
		title := store.Title{Handle: b.SHA256[:16], Name: filepath.Base(master)}
		l.Must(q.AddTitle(l.Context(), &title))
		l.Must(q.AddBlob(l.Context(), b))
		cut = store.Cut{Title: title.ID, SHA256: b.SHA256, Size: b.Size, FileName: title.Name, Duration: seconds}
		return q.AddCut(l.Context(), &cut)
	})
	return cut
}

// AddCopy gives a new person a copy of a cut, with a file that waits. With a folder, the file is to be name.wav there.
func (l Ledger) AddCopy(cut store.Cut, name, folder string) (c store.Copy, f store.File) {
	l.Helper()
	l.Update(func(q store.Queries) error {
		c.Person = store.Person{KnownBy: name + "@example.org", Name: name, Email: name + "@example.org"}
		l.Must(q.AddPeople(l.Context(), []*store.Person{&c.Person}))
		c.ID = fmt.Sprintf("%016x", uint64(c.Person.ID)*0x9e3779b97f4a7c15)
		l.Must(q.AddCopies(l.Context(), cut.Title, []*store.Copy{&c}))
		f = store.File{Cut: cut.ID, Copy: c.ID, Folder: folder, Name: name + ".wav"}
		return q.AddFiles(l.Context(), []*store.File{&f})
	})
	return c, f
}

// Make records a file as made, with what a path holds.
func (l Ledger) Make(f store.File, path string) {
	l.Helper()
	b, err := blob.Hash(l.Context(), path)
	l.Must(err)
	l.Update(func(q store.Queries) error {
		f.SHA256, f.Size, f.Made = b.SHA256, b.Size, store.Now()
		_, err := q.SetContent(l.Context(), f)
		l.Must(err)
		l.Must(q.AddBlob(l.Context(), b))
		return q.End(l.Context(), store.Job{Task: store.WriteFile, ID: f.ID}, store.Made, "")
	})
}
