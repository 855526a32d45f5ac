package main

import (
	"bufio"
	"encoding/json"
	"io"
	"net/http"
	"net/http/cookiejar"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/internal/pgtest"
)

// served is a cyclemark serve that has printed its login link.
type served struct {
	*process
	site, address, login string
}

func (s studio) serve(flags string) served { return s.serveFrom("owner", flags) }

func (s studio) serveFrom(ledger, flags string) served {
	s.Helper()
	p := &process{Cmd: exec.CommandContext(s.Context(), "cyclemark", strings.Fields("--ledger "+ledger+" serve --listen 127.0.0.1:0 "+flags)...)}
	p.Dir, p.Stderr, p.Env = s.folder, &p.stderr, append(os.Environ(), s.env...)
	printed, err := p.StdoutPipe()
	s.must(err)
	s.must(p.Start())
	for lines := bufio.NewScanner(printed); lines.Scan(); {
		if site, _, found := strings.Cut(lines.Text(), "/login?"); found {
			return served{p, site, strings.TrimPrefix(site, "http://"), lines.Text()}
		}
	}
	s.Fatalf("serve ended with %v:\n%s", p.Wait(), &p.stderr)
	return served{}
}

func TestTwoServersShareAPostgreSQLLedger(t *testing.T) {
	t.Parallel()
	s, database := newStudio(t, 2), pgtest.Start(t)
	s.run("--ledger owner init --database " + database.NewDatabase(t))
	servers := []served{s.serve(""), s.serve("--no-worker")}
	jar, _ := cookiejar.New(nil) // it fails only on options
	get := func(address string) (status int, body string) {
		reply, err := (&http.Client{Jar: jar}).Get(address)
		s.must(err)
		defer reply.Body.Close() //nolint:errcheck // it was only read
		text, err := io.ReadAll(reply.Body)
		s.must(err)
		return reply.StatusCode, string(text)
	}
	both := func(path string, want int) bool {
		first, firstBody := get(servers[0].site + path)
		second, secondBody := get(servers[1].site + path)
		return first == want && second == want && firstBody == secondBody
	}
	await := func(path string, want int) {
		eventually(t.Fatalf, func() bool { time.Sleep(100 * time.Millisecond); return both(path, want) }) // slower than a stranger may ask
	}

	copies := records[listing.Copy](s, "--ledger owner issue film.mp4 --to people.txt --stream --preset ultrafast --crf 16 --detach --json")
	await(copies[0].Link+"/film.mp4", http.StatusOK)
	if !both("/", http.StatusForbidden) {
		t.Error("the pages need no login")
	}
	if _, page := get(servers[0].login); !strings.Contains(page, "2 recipients") || !both("/", http.StatusOK) {
		t.Errorf("the login gave:\n%s", page)
	}

	s.run("--ledger owner revoke " + copies[0].Copy)
	time.Sleep(time.Second) // which is what revoke promises
	if !both(copies[0].Link+"/index.m3u8", http.StatusGone) || !both(copies[1].Link+"/index.m3u8", http.StatusOK) {
		t.Error("revoking did not stop the one link, on both servers")
	}

	// Without its records a server cannot know what is revoked, so it serves nothing.
	database.Stop()
	await("/healthz", http.StatusServiceUnavailable)
	await(copies[1].Link, http.StatusServiceUnavailable)
	database.Resume(t)
	await("/healthz", http.StatusOK)
	await(copies[1].Link, http.StatusOK)

	for _, server := range servers {
		s.must(server.Process.Signal(syscall.SIGTERM))
		_ = server.Wait() // it dies of the signal
		log := server.stderr.String()
		_, secret, _ := strings.Cut(server.login, "=")
		for line := range strings.Lines(log) {
			if !json.Valid([]byte(line)) || strings.Contains(line, secret) || strings.Contains(line, database.Password) ||
				strings.Contains(line, copies[0].Link[3:]) || strings.Contains(line, copies[1].Link[3:]) {
				t.Errorf("the log has the line %s", line)
			}
		}
		if !strings.Contains(log, `"msg":"stopped"`) {
			t.Errorf("it did not stop cleanly:\n%s", log)
		}
	}
}

func TestTheAPIAndTheMetricsAreServed(t *testing.T) {
	t.Parallel()
	s := studio{T: t, folder: t.TempDir()}
	token := strings.TrimSpace(string(s.run("--ledger owner token new backend")))
	server := s.serve("--no-worker")
	get := func(path, token string) (status int, body string) {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, server.site+path, nil)
		s.must(err)
		request.Host = "cyclemark.internal" // as a scraper or a backend may know it
		request.Header.Set("Authorization", "Bearer "+token)
		reply, err := http.DefaultClient.Do(request)
		s.must(err)
		defer reply.Body.Close() //nolint:errcheck // it was only read
		text, err := io.ReadAll(reply.Body)
		s.must(err)
		return reply.StatusCode, string(text)
	}
	eventually(t.Fatalf, func() bool { // a stranger is slowed, and a token at the same address is not
		for range 200 {
			if status, body := get("/api/v1/titles", "wrong"); status != http.StatusUnauthorized {
				return status == http.StatusTooManyRequests && strings.Contains(body, `"status":429`)
			}
		}
		return false
	})
	if status, body := get("/api/v1/copies?search=Quintessa", token); status != http.StatusOK {
		t.Errorf("%d %s", status, body)
	}
	get("/api/v1/titles/Quintessa", token)
	get("/api/v1/Quintessa", token)
	_, metrics := get("/metrics", token)
	s.must(server.Process.Signal(syscall.SIGTERM))
	_ = server.Wait() // it dies of the signal
	if all := metrics + server.stderr.String(); strings.Contains(all, "Quintessa") || strings.Contains(all, token) ||
		!strings.Contains(metrics, `cyclemark_http_requests_total{code="404",route="GET /api/v1/titles/{title}"} 1`) {
		t.Errorf("the metrics and the log are:\n%s", all)
	}
}
