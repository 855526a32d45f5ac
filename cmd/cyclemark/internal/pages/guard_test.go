package pages

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

// forgetStrangers lets a test be refused more often than a stranger may be.
func (s *running) forgetStrangers() {
	s.strangers.mu.Lock()
	defer s.strangers.mu.Unlock()
	clear(s.strangers.limiters)
}

func TestEveryOwnersRouteNeedsALogin(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	page := s.addSpeech("Unannounced")
	s.give(page, "ann@example.org")
	trace, _ := s.traced(field{"leak", "noise", "leak.wav"})
	other := start(t, setup{noWorker: true})
	name, _, _ := strings.Cut(s.cookie, "=")
	_, foreign, _ := strings.Cut(other.cookie, "=")

	fill := strings.NewReplacer("{$}", "", "/titles/{title}", page, "/traces/{trace}", trace, "{", "", "}", "")
	for pattern := range s.ownerRoutes() {
		s.forgetStrangers()
		method, path, _ := strings.Cut(fill.Replace(pattern), " ")
		for _, cookie := range []string{"", name + "=", name + "=" + s.secret, name + "=" + foreign, s.cookie + "x"} {
			refusal := s.ask(method, path, nil, "Cookie: "+cookie).want(http.StatusForbidden)
			if method != "HEAD" && !strings.Contains(refusal.text, "Please log in") || strings.Contains(refusal.text, "example.org") || strings.Contains(refusal.text, "Unannounced") {
				t.Errorf("%s shows a stranger:\n%s", pattern, refusal.text)
			}
		}
	}
}

func TestLogin(t *testing.T) {
	t.Parallel()
	s := start(t, setup{noWorker: true})
	for _, wrong := range []string{"", "?secret=", "?secret=" + s.secret[1:], "?secret=" + s.secret + "a"} {
		if cookies := s.ask("GET", "/login"+wrong, nil).want(http.StatusForbidden).Cookies(); len(cookies) > 0 {
			t.Errorf("/login%s gave %v", wrong, cookies)
		}
	}
	cookie := s.ask("GET", strings.TrimPrefix(s.LoginLink(s.host), "http://"+s.host), nil).want(http.StatusSeeOther).Cookies()[0]
	if !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode || cookie.Secure || strings.Contains(cookie.String(), s.secret) {
		t.Errorf("the cookie is %v", cookie)
	}
	second := "Cookie: " + cookie.Name + "=" + cookie.Value

	s.post("/logout").want(http.StatusOK, "logged out")
	s.get("/").want(http.StatusForbidden)
	s.ask("GET", "/", nil, second).want(http.StatusOK)

	hash := s.bySecret().hash(cookie.Value)
	must(t, errors.Join(s.ledger.EndLogin(t.Context(), hash), s.ledger.AddLogin(t.Context(), hash, time.Now().Add(-time.Minute))))
	s.ask("GET", "/", nil, second).want(http.StatusForbidden)
}

func TestANewSecretEndsEveryLogin(t *testing.T) {
	t.Parallel()
	first := start(t, setup{noWorker: true})
	first.stop()
	path := filepath.Join(first.ledger.Folder(), secretName)
	if info, err := os.Stat(path); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("the secret's file: %v, %v", info, err)
	}
	must(t, os.Remove(path))
	s := start(t, setup{folder: first.ledger.Folder(), noWorker: true})
	name, _, _ := strings.Cut(s.cookie, "=")
	_, old, _ := strings.Cut(first.cookie, "=")
	s.ask("GET", "/", nil, "Cookie: "+name+"="+old).want(http.StatusForbidden)
	s.ask("GET", "/login?secret="+first.secret, nil).want(http.StatusForbidden)
}

func TestSecretsAsEditorsSaveThem(t *testing.T) {
	t.Parallel()
	const secret = "a secret & long enough to do"
	for text, want := range map[string]string{secret: secret, "\ufeff" + secret + " \r\n\r\n": secret, "short\n": ""} {
		folder := t.TempDir()
		must(t, os.WriteFile(filepath.Join(folder, secretName), []byte(text), 0o600))
		if got, err := loadSecret(folder); got != want || (err == nil) != (want != "") {
			t.Errorf("%q gave %q, %v", text, got, err)
		}
	}
}

func TestAnotherSiteCannotPost(t *testing.T) {
	t.Parallel()
	s := start(t, setup{noWorker: true})
	for pattern := range s.ownerRoutes() {
		s.forgetStrangers()
		if path, ok := strings.CutPrefix(pattern, "POST "); ok {
			for _, from := range []string{
				"Sec-Fetch-Site: cross-site", "Sec-Fetch-Site: same-site", "Origin: http://other.example", "Origin: http://127.0.0.1:1", "Origin: null",
			} {
				s.ask("POST", path, nil, "Cookie: "+s.cookie, from).want(http.StatusForbidden, "another site")
			}
		}
	}
	s.ask("POST", "/logout", nil, "Cookie: "+s.cookie, "Origin: http://"+s.host).want(http.StatusOK)
}

