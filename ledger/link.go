package ledger

import (
	"cmp"
	"context"
	"net"
	"net/http"
	"path"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/watch"
)

// Viewing is what a recipient's page needs to know.
type Viewing struct {
	Title string
	Person
	// Download is the whole copy's name beneath the link, such as "film.mp4", or "" if it may
	// not be downloaded. MediaType is its type, or "application/octet-stream" if browsers do not play it.
	Download, MediaType string
	// Streamed says that the link also has "index.m3u8".
	Streamed bool

	// Link is the page's path. Playback is the name beneath it by which the page may play the
	// whole copy, or "" if it has only the playlist.
	Link, Playback string
	// Sound says that there is no picture. Artwork says that the link has "poster.jpg", and
	// with a picture "thumbnails.vtt".
	Sound, Artwork bool
	// Heading is Title or, for sound that is still named after its file, the title in its tags.
	Heading, Artist string
	Duration        float64 // seconds
	Collection      string
	Expires         time.Time
	VisibleMark     bool
	// Sender is the name that [Ledger.SetSender] was given, and HasLogo says that there is one.
	Sender  string
	HasLogo bool
	// Refusal is why this one of a collection's links cannot be used, or nil.
	Refusal error
}

// OpenLink looks up the token of a [Copy.Link], and records that it was opened. It fails with
// [ErrNotFound], [ErrRevoked], [ErrNotReady] or, for a link that needs verifying, [ErrUnverified].
func (l *Ledger) OpenLink(ctx context.Context, token string) (Viewing, error) {
	v, err := l.open(ctx, token, watch.Visitor{}, true)
	if err != nil {
		return Viewing{}, err
	}
	return v, nil
}

// OpenPage is [Ledger.OpenLink] for a browser, which may have been verified. A HEAD request
// does not count as an opening. Beside any error but [ErrNotFound], the Viewing has what is known.
func (l *Ledger) OpenPage(r *http.Request, token string) (Viewing, error) {
	return l.open(r.Context(), token, visitorOf(r), r.Method != http.MethodHead)
}

func (l *Ledger) open(ctx context.Context, token string, v watch.Visitor, counts bool) (Viewing, error) {
	link, err := l.links.Find(ctx, token)
	if err != nil {
		return Viewing{}, err
	}
	shown := l.viewing(link, v)
	if shown.Refusal == nil && counts {
		l.links.Opened(link)
	}
	return shown, shown.Refusal
}

func (l *Ledger) viewing(link *watch.Link, v watch.Visitor) Viewing {
	shown := Viewing{
		Title: link.Title.Name, Person: personOf(link.Copy.Person), Download: link.Download(), MediaType: link.MediaType(), Streamed: link.Streamed(),
		Link: watch.LinkPrefix + l.links.Of(link.Copy.ID), Playback: link.Playback(), Sound: link.Sound(), Duration: link.Cut.Duration,
		Collection: link.Title.Collection.Name, Expires: link.Rules.Expires, VisibleMark: link.Rules.VisibleMark,
		Sender: link.Sender.Name, HasLogo: link.Sender.HasLogo, Refusal: l.links.Usable(link, v.Secrets),
	}
	shown.Heading = shown.Title
	if plan, version := link.Plan(); version > 1 {
		shown.Artwork, shown.Artist = true, plan.Tags().Artist
		if file := link.Cut.FileName; shown.Sound && shown.Title == strings.TrimSuffix(file, path.Ext(file)) {
			shown.Heading = cmp.Or(plan.Tags().Title, shown.Title)
		}
	}
	return shown
}

// visitorOf takes the address from RemoteAddr, which a server behind a proxy should set to the client's.
func visitorOf(r *http.Request) watch.Visitor {
	v := watch.Visitor{Agent: r.UserAgent()}
	v.Address, _, _ = net.SplitHostPort(r.RemoteAddr)
	for _, cookie := range r.Cookies() {
		if strings.HasPrefix(cookie.Name, watch.CookiePrefix) {
			v.Secrets = append(v.Secrets, cookie.Value)
		}
	}
	return v
}

// ServeLink answers a request for a name beneath a link: the whole copy, a playlist or a
// segment, in ranges if it asks. Every byte is checked before it is sent. It fails as
// [Ledger.OpenLink] does, or with [ErrNoDownload], and has then written nothing.
func (l *Ledger) ServeLink(w http.ResponseWriter, r *http.Request, token, name string) error {
	return l.links.Serve(w, r, visitorOf(r), token, name)
}

// ServeLinkForCDN is [Ledger.ServeLink], but its playlists list segments that viewers share, at
// cdn + "/v/" + a name for [Ledger.ServeSegment]. cdn is an origin, or "" for none. Those
// addresses work for 6 to 12 hours, whatever becomes of the link.
func (l *Ledger) ServeLinkForCDN(w http.ResponseWriter, r *http.Request, token, name, cdn string) error {
	v := visitorOf(r)
	v.CDN = cdn
	return l.links.Serve(w, r, v, token, name)
}

// ServeSegment answers a CDN, with headers that let it keep the answer. It fails with
// [ErrNotFound], [ErrArchived] or [ErrNotReady], and has then written nothing.
func (l *Ledger) ServeSegment(w http.ResponseWriter, r *http.Request, name string) error {
	return l.links.ServeSegment(w, r, name)
}

// OpenCollection looks up the token of a [Copy.CollectionLink], and returns its person's
// titles in order. There is at least one.
func (l *Ledger) OpenCollection(r *http.Request, token string) ([]Viewing, error) {
	links, err := l.links.FindCollection(r.Context(), token)
	all := make([]Viewing, len(links))
	for i, link := range links {
		all[i] = l.viewing(link, visitorOf(r))
	}
	return all, err
}

// ServeCollection sends all of a collection's link that may be downloaded, as one zip. It
// fails as [Ledger.ServeLink] does.
func (l *Ledger) ServeCollection(w http.ResponseWriter, r *http.Request, token string) error {
	links, err := l.links.FindCollection(r.Context(), token)
	if err != nil {
		return err
	}
	return l.links.ServeZip(w, r, visitorOf(r), links)
}
