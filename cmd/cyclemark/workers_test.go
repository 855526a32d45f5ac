package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/internal/pgtest"
)

// studio is a folder with a film, a list of people and the ledger "owner".
type studio struct {
	*testing.T
	folder string
	people int
	env    []string // beside the test's own
}

const issueAll = "--ledger owner issue film.mp4 --to people.txt --out copies --preset ultrafast --crf 16 --json"

func newStudio(t *testing.T, people int) studio {
	s := studio{T: t, folder: t.TempDir(), people: people}
	var list []byte
	for i := range people {
		list = fmt.Appendf(list, "p%d@example.org\n", i)
	}
	s.must(os.WriteFile(s.path("people.txt"), list, 0o600))
	s.must(exec.Command("ffmpeg", append(strings.Fields("-t 2 -i ../../samples/landscape.mp4 -an -s 384x216 -preset ultrafast -crf 14"), s.path("film.mp4"))...).Run())
	return s
}

func (s studio) path(name string) string { return filepath.Join(s.folder, name) }

func (s studio) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

// process is a cyclemark that has been started.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func (s studio) start(args string) *process {
	p := &process{Cmd: exec.CommandContext(s.Context(), "cyclemark", strings.Fields(args)...)}
	p.Dir, p.Stdout, p.Stderr, p.Env = s.folder, &p.stdout, &p.stderr, append(os.Environ(), s.env...)
	s.must(p.Start())
	return p
}

func (s studio) run(args string) []byte {
	s.Helper()
	p := s.start(args)
	if err := p.Wait(); err != nil {
		s.Fatalf("%s: %v\n%s", args, err, &p.stderr)
	}
	return p.stdout.Bytes()
}

func records[T listing.Copy | listing.Trace](s studio, args string) (all []T) {
	s.Helper()
	for line := range bytes.Lines(s.run(args)) {
		all = append(all, *new(T))
		s.must(json.Unmarshal(line, &all[len(all)-1]))
	}
	return all
}

func (s studio) glob(pattern string) []string {
	found, _ := filepath.Glob(s.path(pattern)) // the patterns are well formed
	return found
}

// drafts returns the files that are being encoded.
func (s studio) drafts() []string { return s.glob("copies/.cyclemark-*/.*") }

// checkCopies wants one file for each person, as recorded, and nothing else.
func (s studio) checkCopies(ledger string) []listing.Copy {
	s.Helper()
	copies := records[listing.Copy](s, "--ledger "+ledger+" list --json")
	if files := s.glob("copies/*"); len(copies) != s.people || len(files) != s.people {
		s.Fatalf("%d records, and the files %q", len(copies), files)
	}
	for _, c := range copies {
		content, err := os.ReadFile(c.File)
		if s.must(err); c.State != "ready" || c.SHA256 != fmt.Sprintf("%x", sha256.Sum256(content)) {
			s.Errorf("the file is not as recorded: %+v", c)
		}
	}
	return copies
}

func TestThreeWorkersOutlastAKillAndARestart(t *testing.T) {
	t.Parallel()
	s, server := newStudio(t, 8), pgtest.Start(t)
	url := server.NewDatabase(t)
	s.run("--ledger owner init --database " + url)
	s.run("--ledger stranger init")
	if p := s.start("--ledger refused init --key stranger/key --database " + url); p.Wait() == nil || !strings.Contains(p.stderr.String(), "not the key") {
		t.Fatalf("another key joined: %s", &p.stderr)
	}
	s.run(issueAll + " --detach")

	// Each worker has a folder of its own, as on a machine of its own.
	work := func(name string) *process {
		s.run("--ledger " + name + " init --key owner/key --database " + url)
		return s.start("--ledger " + name + " worker --jobs 1")
	}
	killed := work("a")
	eventually(t.Fatalf, func() bool { return len(s.drafts()) > 0 })
	s.must(killed.Process.Kill())
	_ = killed.Wait()
	before := len(s.glob("copies/*.mp4"))
	workers := []*process{work("b"), work("c")}
	eventually(t.Fatalf, func() bool { return len(s.glob("copies/*.mp4")) > before })
	server.Stop()
	server.Resume(t)

	db, err := pgx.Connect(t.Context(), url)
	s.must(err)
	defer db.Close(t.Context()) //nolint:errcheck // it was only read
	count := func(where string) (n int) {
		s.must(db.QueryRow(t.Context(), "SELECT count(*) FROM "+where).Scan(&n))
		return n
	}
	eventually(t.Fatalf, func() bool { return count("cm_files WHERE state = 'waiting'") == 0 })
	if files, rescued := count("cm_files"), count("public_cyclemark_jobs.river_job WHERE cardinality(attempted_by) > 1"); files != s.people || rescued == 0 {
		t.Errorf("%d files are recorded, and %d were taken over", files, rescued)
	}
	made := killed.stdout.String()
	for _, w := range workers {
		s.must(w.Process.Signal(os.Interrupt))
		if err := w.Wait(); w.ProcessState.Exited() || strings.Contains(w.stderr.String(), server.Password) { // it must die of the signal
			t.Errorf("a worker ended with %v:\n%s", err, &w.stderr)
		}
		made += w.stdout.String()
	}
	for _, path := range s.glob("copies/*") {
		if times := strings.Count(made, filepath.Base(path)+": made"); times != 1 {
			t.Errorf("%s was made %d times", path, times)
		}
	}

	// A backup needs no server, and holds the key in its own file alone.
	s.run("--ledger owner backup backup.tar")
	server.Stop()
	s.must(os.Mkdir(s.path("restored"), 0o700))
	s.must(exec.Command("tar", "-xf", s.path("backup.tar"), "-C", s.path("restored")).Run())
	traces := records[listing.Trace](s, "--ledger restored trace --json copies")
	for i, c := range s.checkCopies("restored") {
		if named := traces[i].Recipients; len(named) != 1 || named[0].Copy != c.Copy || named[0].Email != fmt.Sprintf("p%d@example.org", i) {
			t.Errorf("%s gives %+v", c.File, named)
		}
	}
	key, keyErr := os.ReadFile(s.path("restored/key"))
	database, err := os.ReadFile(s.path("restored/ledger.db"))
	if secret := slices.MaxFunc(bytes.Fields(key), func(a, b []byte) int { return len(a) - len(b) }); keyErr != nil || err != nil || bytes.Contains(database, secret) {
		t.Errorf("the records hold the key, or cannot be read: %v, %v", keyErr, err)
	}
}

func TestIssueCarriesOnAfterSignals(t *testing.T) {
	t.Parallel()
	s := newStudio(t, 8)
	finished := map[string]os.FileInfo{}
	for _, signal := range []os.Signal{os.Interrupt, os.Kill} {
		p := s.start(issueAll)
		eventually(t.Fatalf, func() bool { return len(s.glob("copies/*.mp4")) > len(finished) && len(s.drafts()) > 0 })
		if s.must(p.Process.Signal(signal)); p.Wait() == nil {
			t.Fatalf("%v did not stop it", signal)
		}
		for _, path := range s.glob("copies/*.mp4") {
			if finished[path] == nil {
				finished[path], _ = os.Stat(path)
			}
		}
	}
	s.run(issueAll)
	for path, before := range finished {
		if now, err := os.Stat(path); err != nil || !now.ModTime().Equal(before.ModTime()) {
			t.Errorf("%s was made again", path)
		}
	}
	s.checkCopies("owner")
}
