package ledger

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/embed"
)

// work runs a worker until the test ends.
func (s *studio) work(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	var working sync.WaitGroup
	working.Go(func() { _ = s.Work(ctx, WorkOptions{}) })
	t.Cleanup(func() {
		stop()
		working.Wait()
	})
}

// mentions returns the files below a folder that have a text in their names or their bytes.
func mentions(t *testing.T, folder, text string) (paths []string) {
	must(t, filepath.WalkDir(folder, func(path string, _ fs.DirEntry, _ error) error {
		if content, _ := os.ReadFile(path); bytes.Contains(bytes.ToLower(append(content, path...)), []byte(text)) {
			paths = append(paths, path)
		}
		return nil
	}))
	return paths
}

// album is two tracks, issued as files to two people. Quintessa's copies are the second and the fourth.
func newAlbum(t *testing.T) (*studio, []Copy) {
	t.Parallel()
	s := newStudio(t)
	s.ffmpeg(t, "-t 6 -i speech.wav one.wav")
	s.ffmpeg(t, "-t 6 -i music.mp3 -ac 1 -ar 16000 two.wav")
	copies, err := s.IssueMasters(t.Context(), []string{s.path("one.wav"), s.path("two.wav")}, []Entry{
		{Person: Person{"Søren Weiß", "sw@example.org"}}, {Person: Person{"Quintessa Vale", "quintessa@example.org"}, Columns: []Column{{"Outlet", "Quintessa's Blog"}}},
	}, IssueOptions{Out: s.path("out"), Collection: "Album"})
	must(t, err)
	return s, copies
}

func TestACollectionsLink(t *testing.T) {
	s, copies := newAlbum(t)
	token, request := path.Base(copies[2].CollectionLink), httptest.NewRequest(http.MethodGet, "/", nil)
	archived := func() (names []string) {
		w := httptest.NewRecorder()
		must(t, s.ServeCollection(w, request, token))
		archive, err := zip.NewReader(bytes.NewReader(w.Body.Bytes()), int64(w.Body.Len()))
		must(t, err)
		for _, f := range archive.File {
			content, err := fs.ReadFile(archive, f.Name)
			own, ownErr := os.ReadFile(copies[2*(f.Name[7]-'1')].File)
			if names = append(names, f.Name); err != nil || ownErr != nil || !bytes.Equal(content, own) {
				t.Errorf("%s is not their file: %v, %v", f.Name, err, ownErr)
			}
		}
		return names
	}
	if got := strings.Join(archived(), " "); got != "album/01-one.wav album/02-two.wav" {
		t.Errorf("the zip has %s", got)
	}
	// A title's policy replaces what a copy had of its own, and a copy's then holds again.
	_, err := s.SetPolicy(t.Context(), Selection{Who: []string{"SW@example.org"}, Title: "one"}, Policy{Download: new(true), Expires: new(time.Now().Add(time.Hour))})
	must(t, errors.Join(err, s.SetTitlePolicy(t.Context(), "one", Policy{Download: new(false)})))
	if got := strings.Join(archived(), " "); got != "album/02-two.wav" {
		t.Errorf("the zip has %s", got)
	}
	revoked, err := s.Revoke(t.Context(), Selection{Who: []string{copies[0].CollectionLink + "."}, Title: "two"}, true)
	must(t, err)
	all, err := s.OpenCollection(request, token)
	if must(t, err); len(revoked) != 1 || len(all) != 2 || all[0].Refusal != nil || all[0].Expires.IsZero() || !errors.Is(all[1].Refusal, ErrRevoked) {
		t.Errorf("got %+v", all)
	}
	if asked, err := s.RevokedAmong(t.Context(), []Entry{{Person: copies[1].Person}, {Person: copies[0].Person}}); len(asked) != 1 || asked[0] != copies[0].Person {
		t.Errorf("the revoked are %v, %v", asked, err)
	}
	for text, want := range map[string]int{"soren": 1, "Weiss, Søren": 1, "blog": 1, "example": 2, copies[0].ID[2:8]: 0, copies[0].ID: 1, copies[2].ID: 0, "?": 0} {
		if found, err := s.Find(t.Context(), Search{Title: "one", Text: text, Limit: 9}); err != nil || len(found.Copies) != want {
			t.Errorf("%q finds %d: %v", text, len(found.Copies), err)
		}
	}
}

