//go:build browser

package player

import (
	"crypto/sha256"
	"encoding/base64"
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/browsertest"
)

var update = flag.Bool("update", false, "write lib/media-chrome-styles.txt anew")

const element = `document.querySelector("video, audio")`

// open waits until the page knows its title's length.
func open(t testing.TB, s *site) browsertest.Window {
	w := browsertest.Open(t)
	w.Go(s.URL + link)
	w.Until(`document.querySelector("#controller[mediaduration]")`)
	return w
}

func playsPast(w browsertest.Window, seconds float64) {
	w.Until(fmt.Sprintf(`!%s.paused && %[1]s.currentTime > %g`, element, seconds))
}

func TestChromiumPlaysByTheKeyboardAlone(t *testing.T) {
	page := film()
	page.VisibleMark = "Zoë Åkesson · 2 January 2027"
	s := servePage(t, page)
	w := open(t, s)
	w.Look("watch")
	w.Until(`quality.length === 3 && language.length === 2 && subtitles.length === 2`)
	if name := s.fetched.Load(); name != nil || browsertest.Value[bool](w, `performance.getEntriesByType("resource").some(r => r.name.endsWith(".m4s"))`) {
		t.Error("a segment was fetched before Play was pressed")
	}
	w.Press("Start")
	playsPast(w, 0.2)
	w.Do(chromedp.KeyEvent("k"))
	w.Until(element + `.paused`)
	w.Do(chromedp.KeyEvent(kb.ArrowRight), chromedp.KeyEvent("m"))
	w.Until(element + `.currentTime > 10 && ` + element + `.muted`)

	w.Press("Settings")
	w.TabTo("Quality")
	w.Do(chromedp.KeyEvent(kb.End))
	w.TabTo("Language")
	w.Do(chromedp.KeyEvent(kb.ArrowDown))
	w.TabTo("Subtitles")
	w.Do(chromedp.KeyEvent(kb.ArrowDown))
	w.TabTo("Speed")
	w.Do(chromedp.KeyEvent(kb.End))
	w.Until(`[...` + element + `.textTracks].some(t => t.mode === "showing" && t.activeCues[0]?.text === "De l’autre côté")`)
	w.Look("settings")
	w.Do(chromedp.KeyEvent(kb.Escape))
	w.Until(`document.activeElement.id === "settings-button" && settings.hidden`)

	w.Do(chromedp.KeyEvent("k"), chromedp.KeyEvent("f"))
	w.Until(element + `.videoHeight === 180 && ` + element + `.playbackRate === 2 && document.fullscreenElement?.id === "stage"`)
	if name, _ := s.fetched.Load().(string); !strings.HasPrefix(name, "es-") {
		t.Errorf("the last sound that was fetched is %q", name)
	}
	w.Run(element + `.currentTime = 39.5`)
	w.Sees("That was the end.")
	w.Press("Next title")
	w.Until(`location.pathname === "/w/next"`)
}

func TestChromiumShowsThumbnailsAndGoesOnWhereItLeftOff(t *testing.T) {
	w := open(t, servePage(t, film()))
	at := browsertest.Value[[]float64](w, `(b => [b.x + b.width / 2, b.y + b.height / 2])(document.querySelector("media-time-range").getBoundingClientRect())`)
	w.Do(chromedp.MouseEvent("mouseMoved", at[0]-90, at[1]))
	w.Until(`document.querySelector("track[label=thumbnails]")?.track.cues.length`)
	w.Do(chromedp.MouseEvent("mouseMoved", at[0], at[1]))
	w.Until(`document.querySelector("media-time-range").shadowRoot.querySelector("media-preview-thumbnail").shadowRoot.querySelector("img").naturalWidth === 160`)
	w.Do(chromedp.MouseClickXY(at[0], at[1]))
	w.Until(`localStorage.getItem("cyclemark:89abcdef") > 18`)
	w.Do(chromedp.Reload())
	w.Sees("Going on where you left off")
	w.Run(`await ` + element + `.play(); ` + element + `.pause()`)
	w.Until(`Math.abs(` + element + `.currentTime - 20) < 2`)
	w.Do(chromedp.Reload())
	w.Press("Start over")
	w.Until(`!` + element + `.paused && ` + element + `.currentTime < 10`)
}

func TestChromiumPlaysWhenAskedBeforeItsScriptsHaveRun(t *testing.T) {
	w := browsertest.Open(t)
	call(t, w, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{
		Source: `document.addEventListener("readystatechange", () => ` + element + `.play().catch(() => {}), {once: true})`,
	})
	w.Go(servePage(t, film()).URL + link)
	playsPast(w, 0.2)
}

func TestChromiumStopsWhenTheLinkEnds(t *testing.T) {
	s := servePage(t, film())
	w := browsertest.Open(t)
	for status, text := range map[int32]string{http.StatusGone: "has been withdrawn", http.StatusUnauthorized: "Mail me a code"} {
		s.status.Store(0)
		w.Go(s.URL + link)
		w.Run(element + `.loop = true; await ` + element + `.play()`)
		// With all of it buffered, only asking can tell the page.
		w.Until(element + `.buffered.length && ` + element + `.buffered.end(0) > 39`)
		s.status.Store(status)
		w.Sees(text)
	}
}

