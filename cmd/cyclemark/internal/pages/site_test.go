package pages

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"log/slog"
	"mime/multipart"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/ledger"
)

const samples = "../../../../samples/"

// running is a site on a free port of this machine, with a worker.
type running struct {
	*Site
	t      *testing.T
	host   string
	cookie string // the owner's
	stop   func()

	mu  sync.Mutex
	log bytes.Buffer
}

func (s *running) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.log.Write(p)
}

// setup is what a test chooses. The zero value is a new ledger with the defaults.
type setup struct {
	folder, url string
	maxUpload   int64
	timeout     time.Duration
	connections int
	files       int
	noWorker    bool
	origins     []string
}

func start(t *testing.T, with setup) *running {
	t.Helper()
	s := &running{t: t}
	l, err := ledger.Init(t.Context(), cmp.Or(with.folder, t.TempDir()), ledger.InitOptions{})
	must(t, err)
	public, _ := ParseURL(with.url) // none, for ""
	s.Site, err = New(l, Options{URL: public, Origins: with.origins, MaxUpload: cmp.Or(with.maxUpload, 1e9), Log: slog.New(slog.NewJSONHandler(s, nil))})
	must(t, err)
	s.headerTimeout, s.stallTimeout = cmp.Or(with.timeout, headerTimeout), cmp.Or(with.timeout, stallTimeout)
	s.maxConnections = cmp.Or(with.connections, maxConnections)
	s.maxFiles = cmp.Or(with.files, maxFiles)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	s.host = listener.Addr().String()

	ctx, cancel := context.WithCancel(t.Context())
	var all sync.WaitGroup
	all.Go(func() {
		if err := s.Serve(ctx, listener); err != nil {
			t.Error(err)
		}
	})
	all.Go(func() { _ = l.Work(ctx, ledger.WorkOptions{NoEncoding: with.noWorker}) })
	s.stop = sync.OnceFunc(func() {
		cancel()
		all.Wait()
		must(t, l.Close())
	})
	t.Cleanup(s.stop)
	s.cookie, _, _ = strings.Cut(s.ask("GET", "/login?secret="+s.secret, nil).want(http.StatusSeeOther).Header.Get("Set-Cookie"), ";")
	return s
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type answer struct {
	*http.Response
	t    *testing.T
	text string
}

// want checks the status, and that the body has each of the texts.
func (a answer) want(status int, texts ...string) answer {
	a.t.Helper()
	if a.StatusCode != status {
		a.t.Fatalf("%s %s: status %d, want %d:\n%.2000s", a.Request.Method, a.Request.URL.Path, a.StatusCode, status, a.text)
	}
	for _, text := range texts {
		if !strings.Contains(a.text, text) {
			a.t.Fatalf("%s %s lacks %q:\n%.4000s", a.Request.Method, a.Request.URL.Path, text, a.text)
		}
	}
	return a
}

// next returns where a form has led.
func (a answer) next() string {
	a.t.Helper()
	path, _, _ := strings.Cut(a.want(http.StatusSeeOther).Header.Get("Location"), "?")
	return path
}

// ask sends a request without a login, and follows no redirection. A header is "Name: value".
func (s *running) ask(method, path string, body io.Reader, headers ...string) answer {
	s.t.Helper()
	request, err := http.NewRequestWithContext(s.t.Context(), method, "http://"+s.host+path, body)
	must(s.t, err)
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Set(name, value)
	}
	request.Host = cmp.Or(request.Header.Get("Host"), request.Host)
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	must(s.t, err)
	defer response.Body.Close() //nolint:errcheck // it was only read
	text, err := io.ReadAll(response.Body)
	must(s.t, err)
	return answer{response, s.t, string(text)}
}

func (s *running) get(path string, headers ...string) answer {
	s.t.Helper()
	return s.ask("GET", path, nil, append(headers, "Cookie: "+s.cookie)...)
}

// field is a file if it has a file's name.
type field struct{ name, content, file string }

func encode(t *testing.T, fields ...field) (body *bytes.Buffer, header string) {
	t.Helper()
	body = new(bytes.Buffer)
	form := multipart.NewWriter(body)
	for _, f := range fields {
		if f.file == "" {
			must(t, form.WriteField(f.name, f.content))
			continue
		}
		part, err := form.CreateFormFile(f.name, f.file)
		must(t, err)
		_, _ = io.WriteString(part, f.content)
	}
	must(t, form.Close())
	return body, "Content-Type: " + form.FormDataContentType()
}

func (s *running) post(path string, fields ...field) answer {
	s.t.Helper()
	body, header := encode(s.t, fields...)
	return s.ask("POST", path, body, header, "Cookie: "+s.cookie)
}

func sample(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(samples + name)
	must(t, err)
	return string(content)
}

// addSpeech returns the page of a title that costs next to nothing to mark.
func (s *running) addSpeech(name string) string {
	s.t.Helper()
	return s.post("/titles", field{"master", sample(s.t, "speech.wav"), "speech.wav"}, field{name: "name", content: name}).next()
}

// give issues files, and waits until they are made.
func (s *running) give(page, people string) []ledger.Copy {
	s.t.Helper()
	s.post(page, field{name: "people", content: people}, field{name: "how", content: "files"}).next()
	eventually(s.t, "the copies are made", func() bool { return strings.Contains(s.get(page+"/progress").text, `"left":0}`) })
	copies, err := s.ledger.Copies(s.t.Context(), "")
	must(s.t, err)
	return copies
}

// traced returns the path and the page of a finished trace.
func (s *running) traced(files ...field) (path string, page answer) {
	s.t.Helper()
	path = s.post("/traces", files...).next()
	eventually(s.t, "the trace ends", func() bool {
		page = s.get(path).want(http.StatusOK)
		return !strings.Contains(page.text, "data-running")
	})
	return path, page
}

// patience is for a machine that is busy with other tests.
const patience = 5 * time.Minute

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(150 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting until " + what)
		}
	}
}

// kept counts the uploaded files that are in the ledger's folder, by their area.
func (s *running) kept() (areas []string) {
	for _, pattern := range []string{"blobs/*/*", "scratch/uploads/*/*"} {
		found, _ := filepath.Glob(filepath.Join(s.ledger.Folder(), pattern))
		for range found {
			areas = append(areas, strings.Split(pattern, "/")[0])
		}
	}
	return areas
}
