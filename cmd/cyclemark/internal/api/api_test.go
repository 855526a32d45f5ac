package api

import (
	"bytes"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/internal/pgtest"
	"github.com/cyclemark/cyclemark/ledger"
)

// onDisk returns the files of the ledger's folder that hold a text.
func (s site) onDisk(text string) (files []string) {
	must(s.t, filepath.WalkDir(s.ledger.Folder(), func(path string, entry fs.DirEntry, err error) error {
		if content, _ := os.ReadFile(path); err == nil && bytes.Contains(content, []byte(text)) {
			files = append(files, entry.Name())
		}
		return err
	}))
	return files
}

type document struct {
	OpenAPI string
	Paths   map[string]map[string]struct {
		Security    []struct{ Token []Scope }
		RequestBody struct{ Content map[string]struct{} }
	}
}

func TestEveryOperationNeedsItsScope(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	described := read[document](s.ask("GET openapi.json", ""))
	if _, binary := described.Paths["/traces"]["post"].RequestBody.Content[oneFile]; described.OpenAPI != "3.1.0" || !binary {
		t.Errorf("%+v", described)
	}
	clients, stranger := map[Scope]site{}, s
	for _, scope := range Scopes() {
		clients[scope] = s.as(string(scope), scope)
	}
	stranger.token += "x"
	allowed := map[string][]Scope{"GET /metrics": {ScopeMetrics}}
	for path, methods := range described.Paths {
		for method, operation := range methods {
			request := strings.ToUpper(method) + " " + prefix + regexp.MustCompile(`\{\w+\}`).ReplaceAllString(path, "0123456789abcdef")
			allowed[request] = describeAll(operation.Security, func(s struct{ Token []Scope }) Scope { return s.Token[0] })
		}
	}
	for request, scopes := range allowed {
		stranger.ask(request, "{}").want(http.StatusUnauthorized)
		for scope, client := range clients {
			if got := client.ask(request, "{}").StatusCode; (got != http.StatusForbidden) != slices.Contains(scopes, scope) || got >= 500 {
				t.Errorf("%s with the scope %s: %d", request, scope, got)
			}
		}
		if strings.Contains(request, "/traces") && !slices.Equal(scopes, []Scope{ScopeTraces}) {
			t.Errorf("%s is open to %s", request, scopes)
		}
	}
}

func TestATokenIsNotStoredAndCanBeRevoked(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	s.ask("GET titles", "", "Authorization: bearer "+s.token).want(http.StatusOK, `{"items":[]}`)
	s.ask("GET titles", "", "Authorization: Basic "+s.token).want(http.StatusUnauthorized)
	equal(t, s.onDisk(s.token[len(s.token)-26:]), nil)

	owner, err := s.ledger.AddCredential(t.Context(), ledger.Credential{Role: ledger.OwnerRole, Name: "all", Scopes: []string{"titles"}})
	must(t, err)
	s.ask("GET titles", "", "Authorization: Bearer "+owner).want(http.StatusUnauthorized)
	must(t, s.ledger.RevokeCredential(t.Context(), ledger.TokenRole, "all"))
	equal(t, s.ask("GET titles", "").want(http.StatusUnauthorized).Header.Get("WWW-Authenticate"), "Bearer")
}

func TestABadRequestIsToldWhy(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	title := s.addTitle("name=Noise", noise(t, 1))
	for _, c := range []struct {
		request, body string
		status        int
		says          string
	}{
		{"GET nowhere", "", 404, "openapi.json"},
		{"DELETE titles", "", 405, "openapi.json"},
		{"GET titles/unknown", "", 404, "the title"},
		{"GET titles?limit=0", "", 422, "query.limit"},
		{"GET titles?cursor=x", "", 422, "query.cursor"},
		{"GET titles?limt=5", "", 422, "limt"},
		{"POST titles", "", 422, "it is empty"},
		{"POST titles?filename=notes.txt", "just words", 422, `"notes.txt: `},
		{"POST titles?filename=..%2Fa.wav", "x", 422, "cannot be the name of a file"},
		{"POST titles?name=Noise", noise(t, 2), 409, "another master has that name"},
		{"POST titles?preset=quick", noise(t, 2), 422, "unknown preset"},
		{"POST titles", strings.Repeat("x", 20e6+1), 413, "0.02 GB"},
		{"POST titles/unknown/copies", `{"name":"Zoë"}`, 404, "the title"},
		{"POST " + title + "/copies", `{"email":"zoe@@example"}`, 422, "body.email"},
		{"POST " + title + "/copies", `{}`, 422, "neither a name nor"},
		{"POST " + title + "/copies", `{"name":`, 400, "JSON"},
		{"POST " + title + "/copies", `{"name":"Zoë","lifetime":"2h"}`, 422, "lifetime"},
		{"POST " + title + "/copies", `{"name":"Zoë","expires":"2001-01-01"}`, 422, "body.expires"},
		{"POST " + title + "/copies", `{"name":"Zoë","session":"a\nb"}`, 422, "session"},
		{"POST " + title + "/copies", `{"name":"Zoë","stream":false}`, 422, "body.stream"},
		{"POST " + title + "/subtitles", "1\n00:00:00,000 --> 00:00:01,000\nHi\n", 422, "query.filename"},
		{"POST copies", `{"people":[{"name":"Zoë"}]}`, 422, "either a title or a collection"},
		{"POST copies", `{"collection":"x","people":[{"name":"Zoë"},{"email":"x"}]}`, 422, "body.people[1].email"},
		{"PATCH copies", `{"revoked":true}`, 422, "body.who"},
		{"PATCH copies", `{"revoked":true,"who":[],"title":"` + title[7:] + `"}`, 422, "body.who"},
		{"PATCH copies/zoe@example.org", `{"revoked":true}`, 422, "path.copy"},
		{"PATCH copies/0123456789abcdef", `{}`, 422, "say what to change"},
		{"PATCH copies/0123456789abcdef", `{"revoked":true}`, 404, "the copy"},
		{"GET traces/unknown/report", "", 404, "the trace"},
	} {
		if r := s.ask(c.request, c.body).want(c.status, c.says); bytes.Contains(r.body, []byte(s.ledger.Folder())) {
			t.Errorf("%s shows the ledger's folder: %s", c.request, r.body)
		}
	}
	left, _ := filepath.Glob(filepath.Join(s.ledger.Folder(), "scratch", "uploads", "*"))
	equal(t, left, nil)
	equal(t, len(all[Title](s, "titles?limit=1")), 1)
	s.ask("GET copies", "").want(http.StatusOK, `{"items":[]}`)
}

func TestADatabaseThatIsAwayIsNotTheClientsFault(t *testing.T) {
	t.Parallel()
	database := pgtest.Start(t)
	s := start(t, database.NewDatabase(t))
	title := s.addTitle("stream=true", noise(t, 1))
	first := s.give(title, `{"name":"Zoë","session":"tv"}`)
	database.Stop()
	equal(t, s.ask("POST "+title+"/copies", `{"name":"Zoë"}`).want(http.StatusServiceUnavailable).Header.Get("Retry-After"), "5")
	if _, err := s.ledger.IssueLink(t.Context(), title[7:], ledger.Entry{Person: ledger.Person{Name: "Sam"}}, ledger.Policy{}); !s.ledger.IsFault(t.Context(), err) {
		t.Errorf("%v is no fault", err)
	}
	database.Resume(t)
	equal(t, s.give(title, `{"name":"Zoë","session":"tv"}`), first)
}
