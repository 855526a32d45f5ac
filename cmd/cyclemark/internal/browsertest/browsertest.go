//go:build browser

// Package browsertest drives Chromium for the tests of the server's pages.
package browsertest

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

var pictures = flag.String("pictures", "", "save a picture of each page in this `folder`")

// The sizes at which pages are checked. A window opens at a desk's.
const (
	DeskWidth   = 1280
	DeskHeight  = 800
	PhoneWidth  = 360
	PhoneHeight = 740
)

// patience is how long a test waits for anything. It is no measure of speed.
const patience = 60 * time.Second

// Window is Chromium with a profile of its own. It can reach only this machine. Each
// method ends the test if it fails.
type Window struct {
	t testing.TB
	// Context is for calls of chromedp's own.
	Context context.Context
	// Folder may hold files until the test ends.
	Folder string
}

// Open fails the test on any error of a script, or any breach of the security policy.
func Open(t testing.TB) Window {
	t.Helper()
	// Chromium's helpers may write to the profile after it has exited, which would
	// fail the clean-up of t.TempDir.
	folder, err := os.MkdirTemp("", "cyclemark-browser-")
	must(t, err)
	ctx, expire := context.WithTimeout(context.Background(), 6*patience)
	ctx, release := chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.UserDataDir(folder), chromedp.DisableGPU, chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("autoplay-policy", "no-user-gesture-required"),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	ctx, quit := chromedp.NewContext(ctx)
	var listening sync.WaitGroup
	t.Cleanup(func() {
		quit()
		release()
		expire()
		listening.Wait()
		_ = os.RemoveAll(folder)
	})
	if err := chromedp.Do(ctx, chromedp.EmulateViewport(DeskWidth, DeskHeight)); err != nil {
		t.Fatalf("this test needs Chromium; run scripts/setup.sh chromium: %v", err)
	}
	messages := chromedp.Console(ctx)
	listening.Go(func() {
		for m, err := range messages {
			if err == nil && (m.IsException() || m.Source == "security") {
				t.Errorf("the console says: %v", m)
			}
		}
	})
	return Window{t, ctx, folder}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Do runs steps of chromedp's.
func (w Window) Do(steps ...chromedp.Action[chromedp.Void]) {
	w.t.Helper()
	must(w.t, chromedp.Do(w.Context, steps...))
}

// Go opens an address.
func (w Window) Go(address string) {
	w.t.Helper()
	w.Do(chromedp.Navigate(address))
}

// Value returns that of a JavaScript expression, and waits for it if it is a promise.
func Value[T any](w Window, expression string) T {
	w.t.Helper()
	result, err := chromedp.Run(w.Context, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	must(w.t, err)
	return result
}

// Run runs the body of an async function.
func (w Window) Run(script string) {
	w.t.Helper()
	Value[bool](w, "(async () => { "+script+"; return true })()")
}

// Until waits for a JavaScript condition, and outlasts a change of page.
func (w Window) Until(condition string) {
	w.t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(100 * time.Millisecond) {
		if holds, _ := chromedp.Run(w.Context, chromedp.Evaluate[bool](`document.readyState === "complete" && Boolean(`+condition+`)`)); holds {
			return
		}
	}
	text, _ := chromedp.Run(w.Context, chromedp.Evaluate[string]("document.body.innerText"))
	w.t.Fatalf("gave up waiting until %s; the page says:\n%.1000s", condition, text)
}

// Sees waits until the page shows a text.
func (w Window) Sees(text string) {
	w.t.Helper()
	w.Until(fmt.Sprintf("document.body.innerText.includes(%q)", text))
}

// TabTo moves the focus by the keyboard alone, to the control whose label or text begins so.
func (w Window) TabTo(label string) {
	w.t.Helper()
	for range 100 {
		w.Do(chromedp.KeyEvent(kb.Tab))
		if strings.HasPrefix(Value[string](w, `(e => e === document.body ? "" : (e.ariaLabel ?? (e.labels?.[0] ?? e).innerText).trim())(document.activeElement)`), label) {
			return
		}
	}
	w.t.Fatalf("the keyboard does not reach %q; the page says:\n%.1000s", label, Value[string](w, "document.body.innerText"))
}

// Press reaches a control as TabTo does, and presses Enter.
func (w Window) Press(label string) {
	w.t.Helper()
	w.TabTo(label)
	w.Do(chromedp.KeyEvent(kb.Enter))
}

// Screenshot returns what the window shows, as PNG.
func (w Window) Screenshot() []byte {
	w.t.Helper()
	picture, err := chromedp.Run(w.Context, chromedp.CaptureScreenshot())
	must(w.t, err)
	return picture
}

// Look checks the page at a phone's size and a desk's: nothing sticks out, and axe-core
// finds nothing against WCAG 2.2 AA or its own best practices.
func (w Window) Look(name string) {
	w.t.Helper()
	_, here, _, _ := runtime.Caller(0)
	axe, err := os.ReadFile(filepath.Join(here, "../../../../../.tools/js/node_modules/axe-core/axe.min.js"))
	if err != nil {
		w.t.Fatalf("this test needs axe-core; run scripts/setup.sh js: %v", err)
	}
	Value[bool](w, "if (!globalThis.axe) {"+string(axe)+"\n}; true")
	for _, size := range [][2]int64{{PhoneWidth, PhoneHeight}, {DeskWidth, DeskHeight}} {
		w.Do(chromedp.EmulateViewport(size[0], size[1]))
		for _, fault := range Value[[]string](w, `axe.run({preload: false, rules: {"target-size": {enabled: true}}}).then(found =>
			found.violations.flatMap(v => v.nodes.map(n => v.help + ": " + n.html.slice(0, 200))))`) {
			w.t.Errorf("%s, %d pixels wide: %s", name, size[0], fault)
		}
		if over := Value[int](w, `document.documentElement.scrollWidth - innerWidth`); over > 0 {
			w.t.Errorf("%s is %d pixels wider than %d", name, over, size[0])
		}
		if *pictures != "" {
			picture, err := chromedp.Run(w.Context, chromedp.FullScreenshot(100))
			must(w.t, err)
			must(w.t, os.WriteFile(filepath.Join(*pictures, fmt.Sprintf("%s-%d.png", name, size[0])), picture, 0o600))
		}
	}
}
