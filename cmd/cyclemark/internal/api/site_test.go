package api

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/ledger"
)

// site is the API of a new ledger, and a client with a token.
type site struct {
	t      *testing.T
	ledger *ledger.Ledger
	url    string
	token  string
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// start has no worker. database is "" for SQLite.
func start(t *testing.T, database string) site {
	t.Helper()
	l, err := ledger.Init(t.Context(), t.TempDir(), ledger.InitOptions{Database: database})
	must(t, err)
	mux := http.NewServeMux()
	mux.Handle("/", New(l, Options{
		Site: "https://screeners.example.org", MaxUpload: 20e6, Stall: time.Minute, Log: slog.New(slog.NewTextHandler(t.Output(), nil)),
		Metrics: http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}), Admit: func(*http.Request) bool { return true },
	}))
	mux.HandleFunc("/w/{token}/{name}", func(w http.ResponseWriter, r *http.Request) {
		if err := l.ServeLink(w, r, r.PathValue("token"), r.PathValue("name")); err != nil {
			http.Error(w, err.Error(), http.StatusGone)
		}
	})
	server := httptest.NewServer(mux)
	t.Cleanup(func() {
		server.Close()
		must(t, l.Close())
	})
	return site{t, l, server.URL, ""}.as("all", Scopes()...)
}

// as returns a client with a new token.
func (s site) as(name string, scopes ...Scope) site {
	s.t.Helper()
	var err error
	s.token, err = s.ledger.AddCredential(s.t.Context(), ledger.Credential{
		Role: ledger.TokenRole, Name: name, Scopes: describeAll(scopes, func(s Scope) string { return string(s) }),
	})
	must(s.t, err)
	return s
}

// work runs a worker until the test ends, or until the function that it returns is called.
func (s site) work() (stop func()) {
	ctx, cancel := context.WithCancel(s.t.Context())
	var working sync.WaitGroup
	working.Go(func() { _ = s.ledger.Work(ctx, ledger.WorkOptions{}) })
	stop = func() { cancel(); working.Wait() }
	s.t.Cleanup(stop)
	return stop
}

type reply struct {
	*http.Response
	t    *testing.T
	body []byte
}

// ask takes a method and a path, such as "GET titles". A header is "Name: value".
func (s site) ask(request, body string, headers ...string) reply {
	s.t.Helper()
	method, path, _ := strings.Cut(request, " ")
	if !strings.HasPrefix(path, "/") {
		path = prefix + "/" + path
	}
	r, err := http.NewRequestWithContext(s.t.Context(), method, s.url+path, strings.NewReader(body))
	must(s.t, err)
	for _, header := range append([]string{"Authorization: Bearer " + s.token}, headers...) {
		name, value, _ := strings.Cut(header, ": ")
		r.Header.Set(name, value)
	}
	response, err := http.DefaultClient.Do(r)
	must(s.t, err)
	defer response.Body.Close() //nolint:errcheck // it was only read
	text, err := io.ReadAll(response.Body)
	must(s.t, err)
	return reply{response, s.t, text}
}

// want checks the status, that an error is RFC 9457's, and that the body has each text.
func (r reply) want(status int, texts ...string) reply {
	r.t.Helper()
	if r.StatusCode != status {
		r.t.Fatalf("%s %s: status %d, want %d: %.500s", r.Request.Method, r.Request.URL.Path, r.StatusCode, status, r.body)
	}
	if status >= 400 && !strings.HasPrefix(r.Request.URL.Path, "/w/") {
		if texts = append(texts, fmt.Sprintf(`"status":%d`, status), `"title":`); r.Header.Get("Content-Type") != "application/problem+json" {
			r.t.Fatalf("%s: an error is %s", r.Request.URL.Path, r.Header.Get("Content-Type"))
		}
	}
	for _, text := range texts {
		if !bytes.Contains(r.body, []byte(text)) {
			r.t.Fatalf("%s %s lacks %s: %.1000s", r.Request.Method, r.Request.URL.Path, text, r.body)
		}
	}
	return r
}

// read wants success.
func read[T any](r reply) (value T) {
	r.t.Helper()
	if r.StatusCode != http.StatusAccepted {
		r.want(http.StatusOK)
	}
	must(r.t, json.Unmarshal(r.body, &value))
	return value
}

// all follows a list's pages. path has a query.
func all[T any](s site, path string) (items []T) {
	s.t.Helper()
	for page := read[Page[T]](s.ask("GET "+path, "")); ; page = read[Page[T]](s.ask("GET "+path+"&cursor="+page.Next, "")) {
		if items = append(items, page.Items...); page.Next == "" {
			return items
		}
	}
}

func speech(t *testing.T) string {
	t.Helper()
	content, err := os.ReadFile("../../../../samples/speech.wav")
	must(t, err)
	return string(content)
}

// noise returns a master of a few seconds, which differs for each seed.
func noise(t *testing.T, seed int) string {
	t.Helper()
	path := t.TempDir() + "/noise.wav"
	must(t, exec.Command("ffmpeg", "-v", "error", "-f", "lavfi", "-i", fmt.Sprintf("anoisesrc=d=4:c=pink:r=16000:seed=%d", seed), path).Run())
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}

// addTitle returns the path of the title.
func (s site) addTitle(query, master string) string {
	s.t.Helper()
	return "titles/" + read[Title](s.ask("POST titles?"+query, master)).ID
}

func (s site) give(title, order string) listing.Copy {
	s.t.Helper()
	return read[listing.Copy](s.ask("POST "+title+"/copies", order))
}

// await polls until something is no longer pending. It gives up only so that a failure does not hang the tests.
func (s site) await(path string) reply {
	s.t.Helper()
	for deadline := time.Now().Add(5 * time.Minute); time.Now().Before(deadline); time.Sleep(100 * time.Millisecond) {
		if r := s.ask("GET "+path, ""); read[struct{ State string }](r).State != "pending" {
			return r
		}
	}
	s.t.Fatal(path + " stays pending")
	return reply{}
}

// deeds returns the log, the oldest first.
func (s site) deeds(query string) (lines []string) {
	s.t.Helper()
	for _, e := range all[listing.LogEntry](s, "log?limit=2"+query) {
		lines = append([]string{fmt.Sprintf("%s %s %s", e.Actor, e.Action, cmp.Or(e.Subject, fmt.Sprint(e.Count)))}, lines...)
	}
	return lines
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if got, want := fmt.Sprintf("%+v", got), fmt.Sprintf("%+v", want); got != want {
		t.Fatalf("got  %s\nwant %s", got, want)
	}
}