func TestChromiumSaysThatTheServerHasGoneAndRecovers(t *testing.T) {
	s := servePage(t, film())
	s.segments.Store(hungUp)
	w := browsertest.Open(t)
	w.Go(s.URL + link)
	s.status.Store(hungUp)
	w.Press("Start")
	w.Sees("The server cannot be reached")
	s.segments.Store(0)
	s.status.Store(0)
	playsPast(w, 0.5)
	w.Until(`notice.textContent === ""`)

	s.segments.Store(http.StatusNotFound)
	w.Do(chromedp.Reload())
	w.Press("Start")
	w.Sees("The server does not deliver this part")
	s.segments.Store(0)
	w.Press("Try again")
	playsPast(w, 0.5)
}

func TestChromiumSaysWhatItCannotShow(t *testing.T) {
	w := browsertest.Open(t)
	for _, c := range []struct{ media, download, want string }{
		{"prores.mov", "prores.mov", "This browser cannot show this file’s picture. Download it"},
		{"noise.mp4", "", "This browser cannot play it. Try another browser, or ask the sender"},
	} {
		w.Go(servePage(t, Page{Title: "Rushes", Link: link, Playable: true, Media: c.media, Download: c.download}).URL + link)
		w.Press("Start")
		w.Sees(c.want)
		w.Until(element + `.paused`)
	}
	w.Look("unplayable")
}

func TestChromiumPlaysAnAlbumThrough(t *testing.T) {
	track := func(title string) Item {
		return Item{Title: title, Artist: "The Tides", Link: "/w/" + title, Poster: link + "/poster.jpg", Sound: true, Playable: true, Media: "song.wav", Length: time.Second}
	}
	album := Collection{Name: "Low Water", Viewer: "Sam Lee", Sender: film().Sender, Download: "/all.zip", Items: []Item{track("Ebb"), track("Slack"), track("Flood")}}
	album.Items[1].Unavailable, album.Items[2].Streamed = "Expired", true
	w := browsertest.Open(t)
	w.Go(serve(t, media, func(w http.ResponseWriter) { WriteCollection(w, album) }).URL + link)
	w.Look("album")
	w.Press("play")
	w.Until(`navigator.mediaSession.metadata.title === "Flood" && document.querySelector("[aria-current]").innerText.includes("Flood")`)
	playsPast(w, 1.1)
}

func TestChromiumFindsNoFaultInTheOtherPages(t *testing.T) {
	season := Collection{Name: "Season 1", Viewer: "Sam Lee", Sender: film().Sender}
	for _, title := range []string{"Pilot", "The Thaw", strings.Repeat("Unbroken", 12), "Landfall"} {
		season.Items = append(season.Items, Item{Title: title, Link: link, Poster: link + "/poster.jpg", Length: 47 * time.Minute, Expires: film().Expires})
	}
	season.Items[3].Unavailable = "Not ready yet"
	w := browsertest.Open(t)
	for name, page := range map[string]func(http.ResponseWriter){
		"season": func(w http.ResponseWriter) { WriteCollection(w, season) },
		"song": func(w http.ResponseWriter) {
			WritePage(w, Page{Title: "Ebb", Artist: "The Tides", Link: link, Sound: true, Playable: true, Media: "song.wav", Poster: link + "/poster.jpg"})
		},
		"expired": func(w http.ResponseWriter) {
			WriteMessage(w, http.StatusGone, Message{Reason: Expired, Expired: film().Expires, Sender: film().Sender})
		},
		"verify": func(w http.ResponseWriter) {
			WriteVerify(w, Verify{Link: link, Address: "zoe@example.org", Problem: "That is not the code.", Sender: film().Sender})
		},
	} {
		w.Go(serve(t, media, page).URL + link)
		w.Look(name)
	}
}

// TestChromiumStyleHashes finds the inline styles of the page as it is without a policy.
func TestChromiumStyleHashes(t *testing.T) {
	w := open(t, serve(t, media, func(w http.ResponseWriter) {
		page := httptest.NewRecorder()
		WritePage(page, film())
		_, _ = page.Body.WriteTo(w)
	}))
	var hashes []string
	for _, style := range browsertest.Value[[]string](w, `(function styles(root) {
		return [...root.querySelectorAll("*")].flatMap(e => e.localName === "style" ? [e.textContent] : e.shadowRoot ? styles(e.shadowRoot) : [])
	})(document)`) {
		sum := sha256.Sum256([]byte(style))
		hashes = append(hashes, "'sha256-"+base64.StdEncoding.EncodeToString(sum[:])+"'")
	}
	slices.Sort(hashes)
	hashes = slices.Compact(hashes)
	if *update {
		if err := os.WriteFile("lib/media-chrome-styles.txt", []byte(strings.Join(hashes, "\n")+"\n"), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if !slices.Equal(hashes, strings.Fields(styleHashes)) {
		t.Error("media-chrome's styles have changed; run this test with -update")
	}
}