func TestErasureReachesEverything(t *testing.T) {
	s, copies := newAlbum(t)
	s.work(t)
	gone := copies[1]
	s.save(t, gone.Link+"/film.wav", "leak.wav")
	s.save(t, gone.Link+"/film.wav", "upload.wav")
	s.ffmpeg(t, "-i leak.wav proxy.flac")
	kept, err := s.StartTrace(t.Context(), []Upload{{s.path("upload.wav"), "from Quintessa/one-quintessa-vale.wav"}}, "")
	must(t, err)
	_, err = s.UploadMaster(t.Context(), Upload{Path: s.path("proxy.flac")}, "", IssueOptions{})
	must(t, err)
	eventually(t, func() bool {
		arrivals, err := s.Arrivals(t.Context())
		must(t, err)
		kept, err = s.KeptTrace(t.Context(), kept.ID)
		return err != nil || kept.State != Pending && arrivals[0].State != Pending
	})
	arrivals, err := s.Arrivals(t.Context())
	titles, titlesErr := s.Titles(t.Context())
	if must(t, errors.Join(err, titlesErr)); len(kept.Recipients) != 1 || !strings.Contains(arrivals[0].Problem, "Quintessa") || len(titles) != 2 {
		t.Fatalf("got %+v and %+v", kept, arrivals)
	}

	warnings, err := s.Erase(t.Context(), "quintessa@example.org")
	if left := append(mentions(t, s.Folder(), "quintessa"), mentions(t, s.path("out"), "quintessa")...); err != nil || len(warnings)+len(left) > 0 {
		t.Errorf("%q is left: %q, %v", left, warnings, err)
	}
	kept, err = s.KeptTrace(t.Context(), kept.ID)
	var page strings.Builder
	if must(t, errors.Join(err, kept.WriteReport(t.Context(), &page))); strings.Contains(strings.ToLower(page.String()), "quintessa") || !strings.Contains(page.String(), "an erased recipient") {
		t.Error("the report still names them")
	}
	if named := s.trace(t, copies[1:2], "leak.wav").Recipients; len(named) != 1 || !named[0].Erased || named[0].Name != "an erased recipient" {
		t.Errorf("their leak names %+v", named)
	}
	if back, err := s.Revoke(t.Context(), Selection{Who: []string{gone.ID}}, false); err != nil || back[0].Status != Revoked {
		t.Errorf("their link came back: %+v, %v", back, err)
	}
	if _, err := os.Stat(copies[0].File); err != nil {
		t.Error(err)
	}
}

func TestANewCutAndAnArchivedTitle(t *testing.T) {
	t.Parallel()
	s := newStudio(t)
	s.ffmpeg(t, "-t 6 -i speech.wav talk.wav")
	s.ffmpeg(t, "-ss 2 -t 7 -i speech.wav recut.wav")
	ana := s.issue(t, "talk.wav", 1, IssueOptions{Files: true})
	s.save(t, ana[0].Link+"/film.wav", "first.wav")
	if _, err := s.Replace(t.Context(), "talk", s.path("first.wav"), IssueOptions{}); !errors.Is(err, embed.ErrAlreadyMarked) {
		t.Fatalf("a copy as the new cut gives %v", err)
	}
	pending, err := s.Replace(t.Context(), "talk", s.path("recut.wav"), IssueOptions{Detach: true})
	first, _ := os.ReadFile(s.path("first.wav"))
	if _, meanwhile := s.get(t, ana[0].Link+"/film.wav", ""); err != nil || pending[0].State != Pending || !bytes.Equal(meanwhile, first) {
		t.Fatalf("until the new cut is ready, the link does not give the old: %+v, %v", pending, err)
	}
	_, err = s.Replace(t.Context(), "talk", s.path("recut.wav"), IssueOptions{})
	must(t, errors.Join(err, s.Rename(t.Context(), "talk", "Talk")))
	s.save(t, ana[0].Link+"/film.wav", "second.wav")
	second, _ := os.ReadFile(s.path("second.wav"))

	must(t, s.Archive(t.Context(), "Talk"))
	stored, _ := filepath.Glob(filepath.Join(s.Folder(), "blobs", "*", "*"))
	if _, err := s.OpenLink(t.Context(), path.Base(ana[0].Link)); !errors.Is(err, ErrArchived) || len(stored) > 0 || len(second) <= len(first) {
		t.Errorf("the link gives %v, and %d files are left", err, len(stored))
	}
	for _, leak := range []string{"first.wav", "second.wav"} {
		if named := s.trace(t, ana, leak).Recipients; len(named) != 1 || named[0].Status != Archived || named[0].Title != "Talk" {
			t.Errorf("%s names %+v", leak, named)
		}
	}
	must(t, s.Unarchive(t.Context(), "Talk", IssueOptions{}))
	if _, again := s.get(t, ana[0].Link+"/film.wav", ""); !bytes.Equal(again, second) {
		t.Error("the link does not give the new cut again")
	}
}

func TestAbandonedUploadsAreRemoved(t *testing.T) {
	t.Parallel()
	s, longAgo := newStudio(t), time.Now().Add(-abandonedAfter-time.Minute)
	var folders [3]string
	for i := range folders {
		var err error
		folders[i], err = s.NewScratch()
		file := filepath.Join(folders[i], "film.mp4")
		if must(t, errors.Join(err, os.WriteFile(file, nil, 0o600), os.Chtimes(folders[i], longAgo, longAgo))); i == 1 {
			must(t, os.Chtimes(file, longAgo, longAgo))
		}
	}
	if left, _ := filepath.Glob(filepath.Join(filepath.Dir(folders[0]), "*")); len(left) != 2 || slices.Contains(left, folders[1]) {
		t.Errorf("%v is left", left)
	}
}
