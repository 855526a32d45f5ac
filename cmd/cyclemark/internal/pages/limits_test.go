package pages

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"pgregory.net/rapid"
)

func TestStrangersAreSlowedAndNobodyElse(t *testing.T) {
	t.Parallel()
	s := start(t, setup{url: "http://screeners.example.org"})
	link := s.give(s.addSpeech(""), "ann@example.org")[0].Link
	const guesser = "X-Forwarded-For: 2001:db8::1"
	answered := 0
	for ; s.ask("GET", "/w/guess", nil, fmt.Sprintf("%s:%x", guesser, answered)).StatusCode == http.StatusNotFound; answered++ {
		if answered > 100*strangerBurst {
			t.Fatal("no request was refused")
		}
	}
	if answered < strangerBurst {
		t.Errorf("only %d requests were answered", answered)
	}
	s.ask("GET", link, nil, guesser).want(http.StatusOK)
	s.get("/", guesser).want(http.StatusOK)
	s.ask("GET", "/login?secret="+s.secret, nil, guesser).want(http.StatusSeeOther)
	s.ask("GET", "/w/guess", nil, "X-Forwarded-For: 192.0.2.1").want(http.StatusNotFound)
}

func TestStrangersTakeBoundedMemory(t *testing.T) {
	t.Parallel()
	var s Site
	for n := range 2*maxStrangers + 5 {
		s.admit(httptest.NewRecorder(), &http.Request{RemoteAddr: fmt.Sprintf("10.0.%d.%d:1", n/256, n%256)})
	}
	if len(s.strangers.limiters) != 5 {
		t.Errorf("%d addresses are remembered", len(s.strangers.limiters))
	}
}

func TestRefusedUploadsLeaveNothing(t *testing.T) {
	t.Parallel()
	s := start(t, setup{maxUpload: 20_000, files: 50, noWorker: true})
	large := field{"master", strings.Repeat("x", 20_001), "film.mp4"}
	for _, path := range []string{"/titles", "/traces"} {
		s.post(path, large).want(http.StatusRequestEntityTooLarge, "limit")
		body, header := encode(t, large)
		s.ask("POST", path, io.MultiReader(body), header, "Cookie: "+s.cookie).want(http.StatusRequestEntityTooLarge) // of no stated length
		body, header = encode(t, field{"master", "some of a film", "film.mp4"})
		body.Truncate(body.Len() - 20)
		s.ask("POST", path, body, header, "Cookie: "+s.cookie).want(http.StatusUnprocessableEntity)
		s.post(path, slices.Repeat([]field{{"leak", "x", "a.mp4"}}, s.maxFiles+1)...).want(http.StatusUnprocessableEntity, "too many files")
		s.post(path).want(http.StatusUnprocessableEntity, "Choose")
	}
	if refusal := s.post("/titles", field{"master", "no film", "notes.mp4"}).want(http.StatusUnprocessableEntity, "notes.mp4: "); strings.Contains(refusal.text, s.ledger.Folder()) {
		t.Errorf("the refusal names the server's copy:\n%s", refusal.text)
	}
	if kept := s.kept(); len(kept) > 0 {
		t.Errorf("%v is left", kept)
	}
}

