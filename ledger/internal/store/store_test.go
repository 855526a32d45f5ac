package store

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/internal/pgtest"
)

// fixture is a store with one title, which has three copies that each wait for a file.
type fixture struct {
	*testing.T
	*Store
	source string
	title  Title
	copies []Copy
	files  []*File
	// sources make the name of an empty database of each kind.
	sources map[string]func(*testing.T) string
}

func TestStore(t *testing.T) {
	server := pgtest.Start(t)
	sources := map[string]func(*testing.T) string{
		"sqlite":     func(t *testing.T) string { return filepath.Join(t.TempDir(), "a ledger?#%.db") },
		"postgresql": func(t *testing.T) string { return server.NewDatabase(t) },
	}
	for kind, source := range sources {
		for name, test := range map[string]func(*fixture){
			"records come back as they went in":      (*fixture).roundTrip,
			"a failed update leaves nothing":         (*fixture).rollBack,
			"updates of two processes take turns":    (*fixture).takeTurns,
			"one of many claims wins":                (*fixture).oneClaimWins,
			"an ended lease changes nothing":         (*fixture).fencing,
			"three setbacks fail a file":             (*fixture).setbacks,
			"a newer schema is refused, untouched":   (*fixture).newerSchema,
			"records move to either kind":            (*fixture).transfer,
			"a snapshot during work is of one state": (*fixture).snapshot,
			"paths within the folder move with it":   (*fixture).moveFolder,
		} {
			t.Run(kind+"/"+name, func(t *testing.T) {
				f := &fixture{T: t, source: source(t), sources: sources}
				f.fill()
				test(f)
			})
		}
		t.Run(kind+"/an empty database stays empty", func(t *testing.T) {
			name := source(t)
			for range 2 {
				if _, err := Open(t.Context(), "/ledger", name, false); !errors.Is(err, ErrEmpty) {
					t.Fatalf("got %v", err)
				}
			}
		})
	}
	t.Run("no error shows a password", func(t *testing.T) {
		good := server.NewDatabase(t)
		for _, url := range []string{strings.Replace(good, "owner", "stranger", 1), good + "x", strings.Replace(good, "@", "%zz@", 1)} {
			if _, err := Open(t.Context(), "/ledger", url, true); err == nil || strings.Contains(err.Error(), server.Password) {
				t.Errorf("got %v", err)
			}
		}
	})
}

func (f *fixture) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) open(root, source string) *Store {
	f.Helper()
	s, err := Open(f.Context(), filepath.FromSlash(root), source, true)
	f.must(err)
	f.Cleanup(func() { _ = s.Close() })
	return s
}

func (f *fixture) fill() {
	f.Store = f.open("/ledger", f.source)
	f.title = Title{Name: "'; DROP TABLE copies; --", SHA256: "aa", Path: filepath.FromSlash("/ledger/masters/film.mp4"), Size: 1 << 40, Modified: 1 << 60, Duration: 1.5}
	f.must(f.Update(f.Context(), func(q Queries) (err error) {
		if f.title.ID, err = q.AddTitle(f.Context(), f.title); err != nil {
			return err
		}
		// IDs that look like numbers, and whose order is not that of issue.
		for i, id := range []string{"9000000000000000", "00000000000001e5", "0000000000000001"} {
			f.copies = append(f.copies, Copy{
				ID: id, Title: f.title.ID, Recipient: fmt.Sprint("r", i), Name: `Zoë "$1" O'Neil?`, Streamed: i == 1,
				Issued: time.Date(2026, 1, 2, 3, 4, i, 0, time.UTC),
			})
			f.files = append(f.files, &File{Copy: id, Title: f.title.ID, Folder: filepath.FromSlash("/out"), Name: id + ".mp4", Settings: "{}"})
		}
		return errors.Join(q.AddCopies(f.Context(), f.title.ID, f.copies), q.AddFiles(f.Context(), f.files), q.BindKey(f.Context(), "check"),
			q.SetFingerprint(f.Context(), f.title.ID, []byte{0, 0xff, '\\'}),
			q.SetStream(f.Context(), Stream{Title: f.title.ID, Payloads: "0a 0b 0c 0d", VideoSymbols: 32, Settings: "{}"}))
	}))
}

