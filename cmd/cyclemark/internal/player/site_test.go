//go:build browser

package player

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
)

const link = "/w/0123456789abcdef"

// media is a folder with a ladder, its subtitles and pictures, and some plain files.
var media string

func TestMain(m *testing.M) {
	var err error
	if media, err = os.MkdirTemp("", "cyclemark-player-"); err == nil {
		err = makeMedia()
	}
	code := 1
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
	} else {
		code = m.Run()
	}
	_ = os.RemoveAll(media)
	os.Exit(code)
}

func ffmpeg(folder, arguments string) error {
	command := exec.Command("ffmpeg", strings.Fields("-v error -y "+arguments)...)
	command.Dir = folder
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("ffmpeg %s: %w: %s", arguments, err, output)
	}
	return nil
}

// hls has ffmpeg's options for one media playlist of a name.
func hls(name string) string {
	return fmt.Sprintf(" -f hls -hls_time 4 -hls_playlist_type vod -hls_segment_type fmp4 -hls_fmp4_init_filename %[1]s.mp4 -hls_segment_filename %[1]s-%%d.m4s %[1]s.m3u8", name)
}

// makeMedia makes 40 s. Its left quarter is black, the next a flat grey, and the rest noise.
func makeMedia() error {
	const picture = "-f lavfi -i color=0x808080:640x360:24:d=0.04,noise=c0s=60,gblur=1.2,drawbox=0:0:160:360:black:fill,drawbox=160:0:160:360:0x808080:fill,loop=959:1"
	const x264 = " -c:v libx264 -preset ultrafast -crf 16 -g 48 -pix_fmt yuv420p"
	for _, arguments := range []string{
		picture + x264 + hls("high") + " -s 320x180" + x264 + hls("low") + " -frames:v 1 poster.jpg -frames:v 1 -s 160x90 sheet.jpg",
		"-f lavfi -i sine=440:d=40:r=16000 -b:a 16k" + hls("en"), "-f lavfi -i sine=660:d=40:r=16000 -b:a 16k" + hls("es"),
		"-f lavfi -i testsrc=64x36:d=1 -f lavfi -i sine=d=1 -c:v prores -c:a pcm_s16le prores.mov",
		"-f lavfi -i sine=d=1 song.wav",
	} {
		if err := ffmpeg(media, arguments); err != nil {
			return err
		}
	}
	for name, text := range map[string]string{
		"index.m3u8": `#EXTM3U
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="English",LANGUAGE="en",DEFAULT=YES,URI="en.m3u8"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="Español",LANGUAGE="es",URI="es.m3u8"
#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="s",NAME="Français",LANGUAGE="fr",URI="fr.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=400000,RESOLUTION=640x360,CODECS="avc1.42c01e,mp4a.40.2",AUDIO="a",SUBTITLES="s"
high.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=100000,RESOLUTION=320x180,CODECS="avc1.42c00d,mp4a.40.2",AUDIO="a",SUBTITLES="s"
low.m3u8
`,
		"fr.m3u8":        "#EXTM3U\n#EXT-X-TARGETDURATION:40\n#EXTINF:40,\nfr.vtt\n#EXT-X-ENDLIST\n",
		"fr.vtt":         "WEBVTT\n\n00:00.000 --> 00:40.000\nDe l’autre côté\n",
		"thumbnails.vtt": "WEBVTT\n\n00:00.000 --> 00:40.000\nsheet.jpg#xywh=0,0,160,90\n",
		"noise.mp4":      strings.Repeat("this is no film ", 100),
	} {
		if err := os.WriteFile(filepath.Join(media, name), []byte(text), 0o600); err != nil {
			return err
		}
	}
	return nil
}

// site serves one page at link, and a folder beneath every link.
type site struct {
	URL string
	// status is that of the link and all beneath it, and segments that of its segments alone.
	status, segments atomic.Int32
	fetched          atomic.Value // the name of the last segment of sound
}

// hungUp stands for a server that cannot be reached.
const hungUp = -1

func serve(t testing.TB, folder string, page func(http.ResponseWriter)) *site {
	s, mux := &site{}, http.NewServeMux()
	mux.Handle("GET /player/{name}", Static())
	refuses := func(w http.ResponseWriter, status int32) bool {
		switch status {
		case 0:
			return false
		case hungUp:
			panic(http.ErrAbortHandler)
		case http.StatusUnauthorized:
			WriteVerify(w, Verify{Link: link, Address: "zoe@example.org"})
		case http.StatusServiceUnavailable:
			WriteMessage(w, int(status), Message{Reason: NotReady})
		default:
			WriteMessage(w, int(status), Message{Reason: Revoked})
		}
		return true
	}
	mux.HandleFunc("GET /w/{token}", func(w http.ResponseWriter, _ *http.Request) {
		if !refuses(w, s.status.Load()) {
			page(w)
		}
	})
	mux.HandleFunc("GET /w/{token}/{name}", func(w http.ResponseWriter, r *http.Request) {
		name := r.PathValue("name")
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("Access-Control-Allow-Origin", "*")
		switch {
		case refuses(w, s.status.Load()), strings.HasSuffix(name, ".m4s") && refuses(w, s.segments.Load()):
		case name == "layer.json":
			at, _ := strconv.ParseFloat(r.FormValue("at"), 64)
			first, signs := int(2*at), [][]byte{}
			for h := range 30 {
				signs = append(signs, signsOf(t, first+h)[:])
			}
			_ = json.NewEncoder(w).Encode(map[string]any{"seconds": 0.5, "first": first, "signs": signs})
		default:
			if strings.HasPrefix(name, "e") && strings.HasSuffix(name, ".m4s") {
				s.fetched.Store(name)
			}
			http.ServeFile(w, r, filepath.Join(folder, name))
		}
	})
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	s.URL = server.URL
	return s
}

// signsOf returns those of the still layer in the format's test vectors.
func signsOf(t testing.TB, halfSecond int) *format.StillSigns {
	key, err := mark.ParseKey([]byte("cyclemark-key-1: 00010203 04050607 08090a0b 0c0d0e0f 10111213 14151617 18191a1b 1c1d1e1f 705eef86"))
	if err != nil {
		t.Error(err)
	}
	payload, _ := mark.ParseHex("00000000c0ffee42")
	signs := new(format.StillSigns)
	format.NewStill(key, payload).Signs(signs, halfSecond)
	return signs
}

func film() Page {
	return Page{
		Title: "The Long Way North", Viewer: "Zoë Åkesson", Link: link, Streamed: true, Download: "film.mp4",
		Poster: link + "/poster.jpg", Thumbnails: link + "/thumbnails.vtt", Layer: link + "/layer.json",
		Sender:  Sender{Name: "Northlight Pictures", Logo: "/player/icon.svg"},
		Expires: time.Date(2031, 3, 1, 18, 0, 0, 0, time.UTC), Length: 40 * time.Second, Next: "/w/next", Collection: "/w/all",
	}
}

func servePage(t testing.TB, p Page) *site {
	return serve(t, media, func(w http.ResponseWriter) { WritePage(w, p) })
}
