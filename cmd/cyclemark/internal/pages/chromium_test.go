//go:build browser

package pages

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

var pictures = flag.String("owner-pictures", "", "save a picture of each page in this `folder`")

// window is Chromium with a profile of its own. It can reach only this machine.
type window struct {
	t      *testing.T
	ctx    context.Context
	folder string
}

// openBrowser fails the test on any error of a script, or any breach of the security policy.
func openBrowser(t *testing.T) window {
	t.Helper()
	// Chromium's helpers may write to the profile after it has exited, which would
	// fail the clean-up of t.TempDir.
	folder, err := os.MkdirTemp("", "cyclemark-browser-")
	must(t, err)
	ctx, expire := context.WithTimeout(context.Background(), 2*patience)
	ctx, release := chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.UserDataDir(folder), chromedp.DisableGPU, chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true), chromedp.Flag("autoplay-policy", "no-user-gesture-required"),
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
	if err := chromedp.Do(ctx, chromedp.EmulateViewport(deskWidth, deskHeight)); err != nil {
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
	return window{t, ctx, folder}
}

func (b window) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, steps...))
}

// value waits for the expression, if that is a promise.
func value[T any](b window, expression string) T {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	must(b.t, err)
	return result
}

// until outlasts a change of page.
func (b window) until(condition string) {
	b.t.Helper()
	defer func() {
		if b.t.Failed() {
			text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string]("document.body.innerText"))
			b.t.Logf("the page says:\n%.1000s", text)
		}
	}()
	eventually(b.t, condition, func() bool {
		holds, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool](`document.readyState === "complete" && Boolean(`+condition+`)`))
		return holds
	})
}

func (b window) sees(text string) {
	b.t.Helper()
	b.until(fmt.Sprintf("document.body.innerText.includes(%q)", text))
}

// tabTo moves the focus by the keyboard alone, to the control whose label or text begins so.
func (b window) tabTo(label string) {
	b.t.Helper()
	for range 50 {
		b.do(chromedp.KeyEvent(kb.Tab))
		if strings.HasPrefix(value[string](b, `(e => e === document.body ? "" : (e.ariaLabel ?? (e.labels?.[0] ?? e).innerText).trim())(document.activeElement)`), label) {
			return
		}
	}
	b.t.Fatalf("the keyboard does not reach %q", label)
}

func (b window) press(label string) {
	b.t.Helper()
	b.tabTo(label)
	b.do(chromedp.KeyEvent(kb.Enter))
}

const deskWidth, deskHeight, phoneWidth, phoneHeight = 1100, 760, 360, 740

// look checks the page at a phone's size and a desk's: nothing sticks out, and every control has a name.
func (b window) look(name string) {
	b.t.Helper()
	for _, size := range [][2]int64{{phoneWidth, phoneHeight}, {deskWidth, deskHeight}} {
		b.do(chromedp.EmulateViewport(size[0], size[1]))
		if over := value[int](b, `document.documentElement.scrollWidth - innerWidth`); over > 0 {
			b.t.Errorf("%s is %d pixels wider than %d", name, over, size[0])
		}
		if *pictures != "" {
			picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
			must(b.t, err)
			must(b.t, os.WriteFile(filepath.Join(*pictures, fmt.Sprintf("%s-%d.png", name, size[0])), picture, 0o600))
		}
	}
	if unnamed := value[[]string](b, `[...document.querySelectorAll("a, button, input, select, textarea, progress")].
		filter(e => !e.ariaLabel && !e.labels?.length && !e.textContent.trim()).map(e => e.outerHTML)`); len(unnamed) > 0 {
		b.t.Errorf("%s has controls without a name: %v", name, unnamed)
	}
}
