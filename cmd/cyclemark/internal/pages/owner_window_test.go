//go:build browser

package pages

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/browsertest"
	"github.com/cyclemark/cyclemark/internal/ffmpeg"
)

// ownerWindow is a browser in Paris that is logged in.
type ownerWindow struct {
	browsertest.Window
	t *testing.T
}

func openOwner(t *testing.T, s *running) ownerWindow {
	t.Helper()
	o := ownerWindow{browsertest.Open(t), t}
	_, err := chromedp.Call(o.Context, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: "Europe/Paris"})
	must(t, err)
	o.Go(s.LoginLink(s.host))
	return o
}

// look is Look, and also wants every control on a phone to be 44 pixels each way.
func (o ownerWindow) look(name string) {
	o.t.Helper()
	o.Do(chromedp.EmulateViewport(browsertest.PhoneWidth, browsertest.PhoneHeight))
	if small := browsertest.Value[[]string](o.Window, `[...document.querySelectorAll("a, button, input, select, summary")]
		.filter(e => e.checkVisibility() && e.type !== "hidden").map(e => e.closest("label") ?? e)
		.filter(e => Math.min(e.offsetWidth, e.offsetHeight) < 44).map(e => e.outerHTML.slice(0, 120))`); len(small) > 0 {
		o.t.Errorf("%s has controls that are too small for a finger: %q", name, small)
	}
	o.Look(name)
}

// control finds the first of some kinds that shows, and whose label or text begins so.
const control = `[...document.querySelectorAll(%q)].find(e => e.checkVisibility() &&
	(e.ariaLabel ?? (e.labels?.[0] ?? e).textContent).trim().startsWith(%q))`

// click waits for a control, and then until the page shows some texts. It clicks after the
// script has returned, or a change of page would have Until run it twice.
func (o ownerWindow) click(label string, then ...string) {
	o.t.Helper()
	o.Until(fmt.Sprintf(`!document.querySelector("[aria-busy]") && (e => e && setTimeout(() => e.click()))(`+control+`)`, "a, button, input, summary", label))
	for _, text := range then {
		o.Sees(text)
	}
}

func (o ownerWindow) fill(label, value string) {
	o.t.Helper()
	o.Until(fmt.Sprintf(`(e => e && (e.value = %q, e.dispatchEvent(new Event("change", {bubbles: true}))))(`+control+`)`, value, "input, select, textarea", label))
}

func (o ownerWindow) choose(name string, paths ...string) {
	o.t.Helper()
	o.Do(chromedp.SetUploadFiles(chromedp.CSS("[name="+name+"]:not([webkitdirectory])"), paths))
}

// drop lets files or folders fall on the page.
func (o ownerWindow) drop(paths ...string) {
	o.t.Helper()
	for _, step := range []input.DispatchDragEventType{input.DispatchDragEventTypeDragEnter, input.DispatchDragEventTypeDragOver, input.DispatchDragEventTypeDrop} {
		_, err := chromedp.Call(o.Context, input.DispatchDragEvent, input.DispatchDragEventParams{
			Type: step, X: 500, Y: 200, Data: &input.DragData{Items: []*input.DragDataItem{}, Files: paths, DragOperationsMask: 1},
		})
		must(o.t, err)
	}
}

// refused waits for a message that has the focus, and so is in view.
func (o ownerWindow) refused(text string) {
	o.t.Helper()
	o.Until(fmt.Sprintf(`(e => e.role === "alert" && e.innerText.includes(%q) && e.getBoundingClientRect().top >= 0)(document.activeElement)`, text))
}

// row waits until a table has one with all of some texts.
func (o ownerWindow) row(texts ...string) {
	o.t.Helper()
	o.Until(fmt.Sprintf(`[...document.querySelectorAll("tbody tr")].some(row => %q.split("|").every(text => row.innerText.includes(text)))`, strings.Join(texts, "|")))
}

func (o ownerWindow) lacks(text string) {
	o.t.Helper()
	if shown := browsertest.Value[string](o.Window, "document.body.innerText"); strings.Contains(shown, text) {
		o.t.Errorf("the page has %q:\n%s", text, shown)
	}
}

func (o ownerWindow) reload() {
	o.t.Helper()
	o.Run("window.stale = true; setTimeout(() => location.reload())")
	o.Until("!window.stale")
}

// copied presses a button by the keyboard, and returns what it puts on the clipboard.
func (o ownerWindow) copied(label string) string {
	o.t.Helper()
	_, err := chromedp.CallBrowser(o.Context, browser.SetPermission, browser.SetPermissionParams{
		Permission: &browser.PermissionDescriptor{Name: "clipboard-read"}, Setting: browser.PermissionSettingGranted,
	})
	must(o.t, err)
	o.Press(label)
	o.Sees("Copied")
	return browsertest.Value[string](o.Window, "navigator.clipboard.readText()")
}

// write makes a file in the window's folder.
func (o ownerWindow) write(name, content string) string {
	o.t.Helper()
	path := filepath.Join(o.Folder, name)
	must(o.t, os.MkdirAll(filepath.Dir(path), 0o700))
	must(o.t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// encode has ffmpeg make one.
func (o ownerWindow) encode(name, source, options string) string {
	o.t.Helper()
	path := o.write(name, "")
	_, err := ffmpeg.Run(o.t.Context(), nil, append(append([]string{"-y", "-i", source}, strings.Fields(options)...), path))
	must(o.t, err)
	return path
}