// records is all that a store says of the title.
type records struct {
	Check       string
	Title       Title
	Copies      []Copy
	Files       []File
	Stream      Stream
	Fingerprint []byte
}

func (f *fixture) read(s *Store) (r records) {
	f.Helper()
	var errs [6]error
	r.Check, errs[0] = s.KeyCheck(f.Context())
	r.Title, errs[1] = s.Title(f.Context(), f.title.ID)
	r.Copies, errs[2] = s.Copies(f.Context(), f.title.ID)
	r.Files, errs[3] = s.FilesOfTitle(f.Context(), f.title.ID)
	r.Stream, _, errs[4] = s.StreamOfPayload(f.Context(), "0d")
	r.Fingerprint, errs[5] = s.Fingerprint(f.Context(), f.title.ID)
	f.must(errors.Join(errs[:]...))
	return r
}

func (f *fixture) roundTrip() {
	f.must(f.BindKey(f.Context(), "another"))
	got := f.read(f.Store)
	want := records{
		"check", f.title, f.copies, []File{*f.files[0], *f.files[1], *f.files[2]},
		Stream{Title: f.title.ID, Payloads: "0a 0b 0c 0d", VideoSymbols: 32, Settings: "{}"}, []byte{0, 0xff, '\\'},
	}
	if want.Title.Added = got.Title.Added; !reflect.DeepEqual(got, want) || got.Title.Added.IsZero() {
		f.Errorf("got  %+v\nwant %+v", got, want)
	}
	holders, holdersErr := f.Holders(f.Context(), f.title.ID)
	viewers, viewersErr := f.Viewers(f.Context(), f.title.ID)
	f.must(errors.Join(holdersErr, viewersErr))
	if !slices.Equal(holders, []string{f.copies[0].ID, f.copies[1].ID, f.copies[2].ID}) || !slices.Equal(viewers, holders[1:2]) {
		f.Errorf("holders %v, viewers %v", holders, viewers)
	}
}

func (f *fixture) rollBack() {
	before := f.read(f.Store)
	for _, twice := range []Copy{{ID: f.copies[0].ID, Recipient: "new"}, {ID: "02", Recipient: "r0"}} {
		err := f.Update(f.Context(), func(q Queries) error {
			f.must(q.SetRevoked(f.Context(), f.copies[0].ID, true))
			return q.AddCopies(f.Context(), f.title.ID, []Copy{{ID: "01", Recipient: "fine"}, twice})
		})
		if err == nil || !reflect.DeepEqual(f.read(f.Store), before) {
			f.Errorf("adding %+v gave %v, and %+v", twice, err, f.read(f.Store))
		}
	}
}

// addPair adds a copy and its file in one update.
func (f *fixture) addPair(s *Store, id string) error {
	return s.Update(f.Context(), func(q Queries) error {
		return errors.Join(q.AddCopies(f.Context(), f.title.ID, []Copy{{ID: id, Recipient: id}}),
			q.AddFiles(f.Context(), []*File{{Copy: id, Title: f.title.ID}}))
	})
}

func (f *fixture) takeTurns() {
	before, err := f.Revision(f.Context())
	f.must(err)
	var adding sync.WaitGroup
	for i, s := range []*Store{f.Store, f.open("/ledger", f.source), f.open("/ledger", f.source)} {
		adding.Go(func() {
			for j := range 5 {
				if err := f.addPair(s, fmt.Sprint(i, j)); err != nil {
					f.Error(err)
				}
			}
		})
	}
	adding.Wait()
	count, countErr := f.Count(f.Context(), f.title.ID)
	after, err := f.Revision(f.Context())
	if f.must(errors.Join(countErr, err)); count != (Count{18, 18, 18}) || after != before+15 {
		f.Errorf("%+v, after %d revisions", count, after-before)
	}
}

func (f *fixture) oneClaimWins() {
	var wins atomic.Int32
	var claiming sync.WaitGroup
	for i := range 4 {
		s := f.open("/ledger", f.source)
		claiming.Go(func() {
			for _, file := range f.files {
				if _, _, err := s.Claim(f.Context(), file.ID, fmt.Sprint(i)); err == nil {
					wins.Add(1)
				} else if !errors.Is(err, ErrLost) {
					f.Error(err)
				}
			}
		})
	}
	if claiming.Wait(); int(wins.Load()) != len(f.files) {
		f.Errorf("%d claims won %d files", wins.Load(), len(f.files))
	}
}

