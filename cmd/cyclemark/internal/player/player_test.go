package player

import (
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"time"
)

func written(write func(http.ResponseWriter)) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	write(w)
	return w
}

func fetch(name string, headers ...string) *httptest.ResponseRecorder {
	r := httptest.NewRequest(http.MethodGet, name, nil)
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	return written(func(w http.ResponseWriter) { Static().ServeHTTP(w, r) })
}

// everyPage has the text wherever a user's text may stand.
func everyPage(text string) map[string]func(http.ResponseWriter) {
	sender := Sender{text, text}
	item := Item{Title: text, Artist: text, Link: "/w/a", Poster: text, Streamed: true, Sound: true}
	return map[string]func(http.ResponseWriter){
		"film": func(w http.ResponseWriter) {
			WritePage(w, Page{Title: text, Artist: text, Viewer: text, Link: "/w/a", Streamed: true, Download: text, VisibleMark: text, Layer: text, Sender: sender})
		},
		"album": func(w http.ResponseWriter) {
			WriteCollection(w, Collection{Name: text, Viewer: text, Sender: sender, Items: []Item{item, {Sound: true, Unavailable: text}}})
		},
		"message": func(w http.ResponseWriter) {
			WriteMessage(w, http.StatusGone, Message{Reason: Revoked, Sender: sender})
		},
		"verify": func(w http.ResponseWriter) {
			WriteVerify(w, Verify{Address: "a@" + text, Problem: text, Sender: sender})
		},
	}
}

func TestUsersTextStaysText(t *testing.T) {
	for name, page := range everyPage(`"><b id=x>`) {
		if body := written(page).Body.String(); strings.Contains(body, "<b id") || !strings.Contains(body, "&lt;b id=x&gt;") {
			t.Errorf("%s:\n%s", name, body)
		}
	}
}

func TestEveryFileThatAPageNamesIsServed(t *testing.T) {
	for name, page := range everyPage("a") {
		files := regexp.MustCompile(`/player/[\w.-]+`).FindAllString(written(page).Body.String(), -1)
		if len(files) < 3 {
			t.Errorf("%s names only %v", name, files)
		}
		for _, file := range files {
			if w := fetch(file); w.Code != http.StatusOK || w.Header().Get("Content-Type") == "" {
				t.Errorf("%s: %s gives %d, %v", name, file, w.Code, w.Header())
			}
		}
	}
}

func TestAPageNamesOnlyWhatMayBeFetched(t *testing.T) {
	for _, c := range []struct {
		page        Page
		want, never string
	}{
		{Page{Streamed: true, Playable: true, Media: "film.mp4"}, `data-source="/w/a/index.m3u8"`, "film.mp4"},
		{Page{Streamed: true, Download: "film.mp4"}, `href="/w/a/film.mp4" download`, "layer.js"},
		{Page{Playable: true, Media: "film.webm"}, `data-source="/w/a/film.webm"`, "hls-"},
		{Page{Media: "film.mxf", Download: "film.mxf"}, "Download it, and open it in a player", "<video"},
		{Page{Playable: true}, "Ask its sender", "<video"},
		{Page{Streamed: true, Sound: true, Layer: "/w/a/layer.json"}, "<audio", "layer.js"},
	} {
		c.page.Link = "/w/a"
		body := written(func(w http.ResponseWriter) { WritePage(w, c.page) }).Body.String()
		if !strings.Contains(body, c.want) || strings.Contains(body, c.never) {
			t.Errorf("%+v should give %q and not %q:\n%s", c.page, c.want, c.never, body)
		}
	}
}

func TestThePolicyAdmitsOnlyTheNamedOrigins(t *testing.T) {
	if policy := contentPolicy(Origins{}); strings.Contains(policy, "unsafe") || !strings.HasSuffix(policy, "connect-src 'self'; frame-ancestors 'none'") {
		t.Error(policy)
	}
	policy := contentPolicy(Origins{Framing: []string{"https://a.example; script-src *", "*", "http://[::1]:81"}, Media: []string{"https://cdn.example/films/"}})
	if !strings.HasSuffix(policy, "connect-src 'self' https://cdn.example; frame-ancestors https://a.example http://[::1]:81") {
		t.Error(policy)
	}
}

func TestOnlyAPassingStateIsTriedAgain(t *testing.T) {
	for reason := Unknown; reason <= Unavailable; reason++ {
		w := written(func(w http.ResponseWriter) { WriteMessage(w, http.StatusTeapot, Message{Reason: reason}) })
		passing := reason == NotReady || reason == Unavailable
		if body := w.Body.String(); w.Code != http.StatusTeapot || !strings.Contains(body, "its sender") ||
			strings.Contains(body, "data-reload") != passing || (w.Header().Get("Retry-After") != "") != passing {
			t.Errorf("reason %d gives %d, %v:\n%s", reason, w.Code, w.Header(), body)
		}
	}
}

func TestFilesAreCompressedAndCached(t *testing.T) {
	const name = "/player/hls-1.7.4.js"
	plain, zipped := fetch(name, "Accept-Encoding", "br, gzip;q=0"), fetch(name, "Accept-Encoding", "gzip, br")
	size := zipped.Body.Len()
	z, err := gzip.NewReader(zipped.Body)
	if err != nil {
		t.Fatal(err)
	}
	if body, err := io.ReadAll(z); err != nil || string(body) != plain.Body.String() || 3*size > len(body) {
		t.Errorf("%d bytes unpack to %d, beside %d: %v", size, len(body), plain.Body.Len(), err)
	}
	if got := fetch(name, "If-None-Match", plain.Header().Get("ETag")).Code; got != http.StatusNotModified {
		t.Errorf("asking again gives %d", got)
	}
	if own := fetch("/player/watch.js").Header().Get("Cache-Control"); own != "no-cache" || !strings.Contains(plain.Header().Get("Cache-Control"), "immutable") {
		t.Errorf("ours is kept as %q, and hls.js as %v", own, plain.Header())
	}
	if got := fetch("/player/watch.html").Code; got != http.StatusNotFound {
		t.Errorf("a template gives %d", got)
	}
}

func TestSmallTexts(t *testing.T) {
	for _, c := range [][2]string{
		{clock(187 * time.Second), "3:07"}, {clock(3599600 * time.Millisecond), "1:00:00"},
		{hint("émile@example.org"), "é•••@example.org"}, {hint(""), "your address"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
