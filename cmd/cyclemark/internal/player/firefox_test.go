//go:build browser

package player

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// firefox is driven through Marionette, whose messages are a length, a colon and JSON.
type firefox struct {
	t *testing.T
	*bufio.ReadWriter
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// openFirefox starts one whose only way off this machine is a proxy that refuses all.
func openFirefox(t *testing.T) firefox {
	program, err := exec.LookPath("firefox-esr")
	if err != nil {
		if program, err = exec.LookPath("firefox"); err != nil {
			t.Fatal("this test needs Firefox; run scripts/setup.sh firefox")
		}
	}
	refuser := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(refuser.Close)
	proxy, err := url.Parse(refuser.URL)
	must(t, err)
	profile, err := os.MkdirTemp("", "cyclemark-firefox-")
	must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(profile) })
	var preferences string
	for name, value := range map[string]string{
		"marionette.port": "0", "media.autoplay.default": "0", "media.volume_scale": `"0"`,
		"network.proxy.type": "1", "network.proxy.failover_direct": "false", "network.proxy.allow_bypass": "false",
		"network.proxy.http": `"127.0.0.1"`, "network.proxy.http_port": proxy.Port(),
		"network.proxy.ssl": `"127.0.0.1"`, "network.proxy.ssl_port": proxy.Port(),
		"network.dns.disabled": "true", "network.connectivity-service.enabled": "false", "network.captive-portal-service.enabled": "false",
	} {
		preferences += fmt.Sprintf("user_pref(%q, %s);\n", name, value)
	}
	must(t, os.WriteFile(filepath.Join(profile, "user.js"), []byte(preferences), 0o600))
	process := exec.CommandContext(t.Context(), program, "--headless", "--marionette", "--no-remote", "--profile", profile)
	process.Env = append(os.Environ(), "HOME="+profile)
	must(t, process.Start())
	t.Cleanup(func() { _ = process.Wait() }) // it was killed

	for range 900 {
		port, _ := os.ReadFile(filepath.Join(profile, "MarionetteActivePort"))
		if connection, err := net.Dial("tcp", "127.0.0.1:"+strings.TrimSpace(string(port))); err == nil {
			t.Cleanup(func() { _ = connection.Close() })
			f := firefox{t, bufio.NewReadWriter(bufio.NewReader(connection), bufio.NewWriter(connection))}
			f.receive() // its greeting
			f.call("NewSession", map[string]any{}, nil)
			return f
		}
		time.Sleep(100 * time.Millisecond)
	}
	t.Fatal("Firefox did not start")
	return firefox{}
}

func (f firefox) receive() []byte {
	var size int
	_, err := fmt.Fscanf(f, "%d:", &size)
	must(f.t, err)
	message := make([]byte, size)
	_, err = io.ReadFull(f, message)
	must(f.t, err)
	return message
}

// call stores the value of the command's reply in result, unless that is nil.
func (f firefox) call(command string, parameters map[string]any, result any) {
	f.t.Helper()
	message, err := json.Marshal([]any{0, 1, "WebDriver:" + command, parameters})
	must(f.t, err)
	fmt.Fprintf(f, "%d:%s", len(message), message)
	must(f.t, f.Flush())
	var failure *struct{ Message string }
	must(f.t, json.Unmarshal(f.receive(), &[]any{new(int), new(int), &failure, &struct{ Value any }{result}}))
	if failure != nil {
		f.t.Fatalf("%s %v: %s", command, parameters, failure.Message)
	}
}

func (f firefox) evaluate(expression string, result any) {
	f.t.Helper()
	f.call("ExecuteScript", map[string]any{"script": "return " + expression, "args": []int{}}, result)
}

func (f firefox) screenshot() (picture []byte) {
	f.call("TakeScreenshot", map[string]any{"full": false}, &picture)
	return picture
}

// until waits as long as Marionette lets a script run, which is 30 s.
func (f firefox) until(condition string) {
	f.t.Helper()
	f.evaluate(`new Promise(done => setInterval(() => (`+condition+`) && done(true), 100))`, nil)
}

func TestFirefoxPlaysAndDrawsTheLayer(t *testing.T) {
	s, f := servePage(t, film()), openFirefox(t)
	f.call("Navigate", map[string]any{"url": s.URL + link}, nil)
	f.evaluate(`document.querySelector("#start").click()`, nil)
	f.until(element + `.currentTime > 1 && document.querySelector("#subtitles").length === 2`)
	f.evaluate(`Object.entries({quality: 0, language: 1, subtitles: 0}).forEach(([id, value]) =>
		Object.assign(document.getElementById(id), {value}).dispatchEvent(new Event("change")))`, nil)
	f.evaluate(element+`.currentTime = 20`, nil)
	f.until(element + `.videoHeight === 180 && [...` + element + `.textTracks].some(t => t.activeCues?.[0]?.text === "De l’autre côté")`)
	f.evaluate(`(v => { v.pause(); v.textTracks[0].mode = "disabled"; v.currentTime = 30.2 })(`+element+`)`, nil)
	expectLayer(t, f, "in Firefox", 60)
	if name, _ := s.fetched.Load().(string); !strings.HasPrefix(name, "es-") {
		t.Errorf("the last sound that was fetched is %q", name)
	}
}