func (f *fixture) claim(worker string) Lease {
	f.Helper()
	lease, _, err := f.Claim(f.Context(), f.files[0].ID, worker)
	f.must(err)
	return lease
}

func (f *fixture) fencing() {
	ctx, stale := f.Context(), f.claim("stalled")
	f.must(f.SetBack(ctx, stale, "silent"))
	fresh := f.claim("alive")
	for _, err := range []error{f.Renew(ctx, stale, 0.5), f.Record(ctx, stale, Content{SHA256: "stale"}), f.Finish(ctx, stale), f.SetBack(ctx, stale, "")} {
		if !errors.Is(err, ErrLost) {
			f.Errorf("got %v", err)
		}
	}
	content := Content{SHA256: "fresh", Size: 1 << 40}
	f.must(errors.Join(f.Record(ctx, fresh, content), f.Finish(ctx, fresh), f.Retry(ctx, *f.files[0])))
	if got := f.read(f.Store).Files[0]; got.State != Made || got.Content != content || got.Error != "" {
		f.Errorf("got %+v", got)
	}
}

func (f *fixture) setbacks() {
	for range 2 {
		for _, want := range []State{Waiting, Waiting, Failed} {
			f.must(f.SetBack(f.Context(), f.claim("doomed"), "it died"))
			if got := f.read(f.Store).Files[0]; got.State != want || got.Error != "it died" {
				f.Fatalf("got %+v, want %s", got, want)
			}
		}
		f.must(f.Retry(f.Context(), *f.files[0]))
	}
}

func (f *fixture) newerSchema() {
	_, err := f.exec(f.Context(), `INSERT INTO `+versionTable+` (version_id, is_applied) VALUES (999, true)`)
	f.must(err)
	if !f.Postgres {
		f.must(f.Close())
	}
	before, _ := os.ReadFile(f.source)
	if _, err := Open(f.Context(), "/ledger", f.source, true); !errors.Is(err, ErrNewer) {
		f.Fatalf("got %v", err)
	}
	if after, _ := os.ReadFile(f.source); !bytes.Equal(before, after) {
		f.Error("the file has changed")
	}
	if f.Postgres {
		f.roundTrip()
	}
}

func (f *fixture) transfer() {
	want := f.read(f.Store)
	f.claim("one whose work stays behind")
	for kind, source := range f.sources {
		to := f.open("/ledger", source(f.T))
		if f.must(f.CopyTo(f.Context(), to)); !reflect.DeepEqual(f.read(to), want) {
			f.Errorf("%s has %+v", kind, f.read(to))
		}
		f.must(f.addPair(to, "later"))
		if err := f.CopyTo(f.Context(), to); !errors.Is(err, ErrNotEmpty) {
			f.Errorf("copying again to %s gave %v", kind, err)
		}
	}
}

func (f *fixture) snapshot() {
	other := f.open("/ledger", f.source)
	var done atomic.Bool
	var adding sync.WaitGroup
	defer adding.Wait()
	defer done.Store(true)
	adding.Go(func() {
		for i := 0; !done.Load(); i++ {
			if err := f.addPair(other, fmt.Sprint(i)); err != nil {
				f.Error(err)
			}
		}
	})
	for range 3 {
		to := f.open("/ledger", f.sources["sqlite"](f.T))
		f.must(f.CopyTo(f.Context(), to))
		if got := f.read(to); len(got.Copies) != len(got.Files) {
			f.Errorf("%d copies have %d files", len(got.Copies), len(got.Files))
		}
	}
}

func (f *fixture) moveFolder() {
	got := f.read(f.open("/moved", f.source))
	if filepath.ToSlash(got.Title.Path) != "/moved/masters/film.mp4" || filepath.ToSlash(got.Files[0].Folder) != "/out" {
		f.Errorf("the master is at %s, and the copies in %s", got.Title.Path, got.Files[0].Folder)
	}
}
