package watch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"mime"
	"net/http"
	"path"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/stream"
)

// Visitor is whoever sent a request.
type Visitor struct {
	// Secrets are the values of their device cookies.
	Secrets []string
	// Address and Agent tell devices apart where there is no cookie. Only a keyed hash is kept.
	Address, Agent string
	// CDN is the origin from which they are to fetch segments, or "" for beneath the link.
	CDN string
}

// content is what a name beneath a link gives.
type content struct {
	io.ReadSeeker
	close          func()
	mediaType, tag string
	whole          bool
	start, end     float64 // the cut's seconds that it holds
}

// Serve answers a request for a name beneath a link. It has written nothing if it returns an error.
func (ls *Links) Serve(w http.ResponseWriter, r *http.Request, v Visitor, token, name string) error {
	ctx := r.Context()
	link, err := ls.Find(ctx, token)
	if err == nil {
		err = ls.Usable(link, v.Secrets)
	}
	if err != nil {
		return err
	}
	if name == layerName {
		return ls.serveLayer(w, r, link)
	}
	c, err := ls.content(ctx, link, name, v.CDN)
	if err != nil {
		return ls.explain(err)
	}
	defer c.close()
	if (c.whole || name == "index.m3u8") && r.Method != http.MethodHead {
		ls.Opened(link)
	}
	header := http.Header{"Content-Type": {c.mediaType}, "Cache-Control": {"private, no-cache"}, "Etag": {`"` + c.tag + `"`}}
	if c.whole {
		header.Set("Content-Disposition", mime.FormatMediaType("inline", map[string]string{"filename": strings.TrimSuffix(link.FileName(), link.ending()) + path.Ext(name)}))
	}
	body := ls.guard(ctx, link, v, c)
	defer body.note()
	return ls.send(w, r, header, body, &body.err)
}

// send answers with a body, which puts any error of its own into failed.
func (ls *Links) send(w http.ResponseWriter, r *http.Request, header http.Header, body io.ReadSeeker, failed *error) error {
	held := &heldReply{ResponseWriter: w, buffers: &ls.buffers, header: header}
	http.ServeContent(held, r, "", time.Time{}, body)
	if err := ls.explain(*failed); err != nil && !held.sent {
		return err
	}
	held.send() // a body that falls short of its length tells the client of a later error
	return nil
}

func (ls *Links) content(ctx context.Context, link *Link, name, cdn string) (content, error) {
	whole, isFile := link.whole(name)
	switch {
	case whole && !link.Rules.Download && name != link.Playback():
		return content{}, ErrNoDownload
	case isFile:
		f := link.file
		return content{ls.blobs.Reader(ctx, f.SHA256, f.Size), func() {}, link.MediaType(), f.SHA256, true, 0, link.Cut.Duration}, nil
	case link.stream == nil || !whole && strings.TrimSuffix(name, path.Ext(name)) == downloadStem:
		return content{}, ErrUnknown
	}
	title, err := link.stream.get(ctx, ls.key)
	if err != nil {
		return content{}, err
	}
	asked := name
	if whole {
		asked = "film.mp4"
	}
	var got stream.Content
	tag := link.stream.tag
	if cdn != "" && path.Ext(asked) == ".m3u8" && link.stream.record.Version > 1 {
		var address func(string) string
		address, tag = ls.addresser(link, cdn)
		got, err = title.GetForCDN(ctx, store.Viewer(link.Copy.ID), asked, address)
	} else {
		got, err = title.Get(ctx, store.Viewer(link.Copy.ID), asked)
	}
	if err == fs.ErrNotExist { //nolint:errorlint // a wrapped one is a missing file
		return content{}, ErrUnknown
	} else if err != nil {
		return content{}, err
	}
	c := content{got, func() { _ = got.Close() }, got.MediaType, tag, whole, got.Start, got.End}
	if whole {
		c.mediaType, c.start, c.end = mediaType(path.Ext(name)), 0, link.Cut.Duration
	}
	return c, nil
}

// explain records damage, so that it is mended, and makes it match [ErrNotReady].
func (ls *Links) explain(err error) error {
	damage, damaged := errors.AsType[*blob.Damage](err)
	if !damaged {
		return err
	}
	ls.notes.damage(damage)
	return fmt.Errorf("%w: %v", ErrNotReady, damage) //nolint:errorlint // a missing file is not an unknown name
}
