//go:build browser

package pages

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
)

func encodeTo(t *testing.T, name, options string, inputs ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	_, err := ffmpeg.Run(t.Context(), nil, append(append(inputs, strings.Fields(options)...), path))
	must(t, err)
	return path
}

// TestTheWholeJobInChromium works the owner's pages by keyboard, but for choosing and dropping files.
func TestTheWholeJobInChromium(t *testing.T) {
	s, owner, viewer := start(t, setup{}), openBrowser(t), openBrowser(t)
	master := encodeTo(t, "master.mp4", "-t 24 -map 0:v -map 1:a -s 384x216 -c:v libx264 -preset ultrafast -crf 16",
		"-stream_loop", "-1", "-i", samples+"landscape.mp4", "-stream_loop", "-1", "-i", samples+"music.mp3")

	notes, err := filepath.Abs(samples + "README.md")
	must(t, err)

	owner.do(chromedp.Navigate("http://" + s.host))
	owner.sees("Please log in")
	owner.look("login")
	owner.do(chromedp.Navigate(s.LoginLink(s.host)))
	owner.look("no-titles")

	owner.do(chromedp.SetUploadFiles("[name=master]", []string{notes}))
	owner.press("Add title")
	owner.sees("README.md: ")
	owner.look("refused")
	owner.do(chromedp.SetUploadFiles("[name=master]", []string{master}))
	owner.tabTo("Name")
	owner.do(chromedp.KeyEvent("The Long Valley\n"))
	owner.sees("Nobody has this title yet")
	owner.look("no-recipients")

	owner.tabTo("Paste names")
	owner.do(chromedp.KeyEvent("Ann Example <ann@example.org>\nZoë Åkesson <zoe@example.org>\nsam@example.org"))
	owner.press("Issue links")
	owner.sees("3 people were added")
	owner.look("progress")
	owner.until(`document.querySelectorAll(".tag.ready").length === 3 && !document.querySelector("[data-progress]")`)

	_, err = chromedp.CallBrowser(owner.ctx, browser.SetPermission, browser.SetPermissionParams{
		Permission: &browser.PermissionDescriptor{Name: "clipboard-read"}, Setting: browser.PermissionSettingGranted,
	})
	must(t, err)
	owner.press("Copy the link of Zoë")
	owner.sees("Copied")
	link := value[string](owner, "navigator.clipboard.readText()")

	viewer.do(chromedp.Navigate(link))
	viewer.sees("This copy is for Zoë Åkesson")
	viewer.plays(".m3u8")
	viewer.look("watch")
	leak := encodeTo(t, "leak.mp4", "-ss 1.3 -vf crop=iw*.9:ih*.9 -preset veryfast -crf 23", "-i", viewer.download())

	// When a segment is lost, the page goes on from there with the MP4 file.
	_, err = chromedp.Call(viewer.ctx, network.SetBlockedURLs, network.SetBlockedURLsParams{
		URLPatterns: []*network.BlockPattern{{URLPattern: "*://*:*/*/video-20.m4s", Block: true}},
	})
	must(t, err)
	viewer.do(chromedp.Navigate(link))
	viewer.until(`document.querySelector("video").readyState > 1`)
	viewer.playFrom(20)
	viewer.until(`(v => v.currentSrc.endsWith(".mp4") && v.ended && v.getVideoPlaybackQuality().totalVideoFrames < 10 * 30)(document.querySelector("video"))`)
	viewer.plays(".mp4")

	owner.press("Trace a leak")
	owner.sees("Drop the leaked clip")
	owner.look("no-traces")
	for _, step := range []input.DispatchDragEventType{input.DispatchDragEventTypeDragEnter, input.DispatchDragEventTypeDragOver, input.DispatchDragEventTypeDrop} {
		_, err := chromedp.Call(owner.ctx, input.DispatchDragEvent, input.DispatchDragEventParams{
			Type: step, X: 500, Y: 200, Data: &input.DragData{Items: []*input.DragDataItem{}, Files: []string{leak}, DragOperationsMask: 1},
		})
		must(t, err)
	}
	owner.until(`location.pathname.startsWith("/traces/") && !document.querySelector("[data-running]")`)
	if named := value[[]string](owner, `[...document.querySelectorAll(".name")].map(e => e.innerText)`); len(named) != 1 || named[0] != "Zoë Åkesson <zoe@example.org>" {
		t.Fatalf("the page names %q:\n%s", named, value[string](owner, "document.body.innerText"))
	}
	owner.look("verdict")
	verdict := value[string](owner, "location.href")
	owner.press("Read the report")
	owner.until(`location.pathname.endsWith("/report") && document.body.innerText.includes("zoe@example.org")`)
	owner.until(`document.images.length > 0 && [...document.images].every(i => i.naturalWidth > 0)`)
	owner.look("report")

	viewer.do(chromedp.Navigate(link))
	viewer.until(`document.querySelector("video").readyState > 1`)
	owner.do(chromedp.Navigate(verdict))
	owner.press("See or revoke")
	owner.sees("Show everyone")
	owner.press("Revoke the link of Zoë")
	owner.sees("1 opened, 1 revoked")
	eventually(t, "the link stops", func() bool { return s.ask("HEAD", strings.TrimPrefix(link, "http://"+s.host), nil).StatusCode == 410 })
	viewer.playFrom(20)
	viewer.sees("This link no longer works")
	viewer.look("revoked")

	for _, page := range []struct{ link, text, name string }{
		{"Show everyone", "sam@example.org", "recipients"}, {"Trace a leak", "Earlier traces", "traces"},
		{"Titles", "Add a title", "titles"}, {"Log out", "You are logged out", "logged-out"},
	} {
		owner.press(page.link)
		owner.sees(page.text)
		owner.look(page.name)
	}
}

