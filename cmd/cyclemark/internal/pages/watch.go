package pages

import (
	"cmp"
	"errors"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/player"
	"github.com/cyclemark/cyclemark/ledger"
)

const (
	playerRoute = "GET /player/{name}"
	logoPath    = "/logo"
	// segmentPrefix begins the paths that a CDN asks for, under any host name.
	segmentPrefix = "/v/"
	// zipName is beneath a collection's link.
	zipName = "all.zip"
)

// viewerRoutes need a link, and no login.
func (s *Site) viewerRoutes(mux *http.ServeMux) {
	mux.HandleFunc(watchRoute, s.watch)
	mux.HandleFunc("GET /w/{token}/{$}", s.watch)
	mux.HandleFunc("GET /w/{token}/{name}", s.media)
	mux.HandleFunc("GET "+segmentPrefix+"{name}", s.segment)
	mux.HandleFunc("POST /w/{token}/code", s.mailCode)
	mux.HandleFunc("POST /w/{token}/verify", s.verify)
	mux.HandleFunc("GET /c/{token}", s.collection)
	mux.HandleFunc("GET /c/{token}/{$}", s.collection)
	mux.HandleFunc("GET /c/{token}/"+zipName, s.zip)
	mux.HandleFunc("POST /c/{token}/code", s.mailCode)
	mux.HandleFunc("POST /c/{token}/verify", s.verify)
	mux.HandleFunc("GET "+logoPath, s.logo)
	mux.Handle(playerRoute, player.Static())
}

// token drops the punctuation that a mail program may take for the end of a link.
func token(r *http.Request) string {
	return strings.TrimRightFunc(r.PathValue("token"), func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) })
}

// fromClient returns a request whose address is the viewer's, and not a proxy's.
func (s *Site) fromClient(r *http.Request) *http.Request {
	own := r.WithContext(r.Context())
	own.RemoteAddr = net.JoinHostPort(s.client(r).String(), "0")
	return own
}

func senderOf(v ledger.Viewing) player.Sender {
	sender := player.Sender{Name: v.Sender}
	if v.HasLogo {
		sender.Logo = logoPath
	}
	return sender
}

func playable(v ledger.Viewing) bool { return !strings.HasPrefix(v.MediaType, "application/") }

func lengthOf(v ledger.Viewing) time.Duration {
	return time.Duration(v.Duration * float64(time.Second))
}

func (s *Site) watch(w http.ResponseWriter, r *http.Request) {
	v, err := s.ledger.OpenPage(r, token(r))
	if err != nil {
		s.refuse(w, r, v, v.Link, err)
		return
	}
	p := player.Page{
		Title: v.Heading, Artist: v.Artist, Viewer: cmp.Or(v.Name, v.Email), Link: v.Link, Sender: senderOf(v), Origins: s.playerOrigins(), Expires: v.Expires,
		Streamed: v.Streamed, Sound: v.Sound, Playable: playable(v), Media: v.Playback, Download: v.Download, Length: lengthOf(v),
	}
	if v.Artwork {
		if p.Poster = v.Link + "/poster.jpg"; !v.Sound {
			p.Thumbnails = v.Link + "/thumbnails.vtt"
		}
	}
	if !v.Sound {
		p.Layer = v.Link + "/layer.json"
	}
	if v.VisibleMark {
		p.VisibleMark = p.Viewer + " · " + time.Now().UTC().Format("2 Jan 2006")
	}
	s.placeInCollection(r, &p)
	player.WritePage(w, p)
}

// placeInCollection links the titles before and after, for whoever came by the collection's
// link. A link to one title leads to no other.
func (s *Site) placeInCollection(r *http.Request, p *player.Page) {
	from := r.URL.Query().Get("c")
	if from == "" || r.Method == http.MethodHead {
		return
	}
	all, _ := s.ledger.OpenCollection(r, from) // the title plays without them
	all = slices.DeleteFunc(all, func(v ledger.Viewing) bool { return v.Refusal != nil })
	at := slices.IndexFunc(all, func(v ledger.Viewing) bool { return v.Link == p.Link })
	if at < 0 {
		return
	}
	if p.Collection = "/c/" + from; at > 0 {
		p.Previous = all[at-1].Link + "?c=" + from
	}
	if at+1 < len(all) {
		p.Next = all[at+1].Link + "?c=" + from
	}
}

func (s *Site) media(w http.ResponseWriter, r *http.Request) {
	if err := s.ledger.ServeLinkForCDN(w, s.fromClient(r), r.PathValue("token"), r.PathValue("name"), s.CDN); err != nil {
		s.fail(w, r, err)
	}
}

func (s *Site) segment(w http.ResponseWriter, r *http.Request) {
	if err := s.ledger.ServeSegment(w, r, r.PathValue("name")); err != nil {
		w.Header().Set("Access-Control-Allow-Origin", "*") // so that a player learns the status
		s.fail(w, r, err)
	}
}

func (s *Site) logo(w http.ResponseWriter, r *http.Request) {
	sender, err := s.ledger.Sender(r.Context())
	if err != nil || len(sender.Logo) == 0 {
		s.fail(w, r, cmp.Or(err, ledger.ErrNotFound))
		return
	}
	w.Header().Set("Content-Type", http.DetectContentType(sender.Logo))
	w.Header().Set("Cache-Control", "max-age=60")
	_, _ = w.Write(sender.Logo) // the client has gone
}

// fail tells a recipient, or a stranger, why there is nothing.
func (s *Site) fail(w http.ResponseWriter, r *http.Request, err error) {
	s.refuse(w, r, ledger.Viewing{}, "", err)
}

// refuse takes what is known of the link, and the path of the page that asks for a code, if any.
// Causes go to the log alone.
func (s *Site) refuse(w http.ResponseWriter, r *http.Request, v ledger.Viewing, page string, err error) {
	m, status := player.Message{Sender: senderOf(v), Origins: s.playerOrigins(), Expired: v.Expires}, http.StatusGone
	switch {
	case r.Context().Err() != nil || !s.admit(w, r):
		return
	case errors.Is(err, ledger.ErrUnverified) && page != "":
		player.WriteVerify(w, player.Verify{Link: page, Address: v.Email, Sender: m.Sender, Origins: m.Origins, Sent: r.URL.Query().Has("sent")})
		return
	case errors.Is(err, ledger.ErrUnverified):
		http.Error(w, "Open the link's page, which asks for a code.", http.StatusUnauthorized)
		return
	case errors.Is(err, ledger.ErrNoDownload):
		http.Error(w, "Its sender lets this be watched, and not downloaded.", http.StatusForbidden)
		return
	case errors.Is(err, ledger.ErrNotFound):
		m.Reason, status = player.Unknown, http.StatusNotFound
	case errors.Is(err, ledger.ErrExpired):
		m.Reason = player.Expired
	case errors.Is(err, ledger.ErrArchived):
		m.Reason = player.Archived
	case errors.Is(err, ledger.ErrRevoked):
		m.Reason = player.Revoked
	case errors.Is(err, ledger.ErrNotReady):
		s.Log.Warn("a link has nothing to serve; cyclemark list says why")
		w.Header().Set("Retry-After", "30")
		m.Reason, status = player.NotReady, http.StatusServiceUnavailable
	default:
		s.Log.Error("a link cannot be served", "error", err)
		m.Reason, status = player.Unavailable, http.StatusServiceUnavailable
	}
	player.WriteMessage(w, status, m)
}
