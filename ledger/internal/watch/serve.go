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
)

// Visitor is whoever sent a request.
type Visitor struct {
	// Secrets are the values of their device cookies.
	Secrets []string
	// Address and Agent tell devices apart where there is no cookie. Only a keyed hash is kept.
	Address, Agent string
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
	c, err := ls.content(ctx, link, name)
	if err != nil {
		return ls.explain(err)
	}
	defer c.close()
	if (c.whole || name == "index.m3u8") && r.Method != http.MethodHead {
		ls.Opened(link)
	}
	held := &heldReply{ResponseWriter: w, buffers: &ls.buffers, header: http.Header{
		"Content-Type": {c.mediaType}, "Cache-Control": {"private, no-cache"}, "Etag": {`"` + c.tag + `"`},
	}}
	if c.whole {
		held.header.Set("Content-Disposition", mime.FormatMediaType("inline", map[string]string{"filename": strings.TrimSuffix(link.FileName(), link.ending()) + path.Ext(name)}))
	}
	body := ls.guard(ctx, link, v, c)
	http.ServeContent(held, r, "", time.Time{}, body)
	body.note()
	if err := ls.explain(body.err); err != nil && !held.sent {
		return err
	}
	held.send() // a body that falls short of its length tells the client of a later error
	return nil
}

func (ls *Links) content(ctx context.Context, link *Link, name string) (content, error) {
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
	got, err := title.Get(ctx, store.Viewer(link.Copy.ID), asked)
	if err == fs.ErrNotExist { //nolint:errorlint // a wrapped one is a missing file
		return content{}, ErrUnknown
	} else if err != nil {
		return content{}, err
	}
	c := content{got, func() { _ = got.Close() }, got.MediaType, link.stream.tag, whole, got.Start, got.End}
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
