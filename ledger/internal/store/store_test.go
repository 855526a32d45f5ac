package store

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/internal/pgtest"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
)

// fixture is a store with a row in every table.
type fixture struct {
	*testing.T
	*Store
	source string
	title  Title
	cut    Cut
	copies []*Copy
	files  []*File
	stream int64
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
		for name, tests := range map[string][]func(*fixture){
			"records come back as they went in, wherever they move": {(*fixture).roundTrip, (*fixture).rollBack, (*fixture).transfer, (*fixture).moveFolder},
			"processes work side by side":                           {(*fixture).takeTurns, (*fixture).readBesideAWriter, (*fixture).snapshot},
			"people are found, and erased":                          {(*fixture).search, (*fixture).erase},
			"a blob goes with its last record":                      {(*fixture).release},
			"a newer schema is refused, untouched":                  {(*fixture).newerSchema},
		} {
			t.Run(kind+"/"+name, func(t *testing.T) {
				f := &fixture{T: t, source: source(t), sources: sources}
				f.fill()
				for _, test := range tests {
					test(f)
				}
			})
		}
		t.Run(kind+"/an empty database stays empty", func(t *testing.T) {
			name := source(t)
			for range 2 {
				if _, err := Open(t.Context(), Config{Source: name}); !errors.Is(err, ErrEmpty) {
					t.Fatalf("got %v", err)
				}
			}
		})
	}
	t.Run("no error shows a password", func(t *testing.T) {
		good := server.NewDatabase(t)
		for _, url := range []string{strings.Replace(good, "owner", "stranger", 1), good + "x", strings.Replace(good, "@", "%zz@", 1)} {
			if _, err := Open(t.Context(), Config{Source: url, Create: true}); err == nil || strings.Contains(err.Error(), server.Password) {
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

func got[T any](value T, err error) func(*fixture) T {
	return func(f *fixture) T {
		f.Helper()
		f.must(err)
		return value
	}
}

func (f *fixture) equal(got, want any) {
	f.Helper()
	if !reflect.DeepEqual(got, want) {
		f.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func (f *fixture) open(root, source string) *Store {
	f.Helper()
	words := func(text string) []string { return strings.Fields(strings.ToLower(text)) }
	s := got(Open(f.Context(), Config{Root: filepath.FromSlash(root), Source: source, Create: true, Terms: words}))(f)
	f.Cleanup(func() { _ = s.Close() })
	return s
}

// latin1 is a folder whose name is not UTF-8.
const latin1 = "/out/K\xf6ln"

func (f *fixture) fill() {
	ctx := f.Context()
	f.Store = f.open("/ledger", f.source)
	f.title = Title{Handle: "aa", Name: "'; DROP TABLE cm_copies; --", Policy: Policy{Download: new(false)}}
	f.must(f.Update(ctx, func(q Queries) (err error) {
		f.must(errors.Join(q.BindKey(ctx, "check"), q.AddTitle(ctx, &f.title), q.Collect(ctx, &f.title, "Season 1"), q.SetSetting(ctx, "sender", "Studio")))
		for _, hash := range []string{"aa", "bb", "cc"} {
			f.must(q.AddBlob(ctx, blob.Blob{SHA256: hash, Size: 1 << 40, Sums: []byte{0, '\\'}, Places: []string{filepath.FromSlash("/ledger/masters/" + hash), filepath.FromSlash(latin1)}}))
		}
		f.cut = Cut{Title: f.title.ID, SHA256: "aa", FileName: "film.mp4", Size: 1 << 40, Duration: 10}
		f.must(errors.Join(q.AddCut(ctx, &f.cut), q.SetFingerprint(ctx, f.cut.ID, []byte{0, 0xff}), q.SetSubtitle(ctx, f.cut.ID, Subtitle{"fr", "", []byte("WEBVTT")})))
		// IDs that look like numbers, and whose order is not that of issue.
		for i, id := range []string{"9000000000000000", "00000000000001e5", "0000000000000001"} {
			c := &Copy{ID: id, Streamed: i == 1, Person: Person{KnownBy: fmt.Sprint("r", i), Name: `Zoë "$1" Quintessa` + fmt.Sprint(i), Details: []Detail{{"Outlet", "Variety"}}}}
			f.must(q.AddPeople(ctx, []*Person{&c.Person}))
			f.copies, f.files = append(f.copies, c), append(f.files, &File{Cut: f.cut.ID, Copy: id, Folder: filepath.FromSlash(latin1), Name: "quintessa" + fmt.Sprint(i), Settings: Settings{CRF: new(0.0)}})
		}
		f.must(errors.Join(q.AddCopies(ctx, f.title.ID, f.copies), q.AddFiles(ctx, f.files), q.AddInheritance(ctx, f.cut.ID, Inheritance{[]string{f.copies[2].ID}, []int64{f.cut.ID}})))
		f.stream = got(q.AddStream(ctx, NewStream{Stream{Cut: f.cut.ID, Version: 2, Plan: "{}"}, []string{"0a"}, []Rendition{{Name: "v"}}, 2}))(f)
		piece := got(q.Pieces(ctx, f.stream))(f)[0]
		got(q.FinishPiece(ctx, piece, []byte{1}, map[string]string{"v": "bb"}))(f)
		trace, message := Trace{Handle: "t"}, Message{Site: "https://example.org", Rate: 60}
		f.must(errors.Join(q.AddTrace(ctx, &trace), q.AddMessage(ctx, &message)))
		last := f.copies[2]
		return errors.Join(q.AddUpload(ctx, &Upload{Trace: trace.ID, Name: "leak.mp4", SHA256: "cc"}), q.AddLogin(ctx, "hash", Now().Add(time.Hour)),
			q.AddMail(ctx, &Mail{Person: last.Person.ID, Message: message.ID}, last.ID), q.AddDevice(ctx, last.Person.ID, "device"),
			q.AddViewing(ctx, Viewing{Copy: last.ID, Cut: f.cut.ID, Began: Now(), Ended: Now(), Seconds: Seconds{0x1f}}, f.cut.Duration))
	}))
}

func (f *fixture) roundTrip() {
	ctx := f.Context()
	f.equal(got(f.Titles(ctx))(f), []Title{f.title})
	f.equal(got(f.Cuts(ctx, f.title.ID))(f), []Cut{f.cut})
	copies := got(f.Copies(ctx, f.title.ID))(f)
	f.equal(copies[:2], []Copy{*f.copies[0], *f.copies[1]})
	f.equal([]any{copies[2].Watched, copies[2].Mail.State}, []any{0.5, Waiting})
	f.equal(got(f.FilesInFolder(ctx, filepath.FromSlash(latin1)))(f), []File{*f.files[0], *f.files[1], *f.files[2]})
	f.equal(got(f.Viewers(ctx, f.title.ID))(f), []string{f.copies[1].ID})
	f.equal(got(f.Holders(ctx, f.cut.ID))(f), []string{f.copies[0].ID, f.copies[1].ID, f.copies[2].ID})
	f.equal(got(f.Count(ctx, f.cut))(f), Count{Copies: 3, Jobs: 5, Left: 4})
	f.equal(got(f.Blob(ctx, "aa"))(f), blob.Blob{
		SHA256: "aa", Size: 1 << 40, Sums: []byte{0, '\\'}, Places: []string{filepath.FromSlash("/ledger/masters/aa"), filepath.FromSlash(latin1)},
	})
	job := Job{WriteFile, f.files[0].ID}
	f.must(f.End(ctx, job, Failed, latin1+": \x00")) // as an error quotes a path
	f.equal(len(got(f.Wanted(ctx, WriteFile, 9))(f)), 2)
	f.equal(got(f.SetProgress(ctx, job, 0.5))(f), false)
}

func (f *fixture) rollBack() {
	before, refusal := got(f.Revision(f.Context()))(f), errors.New("no")
	if err := f.Update(f.Context(), func(q Queries) error { return errors.Join(f.addPerson(q, "lost"), refusal) }); !errors.Is(err, refusal) {
		f.Fatal(err)
	}
	f.equal([]any{got(f.Revision(f.Context()))(f), len(got(f.PeopleKnownBy(f.Context(), "lost"))(f))}, []any{before, 0})
}

// addPerson adds a person and their copy, which a snapshot has both or neither of.
func (f *fixture) addPerson(q Queries, name string) error {
	c := Copy{ID: name, Person: Person{KnownBy: name, Name: name}}
	if err := q.AddPeople(f.Context(), []*Person{&c.Person}); err != nil {
		return err
	}
	return q.AddCopies(f.Context(), f.title.ID, []*Copy{&c})
}

// dump returns every row of every table that the database has, as text.
func (f *fixture) dump(s *Store) map[string][]string {
	names := got(selectAll(f.Context(), s.Queries, itself[string], s.dialect(`SELECT name FROM sqlite_master WHERE type = 'table' AND name LIKE 'cm%'`,
		`SELECT tablename FROM pg_tables WHERE tablename LIKE 'cm%'`)))(f)
	all := map[string][]string{}
	for _, name := range names {
		rows := got(s.reader.Query(`SELECT * FROM ` + name))(f)
		all[name] = nil
		for values := make([]any, len(got(rows.Columns())(f))); rows.Next(); {
			fields := make([]any, len(values))
			for i := range values {
				fields[i] = &values[i]
			}
			f.must(rows.Scan(fields...))
			all[name] = append(all[name], fmt.Sprint(values))
		}
		f.must(rows.Close())
		slices.Sort(all[name])
	}
	return all
}

func (f *fixture) transfer() {
	want := f.dump(f.Store)
	f.equal(slices.Sorted(maps.Keys(want)), slices.Sorted(strings.FieldsSeq(tables)))
	for _, source := range f.sources {
		to := f.open("/ledger", source(f.T))
		f.must(f.CopyTo(f.Context(), to))
		f.equal(f.dump(to), want)
		f.equal(got(to.KeyCheck(f.Context()))(f), "check")
		if err := f.CopyTo(f.Context(), to); !errors.Is(err, ErrNotEmpty) {
			f.Errorf("copying again gives %v", err)
		}
	}
}

func (f *fixture) moveFolder() {
	f.equal(got(f.open("/moved", f.source).Places(f.Context(), "aa"))(f), []string{filepath.FromSlash("/moved/masters/aa"), filepath.FromSlash(latin1)})
}

func (f *fixture) takeTurns() {
	var all sync.WaitGroup
	for process, s := range []*Store{f.Store, f.open("/ledger", f.source)} {
		for i := range 5 {
			all.Go(func() {
				if err := s.Update(f.Context(), func(q Queries) error { return f.addPerson(q, fmt.Sprint("p", process, i)) }); err != nil {
					f.Error(err)
				}
			})
		}
	}
	all.Wait()
	f.equal(got(f.Audience(f.Context(), f.title.ID))(f), 13)
}

// Another process is in mid-change, and this one has a change that waits for it. Were a reader
// to wait for either, the test would hang.
func (f *fixture) readBesideAWriter() {
	var waiting sync.WaitGroup
	f.must(f.open("/ledger", f.source).Update(f.Context(), func(q Queries) error {
		f.must(f.addPerson(q, "uncommitted"))
		waiting.Go(func() { _ = f.Update(f.Context(), func(Queries) error { return nil }) })
		time.Sleep(50 * time.Millisecond)
		f.equal(len(got(f.PeopleKnownBy(f.Context(), "uncommitted", "r0"))(f)), 1)
		return f.open("/ledger", f.source).Ping(f.Context())
	}))
	waiting.Wait()
}

func (f *fixture) snapshot() {
	done, stopped := make(chan struct{}), make(chan error)
	go func() {
		for i := 0; ; i++ {
			select {
			case <-done:
				close(stopped)
				return
			case <-time.After(time.Millisecond):
				_ = f.Update(f.Context(), func(q Queries) error { return f.addPerson(q, fmt.Sprint("during", i)) })
			}
		}
	}()
	to := f.open("/ledger", f.sources["sqlite"](f.T))
	err := f.CopyTo(f.Context(), to)
	close(done)
	<-stopped //nolint:errcheck // it only had to end
	f.must(err)
	rows := f.dump(to)
	f.equal(len(rows["cm_people"]), len(rows["cm_copies"]))
}

func (f *fixture) search() {
	for _, c := range []struct {
		Search
		want string
	}{
		{Search{Title: f.title.ID, Skip: 1, Limit: 1}, "r1 of 3"},
		{Search{Terms: []string{"zo", "var"}, Limit: 2}, "r0r1 of 3"},
		{Search{Title: f.title.ID, Terms: []string{"zoë", "quintessa2"}, Limit: 9}, "r2 of 1"},
		{Search{Terms: []string{"uint"}, Limit: 9}, " of 0"},
		{Search{Title: f.title.ID + 1, Terms: []string{"zoë"}, Limit: 9}, " of 0"},
	} {
		page, total, exact, err := f.FindCopies(f.Context(), c.Search)
		var keys string
		for _, c := range page {
			keys += c.Person.KnownBy
		}
		if f.must(err); fmt.Sprint(keys, " of ", total) != c.want || !exact {
			f.Errorf("%+v gives %s of %d", c, keys, total)
		}
	}
}

func (f *fixture) erase() {
	gone := f.copies[2]
	f.must(errors.Join(f.Update(f.Context(), func(q Queries) error { return q.ErasePerson(f.Context(), gone.Person.ID) }), f.Compact(f.Context())))
	c, _, err := f.Copy(f.Context(), gone.ID)
	if f.must(err); c.Person.String() != ErasedName || c.Revoked.IsZero() || c.Watched != 0 {
		f.Errorf("got %+v", c)
	}
	rows := f.dump(f.Store)
	f.equal(len(rows["cm_viewings"])+len(rows["cm_mails"])+len(rows["cm_devices"]), 0)
	disk := []byte(fmt.Sprint(rows))
	for _, ending := range []string{"", "-wal"} {
		content, _ := os.ReadFile(f.source + ending) // PostgreSQL has no such file
		disk = append(disk, content...)
	}
	if disk = bytes.ToLower(disk); bytes.Contains(disk, []byte("quintessa2")) || !bytes.Contains(disk, []byte("quintessa1")) {
		f.Error("the name is left, or another went with it")
	}
}

func (f *fixture) release() {
	ctx := f.Context()
	hashes := func(blobs []blob.Blob) (all string) {
		for _, b := range blobs {
			all += b.SHA256
		}
		return all
	}
	f.equal(hashes(got(f.ReleaseBlobs(ctx, []string{"aa", "bb", "cc"}))(f)), "")
	f.must(f.NoteDamage(ctx, "bb", "it has changed", true))
	f.equal(len(got(f.Wanted(ctx, EncodePiece, 9))(f)), 2)
	freed := slices.Concat(got(f.ArchiveTitle(ctx, f.title))(f), got(f.DeleteTrace(ctx, got(f.Traces(ctx, 0, 1))(f)[0].ID))(f))
	f.equal(hashes(got(f.ReleaseBlobs(ctx, append(freed, "aa")))(f)), "bbcc")
	f.equal(len(got(f.Wanted(ctx, EncodePiece, 9))(f))+len(got(f.Wanted(ctx, WriteFile, 9))(f)), 0)
}

func (f *fixture) newerSchema() {
	f.must(f.do(f.Context(), `INSERT INTO `+versionTable+` (version_id, is_applied) VALUES (999, true)`))
	before := f.dump(f.Store)
	if _, err := Open(f.Context(), Config{Source: f.source, Create: true}); !errors.Is(err, ErrNewer) {
		f.Errorf("got %v", err)
	}
	f.equal(f.dump(f.Store), before)
}

func TestSeconds(t *testing.T) {
	var s Seconds
	for _, part := range [][2]float64{{0, 0.96}, {0.96, 4.05}, {8.4, 9.6}, {20.1, 20.4}} {
		s.Add(part[0], part[1])
	}
	if want := (Seconds{0b1111, 0b11}); !bytes.Equal(s, want) || s.Share(11.8) != 0.5 || !s.Has(9) || s.Has(99) {
		t.Errorf("got %08b", s)
	}
}
