package work

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

func zipped(t *testing.T, prefix string, files map[string]string) string {
	t.Helper()
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for name, content := range files {
		entry, err := w.Create(prefix + name)
		if err != nil {
			t.Fatal(err)
		}
		_, _ = entry.Write([]byte(content))
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.String()
}

func TestPiecesOfALeak(t *testing.T) {
	made, segments, nested := t.TempDir(), map[string]string{}, map[string]string{"rip/notes.nfo": "hello"}
	if out, err := exec.CommandContext(t.Context(), "ffmpeg", "-i", "../../../samples/speech.wav", "-t", "3", "-f", "hls", "-hls_time", "1",
		"-hls_segment_type", "fmp4", filepath.Join(made, "s.m3u8")).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	entries, _ := os.ReadDir(made)
	for _, entry := range entries {
		if content, _ := os.ReadFile(filepath.Join(made, entry.Name())); entry.Name() != "s.m3u8" {
			segments[entry.Name()], nested["rip/"+entry.Name()] = string(content), string(content)
		}
	}
	speech, _ := os.ReadFile("../../../samples/speech.wav")
	whole := zipped(t, "", segments)
	for name, c := range map[string]struct {
		files map[string]string
		want  string
	}{
		"loose segments":   {segments, "[upload] <nil>"},
		"a folder":         {nested, "[rip] <nil>"},
		"a zip":            {map[string]string{"a.zip": zipped(t, "", nested), "b.png": "x"}, "[a.zip/rip b.png] <nil>"},
		"a zip of Windows": {map[string]string{"leak": zipped(t, `rip\`, segments)}, "[leak/rip] <nil>"},
		"an odd ending":    {map[string]string{"a.bin": string(speech), "b.nfo": "x"}, "[a.bin] <nil>"},
		"one odd file":     {map[string]string{"b.nfo": "x"}, "[b.nfo] <nil>"},
		"no media":         {map[string]string{"a.zip": zipped(t, "", map[string]string{"b.txt": "x"})}, "[] the upload holds no video, sound or picture"},
		"half a zip":       {map[string]string{"a.zip": whole[:len(whole)/2]}, "[] a.zip: it is no zip, or was cut short"},
		"a way out":        {map[string]string{"a.zip": zipped(t, "../", map[string]string{"b.mp4": "x"})}, `[] a.zip: "../b.mp4" in it: its name leads out of the zip`},
	} {
		scratch := t.TempDir()
		folder := filepath.Join(scratch, "upload")
		var uploads []store.Upload
		for name, content := range c.files {
			path := filepath.Join(folder, name)
			if uploads = append(uploads, store.Upload{Name: name}); os.MkdirAll(filepath.Dir(path), 0o700) != nil || os.WriteFile(path, []byte(content), 0o600) != nil {
				t.Fatal("cannot write", path)
			}
		}
		pieces, err := piecesOfLeak(t.Context(), folder, uploads)
		got := filepath.ToSlash(plain(plain(fmt.Sprintf("%v %v", pieces, err), folder), scratch))
		if strings.ReplaceAll(got, "upload/", "") != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}
