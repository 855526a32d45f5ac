package links

import (
	"cmp"
	"context"
	"io"
	"mime"
	"net/http"
	"os"
	"path"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/people"
)

// Streamed reports whether the link has a playlist.
func (k *Link) Streamed() bool { return k.stream != nil }

// Download returns the name of the whole copy, beneath the link.
func (k *Link) Download() string {
	switch {
	case k.stream == nil:
		return "film" + path.Ext(k.file.Name)
	case k.stream.moving:
		return "film.mp4"
	}
	return "film.m4a"
}

// MediaType returns that of the whole copy.
func (k *Link) MediaType() string { return mediaType(k.Download()) }

// mediaType names only what is safe to show: a copy's ending is the user's choice.
func mediaType(name string) string {
	switch path.Ext(name) {
	case ".m3u8":
		return "application/vnd.apple.mpegurl"
	case ".mp4", ".m4s", ".m4v", ".mov":
		if strings.HasPrefix(name, "audio-") {
			return "audio/mp4"
		}
		return "video/mp4"
	case ".webm":
		return "video/webm"
	case ".mkv":
		return "video/x-matroska"
	case ".m4a", ".m4b":
		return "audio/mp4"
	case ".mp3":
		return "audio/mpeg"
	case ".ogg", ".oga", ".opus":
		return "audio/ogg"
	case ".wav", ".flac", ".aac":
		return "audio/" + path.Ext(name)[1:]
	}
	return "application/octet-stream"
}

// Serve answers a request for a name beneath a link. It has written nothing if it returns an error.
func (ls *Links) Serve(w http.ResponseWriter, r *http.Request, token, name string) error {
	ctx := r.Context()
	link, err := ls.Find(ctx, token)
	if err != nil {
		return err
	}
	whole := link.isWhole(name)
	var content io.ReadSeeker
	version := link.file.SHA256
	switch {
	case link.stream != nil && whole:
		content, version = link.stream.Movie(Number(link.Copy.ID)), link.stream.version
	case link.stream != nil:
		part := link.stream.HLS(Number(link.Copy.ID), name)
		if part == nil {
			return ErrUnknown
		}
		content, version = part, link.stream.version
	case whole:
		file, err := os.Open(link.file.Path())
		if err != nil {
			return ErrNotReady
		}
		defer file.Close() //nolint:errcheck // it was only read
		// Another recipient's copy, put under this name, would have this one blamed.
		if !ls.home.Masters.Intact(ctx, link.file) {
			return ErrNotReady
		}
		content = file
	default:
		return ErrUnknown
	}
	if whole || name == "index.m3u8" {
		ls.Opened(ctx, link)
	}
	header := w.Header()
	header.Set("Content-Type", mediaType(name))
	header.Set("Cache-Control", "private, no-cache")
	header.Set("Etag", `"`+version+`"`)
	if whole {
		header.Set("Content-Disposition", mime.FormatMediaType("inline", map[string]string{"filename": link.stem() + path.Ext(name)}))
	}
	guarded := &revocable{content, ctx, ls, token, time.Now()}
	if segment, ok := content.(*io.SectionReader); ok && !whole {
		w = direct{w, guarded, segment}
	}
	http.ServeContent(w, r, "", time.Time{}, guarded)
	return nil
}

func (k *Link) stem() string { return cmp.Or(people.Slug(k.Title), "film") }

// isWhole accepts the title's own name too, and .mp4 for a stream of sound.
func (k *Link) isWhole(name string) bool {
	ending := path.Ext(name)
	if ending != path.Ext(k.Download()) && (k.stream == nil || ending != ".mp4") {
		return false
	}
	return name == "film"+ending || name == k.stem()+ending && !strings.HasSuffix(name, "-init.mp4")
}

// revocable ends a download that is under way when its link is revoked.
type revocable struct {
	io.ReadSeeker
	ctx     context.Context
	links   *Links
	token   string
	checked time.Time
}

func (r *revocable) check() error {
	if time.Since(r.checked) > staleAfter {
		if _, err := r.links.usable(r.ctx, r.token); err != nil {
			return err
		}
		r.checked = time.Now()
	}
	return nil
}

func (r *revocable) Read(p []byte) (int, error) {
	if err := r.check(); err != nil {
		return 0, err
	}
	return r.ReadSeeker.Read(p)
}