func TestUploadedNamesStayInTheirFolder(t *testing.T) {
	t.Parallel()
	pieces := rapid.SampledFrom([]string{"..", ".", "/", `\`, "_", " ", "C:", "\x00", "\xff", "é", "a", ".mp4", "%d", "\u202e", strings.Repeat("é", 70)})
	rapid.Check(t, func(t *rapid.T) {
		name := safeName(strings.Join(rapid.SliceOf(pieces).Draw(t, "name"), ""))
		if !filepath.IsLocal(name) || strings.ContainsAny(name, "/\\:%\x00\u202e") || strings.ContainsAny(name[:1], "._") || len(name) > 200 || !utf8.ValidString(name) {
			t.Errorf("it became %q", name)
		}
	})
}

// dial sends the start of a request.
func (s *running) dial(text string) *net.TCPConn {
	s.t.Helper()
	address, err := net.ResolveTCPAddr("tcp", s.host)
	must(s.t, err)
	conn, err := net.DialTCP("tcp", nil, address)
	must(s.t, err)
	s.t.Cleanup(func() { _ = conn.Close() })
	must(s.t, conn.SetDeadline(time.Now().Add(patience)))
	_, err = io.WriteString(conn, strings.ReplaceAll(text, "\n", "\r\n"))
	must(s.t, err)
	return conn
}

const shortTimeout = 3 * time.Second

func TestStalledRequestsAreDropped(t *testing.T) {
	t.Parallel()
	s := start(t, setup{timeout: shortTimeout, noWorker: true})
	upload := "POST /titles HTTP/1.1\nHost: localhost\nContent-Length: 9999\nContent-Type: multipart/form-data; boundary=b\n"
	part := "\n--b\nContent-Disposition: form-data; name=master; filename=film.mp4\n\nsome of a film"
	for name, conn := range map[string]net.Conn{
		"silent":            s.dial(""),
		"half a header":     s.dial("GET / HTTP/1.1\nHost: local"),
		"idle":              s.dial("GET /healthz HTTP/1.1\nHost: localhost\n\n"),
		"a stranger's body": s.dial(upload + part),
		"the owner's body":  s.dial(upload + "Cookie: " + s.cookie + "\n" + part),
	} {
		if _, err := io.ReadAll(conn); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("%s: the connection stays open", name)
		}
	}
	if kept := s.kept(); len(kept) > 0 {
		t.Errorf("%v is left", kept)
	}
}

func TestASteadyUploadOutlastsTheTimeout(t *testing.T) {
	t.Parallel()
	s := start(t, setup{timeout: shortTimeout, noWorker: true})
	body, header := encode(t, field{"master", sample(t, "speech.wav"), "speech.wav"})
	conn := s.dial(fmt.Sprintf("POST /titles HTTP/1.1\nHost: localhost\nCookie: %s\nContent-Length: %d\n%s\n\n", s.cookie, body.Len(), header))
	for size := body.Len()/15 + 1; body.Len() > 0; time.Sleep(shortTimeout / 10) {
		_, err := conn.Write(body.Next(size))
		must(t, err)
	}
	if line, err := bufio.NewReader(conn).ReadString('\n'); !strings.Contains(line, " 303 ") {
		t.Errorf("the answer is %q, %v", line, err)
	}
}

func TestAReaderThatStallsIsDropped(t *testing.T) {
	t.Parallel()
	s := start(t, setup{timeout: shortTimeout})
	link := s.give(s.addSpeech(""), "ann@example.org")[0].Link
	const requests = 80 // for more than the system's buffers hold
	conn := s.dial(strings.Repeat("GET "+link+"/film.wav HTTP/1.1\nHost: localhost\n\n", requests))
	var sent []int
	whole := len(s.ask("GET", link+"/film.wav", nil).want(http.StatusOK).text)
	eventually(t, "an answer is cut short", func() bool {
		s.mu.Lock()
		defer s.mu.Unlock()
		sent = nil
		for _, rest := range strings.Split(s.log.String(), `{name}","status":200,"bytes":`)[1:] {
			var bytes int
			_, _ = fmt.Sscan(strings.Replace(rest, ",", " ", 1), &bytes)
			sent = append(sent, bytes)
		}
		return len(sent) > 0 && slices.Min(sent) < whole
	})
	if n, err := io.Copy(io.Discard, conn); errors.Is(err, os.ErrDeadlineExceeded) || n >= int64(requests*whole) {
		t.Errorf("it still got %d bytes, and %v", n, err)
	}
}

func TestConnectionsWaitTheirTurn(t *testing.T) {
	t.Parallel()
	s := start(t, setup{connections: 1, timeout: patience, noWorker: true})
	first, second := s.dial(""), s.dial("GET /healthz HTTP/1.1\nHost: localhost\n\n")
	must(t, second.SetReadDeadline(time.Now().Add(300*time.Millisecond)))
	if _, err := second.Read(make([]byte, 1)); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("one too many was answered: %v", err)
	}
	must(t, errors.Join(first.Close(), second.SetReadDeadline(time.Now().Add(patience))))
	if line, err := bufio.NewReader(second).ReadString('\n'); !strings.Contains(line, " 200 ") {
		t.Errorf("the answer is %q, %v", line, err)
	}
}
