package ledger

import (
	"context"
	"net/http"
)

const linkPrefix = "/w/"

// Viewing is what a recipient's page needs to know.
type Viewing struct {
	Title string
	Person
	// Download is the whole copy's name beneath the link, such as "film.mp4", and
	// MediaType its type, or "application/octet-stream" if browsers do not play it.
	Download, MediaType string
	// Streamed says that the link also has "index.m3u8".
	Streamed bool
}

// OpenLink looks up the token of a [Copy.Link], and records that it was opened. It
// fails with [ErrNotFound], [ErrRevoked] or [ErrNotReady].
func (l *Ledger) OpenLink(ctx context.Context, token string) (Viewing, error) {
	link, err := l.links.Find(ctx, token)
	if err != nil {
		return Viewing{}, err
	}
	l.links.Opened(ctx, link)
	return Viewing{
		Title: link.Title, Person: Person{link.Copy.Name, link.Copy.Email},
		Download: link.Download(), MediaType: link.MediaType(), Streamed: link.Streamed(),
	}, nil
}

// ServeLink answers a request for a name beneath a link: the whole copy, a playlist
// or a segment, in ranges if it asks. It fails as [Ledger.OpenLink] does, and has
// then written nothing.
func (l *Ledger) ServeLink(w http.ResponseWriter, r *http.Request, token, name string) error {
	return l.links.Serve(w, r, token, name)
}
