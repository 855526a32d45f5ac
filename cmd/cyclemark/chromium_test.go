//go:build browser

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/api"
	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/browsertest"
	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
)

// backend is another site's, with a token.
type backend struct {
	studio
	site, token string
}

func call[T any](b backend, method, path string, body []byte) (answer T) {
	b.Helper()
	request, err := http.NewRequestWithContext(b.Context(), method, b.site+"/api/v1/"+path, bytes.NewReader(body))
	b.must(err)
	request.Header.Set("Authorization", "Bearer "+b.token)
	reply, err := http.DefaultClient.Do(request)
	b.must(err)
	defer reply.Body.Close() //nolint:errcheck // it was only read
	if reply.StatusCode >= 300 {
		b.Fatalf("%s %s: %s", method, path, reply.Status)
	}
	b.must(json.NewDecoder(reply.Body).Decode(&answer))
	return answer
}

func TestChromiumOnAnotherSiteShowsTheSessionsLayer(t *testing.T) {
	s := newStudio(t, 0)
	s.must(exec.Command("ffmpeg", append(strings.Fields("-y -t 3 -i ../../samples/landscape.mp4 -an -crf 14"), s.path("film.mp4"))...).Run())
	master, err := os.ReadFile(s.path("film.mp4"))
	s.must(err)
	example, err := os.ReadFile("internal/player/example/index.html")
	s.must(err)
	pages := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = w.Write(bytes.Replace(example, []byte("https://HOST/w/TOKEN"), []byte(r.FormValue("link")), 1))
	})
	theirs := httptest.NewServer(pages)
	defer theirs.Close()

	token := strings.TrimSpace(string(s.run("--ledger owner token new backend")))
	b := backend{s, s.serve("--allow-origin " + theirs.URL).site, token}
	title := "titles/" + call[api.Title](b, "POST", "titles?stream=true&preset=veryfast", master).ID
	slowly := func(holds func() bool) {
		eventually(t.Fatalf, func() bool { time.Sleep(200 * time.Millisecond); return holds() })
	}
	slowly(func() bool { return call[api.Title](b, "GET", title, nil).State != "pending" })
	var link string
	for _, session := range []string{"tv", "laptop", "phone"} {
		if c := call[listing.Copy](b, "POST", title+"/copies", fmt.Appendf(nil, `{"name":"Zoë","session":%q}`, session)); session == "laptop" {
			link = b.site + c.Link
		}
	}

	w := browsertest.Open(t)
	w.Go(theirs.URL + "?link=" + link)
	w.Until(`document.querySelector("video").readyState >= 3`)
	w.Run(`const video = document.querySelector("video"); video.controls = false; video.currentTime = 1.7; await new Promise(done => video.onseeked = done)`)
	w.Until(`(canvas => {
		const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
		copy.drawImage(canvas, 0, 0);
		return copy.getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean);
	})(document.querySelector("canvas"))`)
	trace := call[api.KeptTrace](b, "POST", "traces", w.Screenshot())

	// The window fails the test if the page's policy keeps it out of their frame.
	w.Run(fmt.Sprintf(`const frame = Object.assign(document.createElement("iframe"), {src: %q}); document.body.append(frame); await new Promise(done => frame.onload = done)`, link))
	slowly(func() bool {
		trace = call[api.KeptTrace](b, "GET", "traces/"+trace.ID, nil)
		return trace.State != "pending"
	})
	if len(trace.Recipients) != 1 || trace.Recipients[0].Session != "laptop" {
		t.Errorf("the screenshot gives %+v", trace)
	}
}
