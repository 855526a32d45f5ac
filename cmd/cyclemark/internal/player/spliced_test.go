//go:build browser

package player

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/browsertest"
	"github.com/cyclemark/cyclemark/ledger"
)

// spliced streams 7 s to one viewer, and saves all that their link lists.
func spliced(t *testing.T) (folder string) {
	folder = t.TempDir()
	samples, err := filepath.Abs("../../../../samples")
	must(t, err)
	must(t, ffmpeg(folder, "-i "+samples+"/landscape.mp4 -i "+samples+"/music.mp3 -map 0:v -map 1 -t 7 -vf fps=24,scale=256:144 -preset ultrafast master.mp4"))
	l, err := ledger.Init(t.Context(), t.TempDir(), ledger.InitOptions{})
	must(t, err)
	defer l.Close() //nolint:errcheck // it is only scratch
	copies, err := l.Issue(t.Context(), filepath.Join(folder, "master.mp4"), []ledger.Person{{Name: "Zoë"}}, ledger.IssueOptions{Stream: true, Preset: "veryfast"})
	must(t, err)
	listed := regexp.MustCompile(`[\w-]+\.(m3u8|mp4|m4s)`)
	for names := []string{"index.m3u8"}; len(names) > 0; names = names[1:] {
		reply := httptest.NewRecorder()
		must(t, l.ServeLink(reply, httptest.NewRequest(http.MethodGet, "/", nil), path.Base(copies[0].Link), names[0]))
		if must(t, os.WriteFile(filepath.Join(folder, names[0]), reply.Body.Bytes(), 0o600)); path.Ext(names[0]) == ".m3u8" {
			names = append(names, listed.FindAllString(reply.Body.String(), -1)...)
		}
	}
	return folder
}

func TestChromiumAndFirefoxPlayASplicedStream(t *testing.T) {
	s := serve(t, spliced(t), func(w http.ResponseWriter) { WritePage(w, Page{Title: "A film", Link: link, Streamed: true}) })
	const (
		start = `document.querySelector("#start").click()`
		ended = element + `.ended`
		// It played as one range, with no gap at a switch. A busy machine may drop frames, but counts them.
		whole = `(v => !v.error && v.buffered.length === 1 && Math.abs(v.duration - 7) < 0.1 && v.getVideoPlaybackQuality().totalVideoFrames >= 160)(` + element + `)`
	)
	w := browsertest.Open(t)
	w.Go(s.URL + link)
	w.Press("Start")
	if w.Until(ended); !browsertest.Value[bool](w, whole) {
		t.Error("Chromium did not play it whole")
	}
	f, played := openFirefox(t), false
	f.call("Navigate", map[string]any{"url": s.URL + link}, nil)
	f.evaluate(start, nil)
	f.until(ended)
	if f.evaluate(whole, &played); !played {
		t.Error("Firefox did not play it whole")
	}
}
