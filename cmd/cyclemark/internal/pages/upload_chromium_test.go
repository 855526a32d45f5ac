//go:build browser

package pages

import (
	"errors"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/browsertest"
)

func TestAnAlbumAndItsLeakInChromium(t *testing.T) {
	t.Setenv("CYCLEMARK_SMTP", "")
	s := start(t, setup{})
	o := openOwner(t, s)
	o.write("album/10 Last.wav", sample(t, "speech.wav"))
	o.write("album/._10 Last.wav", "as macOS leaves it")
	o.write("album/notes.txt", "no music")
	album := filepath.Dir(o.encode("album/2 First.wav", samples+"music.mp3", "-t 6 -ac 1 -ar 22050"))
	o.click("Add titles", "Drop the unmarked master")
	o.drop(album)
	o.Sees("4 files")
	o.fill("Name", "Night Songs")
	o.click("Upload", "2 masters were uploaded", "notes.txt is left out", "Collection · 2 titles")
	o.click("Night Songs", "Nobody has this collection yet")
	const order = `[...document.querySelectorAll(".item .name")].map(e => e.innerText).join() === `
	o.Until(order + `"2 First,10 Last"`)
	o.click("Order and name")
	o.click("Move up 10 Last")
	o.Until(order + `"10 Last,2 First"`)
	o.fill("Name", "Day Songs")
	o.click("Rename", "The collection was renamed")

	o.click("Add people")
	o.fill("Paste names", "Ann <ann@example.org>\nBo <bo@example.org>")
	o.click("Read the list", "2 people were read")
	o.click("A file of their own")
	o.click("Issue links", "2 people were added")
	o.Until(`document.querySelectorAll(".item .ready").length === 2 && !document.querySelector(".pending")`)
	link := strings.TrimPrefix(o.copied("Copy link of Ann"), "http://"+s.host)
	s.ask("GET", link, nil).want(http.StatusOK, "Day Songs", "2 First", "10 Last")
	o.click("Tick Bo")
	o.click("Revoke", "Revoke 2 links?")
	o.click("Revoke", "2 links are revoked")
	o.look("collection")
	o.click("Mail the links", "No mail can be sent from here")
	o.look("no-mail-server")

	// A download of more than 50 loose segments, with its init segment.
	copied := o.write("ann.wav", s.ask("GET", s.copies("10 Last")[0].Link+"/film.wav", nil).want(http.StatusOK).text)
	rip := filepath.Dir(o.encode("rip/s.m3u8", copied, "-ar 48000 -b:a 128k -f hls -hls_time 0.15 -hls_list_size 0 -hls_segment_type fmp4"))
	segments, _ := filepath.Glob(filepath.Join(rip, "*.m[4p][s4]"))
	if len(segments) <= 50 {
		t.Fatalf("there are only %d segments", len(segments))
	}
	o.click("Trace a leak", "Drop the leaked clip")
	o.choose("leak", segments...)
	o.click("Start the trace", "It carries the copy of", "Ann <ann@example.org>")
	o.lacks("Bo <")
	o.look("verdict")
	verdict := browsertest.Value[string](o.Window, "location.href")
	o.fill("Title", "2 First")
	o.click("Trace again", "read against 2 First")
	o.Go("http://" + s.host + "/traces")
	o.row("10 Last", "Ann")
	o.Until(`!/queue|Being read/.test(document.body.innerText)`) // with no reload
	o.look("traces")
	o.Go(verdict)
	o.click("Read the report")
	o.Until(`location.pathname.endsWith("/report") && document.body.innerText.includes("ann@example.org")`)
	o.Go(verdict)
	o.click("Delete", "Delete this trace?")
	o.click("Delete", "The trace was deleted")
}

func TestAnUploadResumesInChromium(t *testing.T) {
	s, speech := start(t, setup{noWorker: true}), sample(t, "speech.wav")
	// The line breaks after 100,000 bytes of each request, and at first stays down.
	var begun, requests, allowed atomic.Int64
	allowed.Store(1)
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: s.host})
	proxy.ErrorLog, proxy.ErrorHandler = log.New(io.Discard, "", 0), func(http.ResponseWriter, *http.Request, error) { panic(http.ErrAbortHandler) }
	line := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/uploads" {
			begun.Add(1)
		} else if r.Method == http.MethodPatch {
			if requests.Add(1) > allowed.Load() {
				panic(http.ErrAbortHandler)
			}
			const most = 100_000
			if r.ContentLength > most {
				r.Body = io.NopCloser(io.MultiReader(io.LimitReader(r.Body, most), iotest.ErrReader(errors.New("the line broke"))))
			}
		}
		w.Header().Set("Connection", "close") // or Chromium would send a broken request again by itself
		proxy.ServeHTTP(w, r)
	}))
	defer line.Close()

	o := openOwner(t, s)
	master := o.write("speech.wav", speech)
	o.Go(line.URL + "/titles/new")
	o.choose("master", master)
	o.Press("Upload")
	o.Sees("The connection is lost")
	o.look("uploading")
	o.Run("window.stale = true; setTimeout(() => location.reload(), 200)")
	eventually(t, "the browser asks before it leaves", func() bool {
		_, err := chromedp.Call(o.Context, page.HandleJavaScriptDialog, page.HandleJavaScriptDialogParams{Accept: true})
		return err == nil
	})
	o.Until("!window.stale")
	allowed.Store(1000)
	o.choose("master", master)
	o.click("Upload", "Nobody has this title yet")
	o.Until(`localStorage.length === 0 && location.pathname === "` + s.addSpeech("") + `"`) // the same bytes are the same title
	if begun.Load() != 1 {                                                                  // within one upload, the server takes no byte twice
		t.Errorf("the upload was begun %d times", begun.Load())
	}
}
