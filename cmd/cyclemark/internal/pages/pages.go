// Package pages serves a ledger: the recipients' links, and the owner's pages.
package pages

import (
	"cmp"
	"embed"
	"errors"
	"html/template"
	"log/slog"
	"net/http"
	"net/url"
	"path"
	"strings"
	"time"
	"unicode"

	"golang.org/x/net/idna"

	"github.com/cyclemark/cyclemark/ledger"
)

//go:embed templates static lib
var files embed.FS

// Options steers a [Site].
type Options struct {
	// URL is where people reach it, if not at its own address. It comes from [ParseURL].
	URL       url.URL
	MaxUpload int64 // bytes
	Log       *slog.Logger
	// Origins are the other sites that may play links, or frame their pages. Each comes from [ParseOrigin].
	Origins []string
	// CDN is the origin that viewers fetch segments from, if any. It comes from [ParseOrigin].
	CDN string
	// API answers /api/ and /metrics, and Observe is told of each request. Either may be nil.
	API     http.Handler
	Observe func(route string, status int, bytes int64, took time.Duration)
}

// ParseURL accepts a scheme and a host, and nothing more.
func ParseURL(text string) (url.URL, error) {
	given, err := url.Parse(strings.ToLower(strings.TrimRight(strings.TrimSpace(text), "/")))
	if err == nil && strings.ContainsFunc(given.Host, func(r rune) bool { return r > unicode.MaxASCII }) {
		// A browser sends an international name in Punycode.
		var name string
		if name, err = idna.Lookup.ToASCII(given.Hostname()); given.Port() != "" {
			name += ":" + given.Port()
		}
		given.Host = name
	}
	if err == nil && given.Hostname() != "" && (given.Scheme == "http" || given.Scheme == "https") {
		if origin := (url.URL{Scheme: given.Scheme, Host: given.Host}); origin == *given {
			return origin, nil
		}
	}
	return url.URL{}, errors.New("it must be like https://screeners.example.org, with no path")
}

// Site is safe for concurrent use. It keeps nothing that another server of the same
// ledger and folder would lack.
type Site struct {
	Options
	ledger    *ledger.Ledger
	secret    string
	pages     *template.Template
	strangers strangers

	headerTimeout, stallTimeout time.Duration
	maxConnections, maxFiles    int
}

// New makes the owner's secret, if the ledger's folder has none.
func New(l *ledger.Ledger, o Options) (s *Site, err error) {
	s = &Site{
		Options: o, ledger: l,
		headerTimeout: headerTimeout, stallTimeout: stallTimeout, maxConnections: maxConnections, maxFiles: maxFiles,
	}
	if s.secret, err = loadSecret(l.Folder()); err != nil {
		return nil, err
	}
	s.pages, err = template.New("").Funcs(helpers()).ParseFS(files, "templates/*.html")
	return s, err
}

// The routes that the log and the guards know by name.
const (
	healthPath    = "/healthz"
	staticRoute   = "GET /static/{name}"
	watchRoute    = "GET /w/{token}"
	progressRoute = "GET /titles/{title}/progress"
)

func (s *Site) routes() http.Handler {
	mux := http.NewServeMux()
	s.viewerRoutes(mux)
	mux.HandleFunc(staticRoute, s.static)
	mux.HandleFunc("GET "+healthPath, s.health)
	mux.HandleFunc("GET /login", s.login)
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) { s.fail(w, r, ledger.ErrNotFound) })
	for pattern, handle := range s.ownerRoutes() {
		mux.Handle(pattern, s.owners(handle))
	}
	return s.guard(mux)
}

func (s *Site) static(w http.ResponseWriter, r *http.Request) {
	content, err := files.ReadFile("static/" + r.PathValue("name"))
	if err != nil {
		content, err = files.ReadFile("lib/" + r.PathValue("name"))
	}
	if err != nil {
		s.fail(w, r, ledger.ErrNotFound)
		return
	}
	// The system's table of types may be wrong, and browsers are told not to guess.
	types := map[string]string{".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml", ".txt": "text/plain; charset=utf-8"}
	w.Header().Set("Content-Type", types[path.Ext(r.PathValue("name"))])
	w.Header().Set("Cache-Control", "max-age=600")
	_, _ = w.Write(content) // the client has gone
}

// address returns what goes before a link.
func (s *Site) address(host string) string { return cmp.Or(s.URL.String(), "http://"+host) }
