// Package player writes the pages that a viewer sees: a title's player, a collection,
// the form that asks for a mailed code, and why a link shows nothing.
//
// It knows nothing of the ledger. The caller mounts [Static] at "GET /player/{name}",
// and serves each link's media beneath the link. An open page asks for its link with
// HEAD about once a second while it plays, and stops when the answer is 401, 403, 404
// or 410.
package player

import (
	"cmp"
	"net/http"
	"slices"
	"time"
)

// Sender is who a link comes from.
type Sender struct {
	Name string
	Logo string // the address of a picture, or ""
}

// Origins are the other sites that a page deals with, each as "https://host[:port]".
type Origins struct {
	Framing []string // may show the page in a frame
	Media   []string // serve its segments, as a CDN does
}

// Page is one viewer's copy of one title. An address may be "".
type Page struct {
	Title, Artist string
	Viewer        string // whom the copy is for
	Link          string // the page's own path
	Sender        Sender
	Origins       Origins

	Streamed bool   // Link has index.m3u8 beneath it
	Sound    bool   // there is no picture
	Playable bool   // Media is of a kind that a browser may play
	Media    string // the name of the whole copy beneath Link, or "" if it may not be fetched
	Download string // the name beneath Link that Download gives, or "" if downloading is off

	Poster, Thumbnails string // the addresses of a picture, and of WebVTT with pictures for seeking
	Layer              string // the address of the viewer's signs; see layer.js
	VisibleMark        string // text that moves faintly over the picture
	Expires            time.Time
	Length             time.Duration // 0 if unknown

	Previous, Next, Collection string // addresses of pages
}

// WritePage writes the player.
func WritePage(w http.ResponseWriter, p Page) {
	write(w, http.StatusOK, "watch.html", p.Origins, watchView{
		frame: frame{Heading: p.Title, Sender: p.Sender},
		Page:  p, Source: newSource(p.Link, p.Streamed, p.Playable, p.Media),
	})
}

type watchView struct {
	frame
	Page   Page
	Source source
}

// source is what a page plays. It is empty if there is nothing that a browser can.
type source struct {
	Address string
	HLS     bool
}

func newSource(link string, streamed, playable bool, media string) source {
	switch {
	case streamed:
		return source{link + "/index.m3u8", true}
	case playable && media != "":
		return source{link + "/" + media, false}
	}
	return source{}
}

// Collection is the titles that one person was sent together, in order.
type Collection struct {
	Name    string
	Viewer  string
	Sender  Sender
	Origins Origins
	Items   []Item
	// Download is the address of all the files as one zip, or "".
	Download string
	// Token goes into the link of each title as ?c=, so that its page can lead on to the next.
	Token string
}

// Item is one title of a [Collection]. Its fields mean what they do in a [Page].
type Item struct {
	Title, Artist, Link, Poster string
	Streamed, Sound, Playable   bool
	Media                       string
	Length                      time.Duration // 0 if unknown
	Expires                     time.Time
	// Unavailable says in a word or two why it cannot be opened, such as "Expired".
	Unavailable string
}

// WriteCollection lists the titles. If all are sound, the page plays them one after another.
func WriteCollection(w http.ResponseWriter, c Collection) {
	view := collectionView{frame: frame{Heading: c.Name, Sender: c.Sender}, Collection: c}
	view.Album = len(c.Items) > 0 && !slices.ContainsFunc(c.Items, func(i Item) bool { return !i.Sound })
	for n, item := range c.Items {
		row := itemView{Item: item, Number: n + 1}
		if item.Unavailable == "" {
			row.Source = newSource(item.Link, item.Streamed, item.Playable, item.Media)
			view.Cover = cmp.Or(view.Cover, item.Poster)
			view.Plays = view.Plays || view.Album && row.Source.Address != ""
			view.Streams = view.Streams || row.Source.HLS
		}
		view.Rows = append(view.Rows, row)
	}
	write(w, http.StatusOK, "collection.html", c.Origins, view)
}

type collectionView struct {
	frame
	Collection            Collection
	Rows                  []itemView
	Cover                 string
	Album, Plays, Streams bool
}

type itemView struct {
	Item
	Number int
	Source source
}

// Verify asks a browser to show that it belongs to a link's person.
type Verify struct {
	Link    string
	Address string // where the code goes; the page shows only its first letter and its domain
	Sent    bool   // a code has just been mailed
	Problem string // why the last step failed, and what to do
	Status  int    // 401 if 0
	Sender  Sender
	Origins Origins
}

// WriteVerify writes a button that posts to Link+"/code", and a form that posts the
// field "code" to Link+"/verify".
func WriteVerify(w http.ResponseWriter, v Verify) {
	write(w, cmp.Or(v.Status, http.StatusUnauthorized), "verify.html", v.Origins, struct {
		frame
		Verify Verify
	}{frame{Heading: "Confirm that it is you", Sender: v.Sender}, v})
}
