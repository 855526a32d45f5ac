package ledger

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/mark"
)

// studio is a ledger whose links are served, beside a folder for media.
type studio struct {
	*Ledger
	folder, site string
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newStudio has the samples, and a new ledger.
func newStudio(t testing.TB) *studio {
	return openStudio(t, "../samples", InitOptions{Key: mark.KeyFromSecret([32]byte{1})})
}

// openStudio works on a copy of a folder.
func openStudio(t testing.TB, from string, o InitOptions) *studio {
	s := &studio{folder: t.TempDir()}
	must(t, os.CopyFS(s.folder, os.DirFS(from)))
	var err error
	s.Ledger, err = Init(t.Context(), s.path("ledger"), o)
	must(t, err)
	mux := http.NewServeMux()
	mux.HandleFunc("/w/{token}/{name}", func(w http.ResponseWriter, r *http.Request) {
		if err := s.ServeLink(w, r, r.PathValue("token"), r.PathValue("name")); err != nil {
			http.Error(w, err.Error(), http.StatusNotFound)
		}
	})
	server := httptest.NewServer(mux)
	s.site = server.URL
	t.Cleanup(func() {
		server.Close()
		must(t, s.Close())
	})
	return s
}

func (s *studio) path(name string) string { return filepath.Join(s.folder, name) }

// ffmpeg runs in the studio's folder, and returns its output. It must have no complaint.
func (s *studio) ffmpeg(t testing.TB, format string, args ...any) []byte {
	t.Helper()
	var complaints bytes.Buffer
	cmd := exec.Command("ffmpeg", strings.Fields("-nostdin -v error -y "+fmt.Sprintf(format, args...))...)
	cmd.Dir, cmd.Stderr, cmd.Env = s.folder, &complaints, append(os.Environ(), "no_proxy=*")
	output, err := cmd.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("%s: %v\n%s", cmd, err, &complaints)
	}
	return output
}

// issue gives a master to "Person 0" and onwards, and wants every copy ready.
func (s *studio) issue(t testing.TB, master string, count int, o IssueOptions) []Copy {
	t.Helper()
	people := make([]Person, count)
	for i := range people {
		people[i].Name = fmt.Sprint("Person ", i)
	}
	copies, err := s.Issue(t.Context(), s.path(master), people, o)
	must(t, err)
	if at := slices.IndexFunc(copies, func(c Copy) bool { return c.State != Ready }); at >= 0 {
		t.Fatalf("%+v", copies[at])
	}
	return copies
}

// trace fails the test if anyone but the guilty is named.
func (s *studio) trace(t testing.TB, guilty []Copy, leaks ...string) Trace {
	t.Helper()
	var paths []string
	for _, leak := range leaks {
		paths = append(paths, s.path(leak))
	}
	trace, err := s.Trace(t.Context(), paths, TraceOptions{})
	must(t, err)
	for _, r := range trace.Recipients {
		if !slices.ContainsFunc(guilty, func(c Copy) bool { return c.ID == r.ID }) || r.FalseAlarm > 1e-9 {
			t.Fatalf("%s names %s, at %g", leaks, r.Person, r.FalseAlarm)
		}
	}
	return trace
}

// eventually gives up only so that a failure does not hang the tests.
func eventually(t testing.TB, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(5 * time.Minute); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("it never happened")
		}
	}
}
