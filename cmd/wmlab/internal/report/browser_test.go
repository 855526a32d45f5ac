//go:build browser

package report

import (
	"encoding/json"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// inspector shows the page at a desk's and a phone's width, and writes down what
// the browser made of it. The page itself may run no script.
const inspector = `<!DOCTYPE html><meta charset="utf-8"><output></output>
<iframe width="1200" height="800" srcdoc="PAGE"></iframe><iframe width="375" height="800" srcdoc="PAGE"></iframe>
<script>
onload = () => {
	const views = [...document.querySelectorAll("iframe")].map(({contentDocument: page}) => ({
		Title: page.title,
		Names: [...page.querySelectorAll("h1, h2, h3, td, li, nav a")].map(e => e.textContent).filter(text => text.includes("alert")),
		Scripts: page.querySelectorAll("script, [onerror], link, iframe").length,
		Drawn: [...page.images].filter(i => i.src.startsWith("data:") && i.naturalWidth > 0 && i.width > 200 && i.alt).length,
		Images: page.images.length,
		DeadLinks: [...page.links].filter(a => !page.querySelector(a.getAttribute("href"))).length,
		Shaded: [...page.querySelectorAll("td")].filter(e => getComputedStyle(e).backgroundColor != "rgba(0, 0, 0, 0)").length,
		Overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
	}));
	document.body.innerHTML = "<output></output>";
	document.querySelector("output").textContent = JSON.stringify(views);
};
</script>`

type view struct {
	Title                                               string
	Names                                               []string
	Scripts, Drawn, Images, DeadLinks, Shaded, Overflow int
}

func browser(t *testing.T) string {
	t.Helper()
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Fatal("this test needs Chromium: run scripts/setup.sh chromium")
	return ""
}

func inspect(t *testing.T, page string) (views []view) {
	t.Helper()
	// Chromium's helpers may write to the profile after it has exited, which
	// would fail the clean-up of t.TempDir.
	dir, err := os.MkdirTemp("", "wmlab-browser-")
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(dir) //nolint:errcheck // see above
	path := filepath.Join(dir, "inspector.html")
	if err := os.WriteFile(path, []byte(strings.ReplaceAll(inspector, "PAGE", html.EscapeString(page))), 0o600); err != nil {
		t.Fatal(err)
	}
	// The sandbox refuses to start as root, as in a container.
	dom, err := exec.CommandContext(t.Context(), browser(t), "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
		"--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND", "--user-data-dir="+dir, "--dump-dom", "file://"+path).Output()
	found := regexp.MustCompile(`<output>(.+)</output>`).FindSubmatch(dom)
	if err != nil || found == nil || json.Unmarshal([]byte(html.UnescapeString(string(found[1]))), &views) != nil || len(views) != 2 {
		t.Fatalf("Chromium gave %v: %.300s", err, dom)
	}
	return views
}

func TestPageInChromium(t *testing.T) {
	files := invented(t)
	figures := len(files) - 4
	for _, v := range inspect(t, files[Page]) {
		if v.Title != hostile || len(v.Names) < 8 || v.Scripts+v.DeadLinks+v.Overflow != 0 || v.Drawn != figures || v.Images != figures || v.Shaded < 16 {
			t.Errorf("with %d figures, Chromium saw %+v", figures, v)
		}
		for _, name := range v.Names {
			if !strings.HasPrefix(name, hostile) {
				t.Errorf("a name reads %q", name)
			}
		}
	}
}
