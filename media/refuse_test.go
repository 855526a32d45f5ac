package media

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestOpenRefusesWhatIsNotMedia(t *testing.T) {
	t.Parallel()
	whole := generate(t, "whole.mp4", film)
	for path, cause := range map[string]string{
		beside(whole, "missing.mp4"):                                         "no such file|cannot find",
		filepath.Dir(whole):                                                  "folder",
		save(t, beside(whole, "empty.mp4"), nil):                             "empty",
		save(t, beside(whole, "text.mkv"), bytes.Repeat([]byte("no\n"), 99)): "not a video or audio file",
		save(t, beside(whole, "cut.mp4"), load(t, whole)[:2000]):             "cut short",
	} {
		_, err := Open(t.Context(), path)
		wantError(t, err, path, cause)
	}
}

func TestAFileCannotNameAnother(t *testing.T) {
	t.Parallel()
	private := generate(t, "private.ts", film)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { t.Errorf("%s was fetched", r.URL) }))
	defer server.Close()
	playlist := func(entry string) string {
		return "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:0\n#EXTINF:1,\n" + entry + "\n#EXT-X-ENDLIST\n"
	}
	folder := beside(private, "download")
	if err := errors.Join(os.Mkdir(folder, 0o700), os.Symlink(private, filepath.Join(folder, "private.ts")), os.Symlink("..", filepath.Join(folder, "up"))); err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"above.m3u8":   playlist("../private.ts"),
		"link.m3u8":    playlist("private.ts"),
		"through.m3u8": playlist("up/private.ts"),
		"remote.m3u8":  playlist(server.URL + "/a.ts"),
		"local.m3u8":   playlist(private),
		"script.mp4":   "ffconcat version 1.0\nfile private.ts\n",
		"manifest.mp4": `<MPD profiles="urn:mpeg:dash:profile:isoff-on-demand:2011" type="static"><Period><AdaptationSet mimeType="video/mp4">` +
			`<Representation id="1"><BaseURL>` + server.URL + `/a.mp4</BaseURL></Representation></AdaptationSet></Period></MPD>`,
	} {
		path := save(t, filepath.Join(folder, name), []byte(text))
		_, err := Open(t.Context(), path)
		wantError(t, err, path, "playlists")
	}
	_, err := Open(t.Context(), server.URL+"/a.mp4")
	wantError(t, err, server.URL+"/a.mp4", ".")
}

func TestLimits(t *testing.T) {
	t.Parallel()
	many := generate(t, "many.mka", "-f lavfi -i sine=d=0.01 -c pcm_u8"+strings.Repeat(" -map 0", 257))
	y4m := func(size string) []byte {
		return []byte("YUV4MPEG2 " + size + " F25:1 Cmono\nFRAME\n" + strings.Repeat("x", 40000))
	}
	for path, cause := range map[string]string{
		many: "limit of 256 streams",
		save(t, beside(many, "wide.y4m"), y4m("W20000 H2")):                          "over the limit",
		save(t, beside(many, "huge.y4m"), y4m("W16000 H16000")):                      "over the limit",
		save(t, beside(many, "channels.wav"), waveFile(65, 8000, make([]byte, 130))): "65 channels, over the limit",
		save(t, beside(many, "rate.wav"), waveFile(1, 1<<30, make([]byte, 130))):     "outside the limits",
	} {
		_, err := Open(t.Context(), path)
		wantError(t, err, path, cause)
	}
}

func TestRewriteRefusesBeforeTheWorkStarts(t *testing.T) {
	t.Parallel()
	source := kind{name: "film.mkv", args: film + sweep + "-i text.srt -c:a flac -attach text.srt -metadata:s:t mimetype=font/ttf"}.generate(t)
	f, before := open(t, source), load(t, source)
	for _, c := range []struct {
		name, cause string
		o           RewriteOptions
	}{
		{name: "a.mp4", cause: `attachment:0 .* cannot go into \.mp4`},
		{name: "a.webm", cause: `audio:0 \(flac\) cannot go into \.webm`},
		{name: "a.mp3", cause: `video:0 .* cannot go into \.mp3`},
		{name: "a.docx", cause: `cannot write the container "\.docx"`},
		{name: "a.mkv", cause: "CRF 52", o: RewriteOptions{CRF: new(52.0)}},
		{name: "a.mkv", cause: "unknown preset", o: RewriteOptions{Preset: "quick"}},
		{name: "a.mkv", cause: "takes no CRF", o: RewriteOptions{CRF: new(20.0), Lossless: true}},
	} {
		c.o.Video = map[string]func(Frame){"video:0": func(Frame) { t.Error("the work started") }}
		existing := save(t, beside(source, c.name), []byte("precious"))
		wantError(t, f.Rewrite(t.Context(), existing, c.o), source, c.cause)
		if string(load(t, existing)) != "precious" {
			t.Errorf("%s was overwritten", c.name)
		}
	}
	wantError(t, f.Rewrite(t.Context(), source, unchanged(f, "")), source, "the source itself")
	nowhere := beside(source, "no/folder.mkv")
	wantError(t, f.Rewrite(t.Context(), nowhere, unchanged(f, "")), nowhere, "no such file|cannot find")
	if !bytes.Equal(before, load(t, source)) {
		t.Error("the source changed")
	}
}

func TestWithoutFFmpeg(t *testing.T) {
	t.Setenv("PATH", "")
	path := save(t, filepath.Join(t.TempDir(), "film.mp4"), []byte("anything"))
	_, err := Open(t.Context(), path)
	wantError(t, err, path, "install it with")
	if !errors.Is(err, ErrNoFFmpeg) {
		t.Errorf("%v is not ErrNoFFmpeg", err)
	}
}

func TestOpenReaderGivesUpOnASilentWriter(t *testing.T) {
	t.Parallel()
	silent, writer := io.Pipe()
	defer func() { _ = writer.Close() }()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := OpenReader(ctx, "standard input", silent); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}