// plays watches the first 8 s, which have 7 joins in the picture and 4 in the sound.
// Three joins in four change the variant. Then it seeks, and plays on.
func (b window) plays(ending string) {
	b.t.Helper()
	got := value[struct {
		Source                  string
		Duration, Seconds, Then float64
		Frames, Sound, Ranges   int
	}](b, `new Promise(async (done, fail) => {
		const v = document.querySelector("video");
		v.onerror = () => fail(new Error(v.error?.message));
		const past = (time) => new Promise((reached) => { v.ontimeupdate = () => !v.seeking && v.currentTime > time && reached(); });
		const frames = () => v.getVideoPlaybackQuality().totalVideoFrames;
		v.load();
		v.playbackRate = 2;
		await v.play().catch(fail);
		await past(8);
		const seen = { Source: v.currentSrc, Duration: v.duration, Seconds: v.played.end(0) - v.played.start(0), Frames: frames(), Sound: v.webkitAudioDecodedByteCount };
		v.currentTime = 17.5;
		await past(18.5);
		v.pause();
		done({ ...seen, Then: v.played.start(v.played.length - 1), Ranges: v.played.length });
	})`)
	if !strings.HasSuffix(got.Source, ending) || got.Duration < 23.9 || got.Duration > 24.2 || got.Seconds < 7.9 || got.Frames < 8*30 ||
		got.Sound == 0 || got.Ranges != 2 || got.Then < 17.3 || got.Then > 17.7 {
		b.t.Errorf("playing %s gave %+v", ending, got)
	}
}

func (b window) playFrom(seconds int) {
	b.t.Helper()
	value[bool](b, fmt.Sprintf(`(v => { v.currentTime = %d; v.play().catch(() => {}); return true; })(document.querySelector("video"))`, seconds))
}

// download returns the file that the page's button saves.
func (b window) download() string {
	b.t.Helper()
	folder := filepath.Join(b.folder, "saved")
	_, err := chromedp.CallBrowser(b.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{
		Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: folder,
	})
	must(b.t, err)
	b.press("Download")
	path := filepath.Join(folder, "the-long-valley.mp4")
	eventually(b.t, fmt.Sprint(path, " is saved"), func() bool { _, err := os.Stat(path); return err == nil })
	return path
}
