package pages

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/internal/pgtest"
	"github.com/cyclemark/cyclemark/ledger"
	"github.com/cyclemark/cyclemark/mark"
)

func TestOriginsAreReadAsBrowsersSendThem(t *testing.T) {
	for given, want := range map[string]string{
		"https://Example.org/": "https://example.org", "https://example.org:443": "https://example.org", "http://example.org:443": "http://example.org:443",
		"http://[::1]:80": "http://[::1]", "https://bücher.example": "https://xn--bcher-kva.example",
		"*": "", "https://*.example.org": "", "null": "", "example.org": "", "https://example.org/player": "", "https://a.example;b": "",
	} {
		if got, err := ParseOrigin(given); (err != nil) != (want == "") || err == nil && got != want {
			t.Errorf("%q gives %q, %v", given, got, err)
		}
	}
}

func TestOnlyAnAllowedOriginReadsALinkAndNothingElse(t *testing.T) {
	t.Parallel()
	const allowed = "https://player.example.org"
	s := start(t, setup{origins: []string{allowed}})
	copies, err := s.ledger.Issue(t.Context(), samples+"speech.wav", []ledger.Person{{Name: "Zoë"}}, ledger.IssueOptions{Files: true})
	must(t, err)
	link := copies[0].Link
	check := func(method, path, origin string, status int, want string) http.Header {
		t.Helper()
		header := s.ask(method, path, nil, "Origin: "+origin, "Cookie: "+s.cookie).want(status).Header
		if got := header.Get("Access-Control-Allow-Origin"); got != want || header.Get("Access-Control-Allow-Credentials") != "" {
			t.Errorf("%s %s from %s: %v", method, path, origin, header)
		}
		return header
	}
	check("GET", link+"/film.wav", allowed, http.StatusOK, allowed)
	check("OPTIONS", link+"/film.wav", allowed, http.StatusNoContent, allowed)
	check("GET", "/traces", allowed, http.StatusOK, "")
	if vary := check("GET", link+"/film.wav", allowed+".example", http.StatusOK, "").Get("Vary"); vary != "Origin" {
		t.Errorf("it varies by %q", vary)
	}
	for path, ancestors := range map[string]string{link: allowed, "/traces": "'none'"} {
		if policy := s.get(path).Header.Get("Content-Security-Policy"); !strings.Contains(policy, "frame-ancestors "+ancestors) {
			t.Errorf("%s has the policy %s", path, policy)
		}
	}
	_, err = s.ledger.SetRevoked(t.Context(), true, link)
	must(t, err)
	check("GET", link+"/film.wav", allowed, http.StatusGone, allowed) // so that the site can tell its viewer why
}

// logIn returns the header with which a browser then comes.
func (s *running) logIn(secret string, headers ...string) string {
	s.t.Helper()
	cookie, _, _ := strings.Cut(s.ask("GET", LoginPath(secret), nil, headers...).want(http.StatusSeeOther).Header.Get("Set-Cookie"), ";")
	return "Cookie: " + cookie
}

func TestAnOwnersLoginHoldsOnEveryServerUntilItIsEnded(t *testing.T) {
	t.Parallel()
	shared := ledger.InitOptions{Key: mark.KeyFromSecret([32]byte{1}), Database: pgtest.Start(t).NewDatabase(t)}
	var servers []*running
	for _, folder := range []string{t.TempDir(), t.TempDir()} {
		l, err := ledger.Init(t.Context(), folder, shared)
		must(t, err)
		must(t, l.Close())
		servers = append(servers, start(t, setup{folder: folder}))
	}
	one, other := servers[0], servers[1]
	add := func(role ledger.Role, name string) string {
		secret, err := one.ledger.AddCredential(t.Context(), ledger.Credential{Role: role, Name: name})
		must(t, err)
		return secret
	}
	annsSecret, bobsSecret := add(ledger.OwnerRole, "Ann"), add(ledger.OwnerRole, "Bob")
	one.ask("GET", LoginPath(add(ledger.TokenRole, "backend")), nil).want(http.StatusForbidden)
	ann, bob, bobsPhone := one.logIn(annsSecret), one.logIn(bobsSecret), one.logIn(bobsSecret)
	other.ask("GET", "/traces", nil, ann).want(http.StatusOK)

	must(t, one.ledger.RevokeCredential(t.Context(), ledger.OwnerRole, "Ann"))
	other.ask("GET", "/traces", nil, ann).want(http.StatusForbidden)
	other.ask("GET", LoginPath(annsSecret), nil).want(http.StatusForbidden)

	other.ask("POST", "/logout", nil, bob).want(http.StatusOK)
	one.ask("GET", "/traces", nil, bob).want(http.StatusForbidden)
	one.ask("GET", "/traces", nil, bobsPhone).want(http.StatusOK)
	one.logIn(one.secret, bobsPhone) // someone else takes the browser over
	one.ask("GET", "/traces", nil, bobsPhone).want(http.StatusForbidden)
	one.get("/traces").want(http.StatusOK)
}

func TestTheLogNamesTheOwnerAndOutlivesThem(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	const name, query = `<b>Ann</b> & co`, "?role=owner&name=%3cb%3eAnn%3c%2fb%3e%20%26%20co"
	secret, err := s.ledger.AddCredential(t.Context(), ledger.Credential{Role: ledger.OwnerRole, Name: name})
	must(t, err)
	ann := s.logIn(secret)
	body, header := encode(t, field{"leak", "just words", "leak.txt"})
	trace := s.ask("POST", "/traces", body, header, ann).next()

	s.get("/owners").want(http.StatusOK, "&lt;b&gt;Ann", strings.Replace(query, "&", "&amp;", 1))
	s.get("/owners/revoke"+query).want(http.StatusOK, "logged out at once")
	s.post("/owners/revoke" + query).next()
	s.post("/owners/revoke" + query).want(http.StatusNotFound)
	s.ask("GET", "/log", nil, ann).want(http.StatusForbidden)
	s.get("/log").want(http.StatusOK, "owner &lt;b&gt;Ann&lt;/b&gt; &amp; co</bdi>\n<td><bdi>started the trace "+strings.TrimPrefix(trace, "/traces/"),
		"owner.secret</bdi>\n<td><bdi>revoked the owner &lt;b&gt;Ann")
	s.get("/log?copy=0123456789abcdef").want(http.StatusOK, "not in this ledger")

	for n := range entriesAPage {
		_, err := s.ledger.AddCredential(t.Context(), ledger.Credential{Role: ledger.TokenRole, Name: fmt.Sprint("t", n)})
		must(t, err)
	}
	s.get("/log").want(http.StatusOK, "the token t0<", "before=4")
	if page := s.get("/log?before=4").want(http.StatusOK, "revoked the owner").text; strings.Contains(page, "the token") || strings.Contains(page, "before=") {
		t.Errorf("the last page is:\n%s", page)
	}
}
