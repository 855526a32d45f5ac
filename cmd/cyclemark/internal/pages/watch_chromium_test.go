//go:build browser

package pages_test

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/browsertest"
	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/pages"
	"github.com/cyclemark/cyclemark/internal/mailtest"
	"github.com/cyclemark/cyclemark/ledger"
	"github.com/cyclemark/cyclemark/media"
)

const element = `document.querySelector("video, audio")`

// screening is a ledger with its server and a worker.
type screening struct {
	*ledger.Ledger
	t   testing.TB
	url string
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newScreening(t testing.TB) screening { return newScreeningWith(t, false) }

// newScreeningWith may have the server stand in for its own CDN, at another origin.
func newScreeningWith(t testing.TB, cdn bool) screening {
	l, err := ledger.Init(t.Context(), t.TempDir(), ledger.InitOptions{})
	check(t, err)
	site, err := pages.New(l, pages.Options{Log: slog.New(slog.DiscardHandler)})
	check(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	if cdn {
		front, err := net.Listen("tcp", "127.0.0.1:0")
		check(t, err)
		site.CDN = "http://" + front.Addr().String()
		running.Go(func() { _ = site.Serve(ctx, front) })
	}
	running.Go(func() { _ = site.Serve(ctx, listener) }) // a failure shows in the browser
	running.Go(func() { _ = l.Work(ctx, ledger.WorkOptions{NoEncoding: true}) })
	t.Cleanup(func() {
		stop()
		running.Wait()
		check(t, l.Close())
	})
	return screening{l, t, "http://" + listener.Addr().String()}
}

// convert has ffmpeg make a file of this name.
func convert(t testing.TB, from, options, name string) string {
	path := filepath.Join(t.TempDir(), name)
	if output, err := exec.Command("ffmpeg", append(append([]string{"-v", "error", "-i", from}, strings.Fields(options)...), path)...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return path
}

func excerpt(t testing.TB, sample, options, name string) string {
	return convert(t, filepath.Join("../../../../samples", sample), options, name)
}

func (s screening) issue(people int, o ledger.IssueOptions, masters ...string) []ledger.Copy {
	list := make([]ledger.Entry, people)
	for i := range list {
		list[i].Person = ledger.Person{Name: fmt.Sprint("Viewer ", i), Email: fmt.Sprintf("v%d@example.org", i)}
	}
	o.Preset = "veryfast"
	copies, err := s.IssueMasters(s.t.Context(), masters, list, o)
	check(s.t, err)
	return copies
}

func (s screening) set(c ledger.Copy, p ledger.Policy) {
	_, err := s.SetPolicy(s.t.Context(), ledger.Selection{Who: []string{c.ID}}, p)
	check(s.t, err)
}

func play(w browsertest.Window) {
	w.Press("Start")
	w.Until(element + `.currentTime > 0.1`)
}

// capture saves the window, paused at a time and with the layer drawn.
func capture(t testing.TB, w browsertest.Window, seconds float64) string {
	w.Run(fmt.Sprintf(`const video = %s; video.pause(); video.currentTime = %g; await new Promise(done => video.onseeked = done)`, element, seconds))
	w.Until(`(canvas => {
		const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
		copy.drawImage(canvas, 0, 0);
		return copy.getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean);
	})(document.querySelector("canvas"))`)
	path := filepath.Join(t.TempDir(), "shot.png")
	check(t, os.WriteFile(path, w.Screenshot(), 0o600))
	return path
}

// names checks that a leak names one copy alone, or none for "".
func (s screening) names(what, leak, id string) {
	s.t.Helper()
	trace, err := s.Trace(s.t.Context(), []string{leak}, ledger.TraceOptions{})
	check(s.t, err)
	var named []string
	for _, r := range trace.Recipients {
		if named = append(named, r.ID); len(r.Marks) == 0 {
			s.t.Errorf("%s names %s at no place", what, r.ID)
		}
	}
	if strings.Join(named, " ") != id {
		s.t.Errorf("%s names %v, want %q; warnings: %q", what, named, id, trace.Warnings)
	}
}

func TestChromiumViewersAreNamedByAScreenshot(t *testing.T) {
	s, w := newScreening(t), browsertest.Open(t)
	subtitles := filepath.Join(t.TempDir(), "film.en.srt")
	check(t, os.WriteFile(subtitles, []byte("1\n00:00:00,000 --> 00:00:09,000\nI never said that we would get there\nbefore the winter came.\n"), 0o600))
	master := excerpt(t, "landscape.mp4", "-t 2 -an -crf 14", "Film.mp4")
	viewer := s.issue(1000, ledger.IssueOptions{Stream: true, Subtitles: []string{subtitles}, Policy: ledger.Policy{VisibleMark: new(true)}}, master)[417]
	w.Go(s.url + viewer.Link)
	w.Sees("Viewer 417 · ")
	play(w)
	w.Do(chromedp.KeyEvent("c"))
	w.Until(element + `.textTracks[0].activeCues?.length`)
	w.Do(chromedp.EmulateViewport(1000, 700, chromedp.EmulateScale(1.5)))
	shot := capture(t, w, 1.7)
	s.names("a messenger's JPEG of a page at 150%", convert(t, shot, "-vf scale=1024:-2 -q:v 5", "shot.jpg"), viewer.ID)
	s.names("a light desktop with a wide-gamut screen", convert(t, shot,
		"-vf colorchannelmixer=.82:.18:0:0:.03:.97:0:0:.02:.07:.91,pad=2560:1440:900:200:white", "desktop.png"), viewer.ID)
	s.names("a second's recording", convert(t, shot, "-vf loop=29:1,scale=1280:-2 -pix_fmt yuv420p", "recording.mp4"), viewer.ID)
	w.Run(`document.querySelector("canvas").remove()`)
	check(t, os.WriteFile(shot, w.Screenshot(), 0o600))
	s.names("a page without the layer", shot, "")

	// This file is marked in its sound alone.
	holder := s.issue(1, ledger.IssueOptions{Files: true, Only: media.Audio}, excerpt(t, "landscape.mp4", "-vf vflip,negate -preset veryfast", "Other.mp4"))[0]
	w.Do(chromedp.EmulateViewport(390, 844, chromedp.EmulateScale(3)))
	w.Go(s.url + holder.Link)
	play(w)
	w.Run(element + `.controls = true`)
	s.names("a file's page on a phone, under the browser's controls", capture(t, w, 1.2), holder.ID)
}

func TestChromiumViewersFollowTheirLinksPolicy(t *testing.T) {
	box := mailtest.Start(t)
	t.Setenv("CYCLEMARK_SMTP", box.URL)
	t.Setenv("CYCLEMARK_MAIL_FROM", "Press <press@example.org>")
	s, w := newScreening(t), browsertest.Open(t)
	c := s.issue(1, ledger.IssueOptions{Stream: true, Collection: "Season 1", Policy: ledger.Policy{Download: new(false)}},
		excerpt(t, "landscape.mp4", "-t 2 -an -s 320x180", "Pilot.mp4"), excerpt(t, "landscape.mp4", "-ss 5 -t 2 -an -s 320x180 -vf negate", "Finale.mp4"))[0]
	playing := func() {
		w.Go(s.url + c.Link + ").") // as a mail program may leave it
		w.Run(element + `.loop = true`)
		play(w)
	}

	w.Go(s.url + c.CollectionLink)
	w.Until(`[...document.querySelectorAll(".poster img")].filter(i => i.naturalWidth).length === 2`)
	w.Look("season")
	w.Press("1")
	w.Until(`document.querySelector("#controller[mediaduration]") && document.body.style.getPropertyValue("--shape")`)
	w.Look("episode")
	if browsertest.Value[bool](w, `document.body.innerHTML.includes("film.mp4") || performance.getEntriesByType("resource").some(r => r.name.includes(".m4s"))`) {
		t.Error("the page offers a download, or fetched a segment unasked")
	}
	play(w)
	w.Sees("That was the end.")
	w.Press("Next title")
	w.Until(`document.title === "Finale"`)

	playing()
	s.set(c, ledger.Policy{Expires: new(time.Now().Add(2 * time.Second))})
	w.Sees("This link has expired")
	s.set(c, ledger.Policy{Expires: new(time.Now().Add(time.Hour))})

	playing()
	s.set(c, ledger.Policy{Verify: new(true)})
	w.Sees("v•••@example.org")
	if sent := box.Messages(t); len(sent) > 0 {
		t.Errorf("opening the page mailed %v", sent)
	}
	w.Press("Mail me a code")
	w.Sees("A code is on its way")
	w.Do(chromedp.SendKeys("#code", "12345"+kb.Enter))
	w.Sees("That is not the code")
	w.Look("code")
	for deadline := time.Now().Add(time.Minute); len(box.To(t, c.Email)) == 0; time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("no code was mailed")
		}
	}
	w.Do(chromedp.SendKeys("#code", regexp.MustCompile(`\b\d{6}\b`).FindString(box.To(t, c.Email)[0].Text)+kb.Enter))
	w.Until(element)

	playing()
	_, err := s.SetRevoked(t.Context(), true, c.ID)
	check(t, err)
	w.Sees("This link has been withdrawn")
}

func TestChromiumViewersHearAnAlbumThrough(t *testing.T) {
	s, w := newScreening(t), browsertest.Open(t)
	cover := excerpt(t, "landscape.mp4", "-frames:v 1 -vf crop=200:200", "cover.jpg")
	tags := "-i " + cover + " -map 0:a -map 1 -c:v copy -disposition:v attached_pic -metadata artist=Tides -metadata title="
	c := s.issue(1, ledger.IssueOptions{Stream: true, Collection: "Low Water"},
		excerpt(t, "music.mp3", tags+"Ebb -af atrim=0:2", "01.mp3"), excerpt(t, "music.mp3", tags+"Flood -af atrim=4:6", "02.mp3"))[0]
	w.Go(s.url + c.CollectionLink)
	w.Until(`cover.naturalWidth`)
	w.Press("play")
	w.Until(`(({title, artist}) => title === "Flood" && artist === "Tides")(navigator.mediaSession.metadata) && ` + element + `.currentTime > 0.1`)
	w.Go(s.url + c.Link)
	w.Until(`document.title === "Ebb" && document.querySelector(".cover").naturalWidth`)
}

// BenchmarkChromiumScreenshot traces one screenshot among few viewers, and among many.
func BenchmarkChromiumScreenshot(b *testing.B) {
	master := excerpt(b, "landscape.mp4", "-t 6 -an -crf 14", "Film.mp4")
	for _, people := range []int{1000, 100_000} {
		b.Run(fmt.Sprint(people), func(b *testing.B) {
			s, w := newScreening(b), browsertest.Open(b)
			viewer := s.issue(people, ledger.IssueOptions{Stream: true}, master)[417]
			w.Go(s.url + viewer.Link)
			play(w)
			shot := capture(b, w, 3.3)
			for b.Loop() {
				s.names("the screenshot", shot, viewer.ID)
			}
		})
	}
}

func TestChromiumViewersPlayThroughACDNUntilRevoked(t *testing.T) {
	s, w := newScreeningWith(t, true), browsertest.Open(t)
	c := s.issue(1, ledger.IssueOptions{Stream: true}, excerpt(t, "landscape.mp4", "-t 2 -an -s 320x180", "Pilot.mp4"))[0]
	w.Go(s.url + c.Link)
	w.Run(element + `.loop = true`)
	play(w)
	w.Until(`performance.getEntriesByType("resource").some(r => !r.name.startsWith(location.origin + "/") && r.name.endsWith(".m4s"))`)
	_, err := s.Revoke(t.Context(), ledger.Selection{Who: []string{c.ID}}, true)
	check(t, err)
	w.Until(`(media => !media || media.paused)(` + element + `)`)
}
