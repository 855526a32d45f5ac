package player

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"regexp"
	"sync"
	"time"
)

//go:embed static lib
var staticFiles embed.FS

// asset is a file, and the same compressed: on a slow line the scripts decide how soon
// a film starts.
type asset struct {
	plain, zipped []byte
	tag           string
}

var (
	acceptsGzip = regexp.MustCompile(`(?i)(^|,)\s*gzip\s*(,|$|;\s*q=(1|0\.\d*[1-9]))`)
	versioned   = regexp.MustCompile(`-[\d.]+\.js$`)
)

// Static serves the pages' scripts and styles, by the last element of a request's path.
// Any site may load them, since layer.js is meant for other players too.
func Static() http.Handler {
	assets := map[string]func() asset{}
	files, _ := fs.Glob(staticFiles, "*/*") // the pattern is well formed
	for _, file := range files {
		assets[path.Base(file)] = sync.OnceValue(func() asset { return loadAsset(file) })
	}
	// The system's own table of types is not to be trusted: Windows may call a script text/plain.
	types := map[string]string{
		".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8",
		".svg": "image/svg+xml", ".txt": "text/plain; charset=utf-8",
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name := path.Base(r.URL.Path)
		load, found := assets[name]
		if !found {
			http.NotFound(w, r)
			return
		}
		a, header := load(), w.Header()
		header.Set("Content-Type", types[path.Ext(name)])
		header.Set("Cross-Origin-Resource-Policy", "cross-origin")
		header.Set("Access-Control-Allow-Origin", "*")
		header.Add("Vary", "Accept-Encoding")
		header.Set("Cache-Control", "no-cache")
		if versioned.MatchString(name) {
			header.Set("Cache-Control", "public, max-age=31536000, immutable")
		}
		body, tag := a.plain, a.tag
		if acceptsGzip.MatchString(r.Header.Get("Accept-Encoding")) {
			body, tag = a.zipped, tag+"-gzip"
			header.Set("Content-Encoding", "gzip")
		}
		header.Set("ETag", `"`+tag+`"`)
		http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(body))
	})
}

// loadAsset cannot fail, as it reads and writes only memory.
func loadAsset(file string) asset {
	plain, _ := staticFiles.ReadFile(file)
	var zipped bytes.Buffer
	z := gzip.NewWriter(&zipped)
	_, _ = z.Write(plain)
	_ = z.Close()
	sum := sha256.Sum256(plain)
	return asset{plain, zipped.Bytes(), fmt.Sprintf("%x", sum[:12])}
}