func TestAForeignHostIsRefused(t *testing.T) {
	t.Parallel()
	s := start(t, setup{url: " HTTPS://Screeners.example.org/ ", noWorker: true})
	for _, host := range []string{"localhost:8080", "[::1]:8080", "screeners.example.org", "SCREENERS.example.org:443"} {
		s.get("/", "Host: "+host).want(http.StatusOK)
	}
	for _, host := range []string{"other.example", "localhost.other.example", "127.0.0.1.other.example", "screeners.example.org.other.example"} {
		for _, path := range []string{"/", "/login?secret=" + s.secret, "/w/token"} {
			s.get(path, "Host: "+host).want(http.StatusMisdirectedRequest, "--url")
		}
		s.ask("GET", healthPath, nil, "Host: "+host).want(http.StatusOK, "ok")
	}
}

func TestAnInternationalName(t *testing.T) {
	t.Parallel()
	s := start(t, setup{url: "https://Vorführung.example:8443", noWorker: true})
	s.get("/", "Host: xn--vorfhrung-t9a.example:8443").want(http.StatusOK)
}

func TestBehindAProxy(t *testing.T) {
	t.Parallel()
	const public = "https://screeners.example.org"
	s := start(t, setup{url: public})
	cookie := s.ask("GET", strings.TrimPrefix(s.LoginLink(s.host), public), nil).want(http.StatusSeeOther).Cookies()[0]
	if !cookie.Secure || !strings.HasPrefix(cookie.Name, "__Host-") {
		t.Errorf("the cookie is %v", cookie)
	}
	page := s.addSpeech("")
	link := public + s.give(page, "ann@example.org")[0].Link
	s.get(page+"/links.csv").want(http.StatusOK, link)
	if shown := s.get(page).want(http.StatusOK, link); strings.Contains(shown.text, "only on this machine") {
		t.Error("the page calls the links local")
	}
	s.ask("POST", "/logout", nil, "Cookie: "+s.cookie, "Origin: "+public).want(http.StatusOK)

	for _, bad := range []string{"screeners.example.org", "ftp://example.org", public + "/films", public + "?a", "https://ann@example.org", "https://:1"} {
		if _, err := ParseURL(bad); err == nil {
			t.Errorf("the URL %q was accepted", bad)
		}
	}
}

func TestWhoseAddressIsBelieved(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ url, peer, forwarded, want string }{
		{"", "127.0.0.1:1", "192.0.2.7", "127.0.0.1"},
		{"https://example.org", "127.0.0.1:1", "192.0.2.1, 192.0.2.7", "192.0.2.7"},
		{"https://example.org", "10.0.0.2:1", "nonsense", "10.0.0.2"},
		{"https://example.org", "198.51.100.9:1", "192.0.2.7", "198.51.100.9"},
	} {
		r := httptest.NewRequest("GET", "/", nil)
		r.RemoteAddr = c.peer
		r.Header.Set("X-Forwarded-For", c.forwarded)
		public, _ := ParseURL(c.url)
		if got := (&Site{Options: Options{URL: public}}).client(r).String(); got != c.want {
			t.Errorf("%+v gave %s", c, got)
		}
	}
}

func TestHeadersAndLogKeepSecrets(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	page := s.addSpeech("")
	link := s.give(page, "Ann Example <ann@example.org>")[0].Link
	answers := []answer{
		s.get("/"), s.get(page + "?q=" + link), s.get("/login?secret=" + s.secret), s.get("/login?secret=" + s.secret + "a"),
		s.get(link), s.get(link + "/film.wav"), s.get(link + "/missing"), s.get(link + "/a/b"), s.get(link + "a"), s.get("/" + link),
		s.get(link, "Host: other.example"), s.get("/titles/" + link[3:]), s.get("/static/style.css"), s.get("/static/..%2ftemplates%2fframe.html").want(http.StatusNotFound),
		s.post(link), s.post(page+"/revoke", field{name: "revoke", content: link + "a"}), s.post(page+"/revoke", field{name: "revoke", content: link}),
	}
	eventually(t, "the link stops", func() bool { return s.get(link).StatusCode == http.StatusGone })
	for _, a := range answers {
		policy, referrer := a.Header.Get("Content-Security-Policy"), a.Header.Get("Referrer-Policy")
		if !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") || !strings.Contains(policy, "frame-ancestors 'none'") ||
			referrer != "no-referrer" && referrer != "strict-origin" || a.Header.Get("X-Content-Type-Options") != "nosniff" {
			t.Errorf("%s has the headers %v", a.Request.URL.Path, a.Header)
		}
	}
	s.stop()
	_, session, _ := strings.Cut(s.cookie, "=")
	for _, secret := range []string{s.secret, session, link[3:], "example.org", "Ann"} {
		if strings.Contains(s.log.String(), secret) {
			t.Errorf("the log has %q:\n%s", secret, &s.log)
		}
	}
	for line := range strings.Lines(s.log.String()) {
		if !json.Valid([]byte(line)) {
			t.Errorf("the log has the line %q", line)
		}
	}
	if !strings.Contains(s.log.String(), `"route":"GET /w/{token}","status":410`) || !strings.HasSuffix(s.log.String(), `"stopped"}`+"\n") {
		t.Errorf("the log is:\n%s", &s.log)
	}
}
