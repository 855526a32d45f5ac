package web

import (
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/ledger"
)

// A large segment goes by sendfile(2). An answer in several ranges is always copied, and is the oracle.
func TestLargeSegmentsAreSentAsTheyAreRead(t *testing.T) {
	t.Parallel()
	s, master := start(t, setup{noWorker: true}), filepath.Join(t.TempDir(), "film.mp4")
	must(t, exec.Command("ffmpeg", append(strings.Fields("-t 2 -i "+samples+"landscape.mp4 -an -preset ultrafast -crf 10"), master)...).Run())
	copies, err := s.ledger.Issue(t.Context(), master, []ledger.Person{{Name: "Ann"}, {Name: "Bo"}, {Name: "Cy"}},
		ledger.IssueOptions{Stream: true, Preset: "ultrafast", CRF: new(4.0)})
	must(t, err)
	check := func() {
		for _, c := range copies {
			segment := c.Link + "/video-0.m4s"
			ranges := s.ask("GET", segment, nil, "Range: bytes=0-9,10-").want(http.StatusPartialContent)
			_, parameters, _ := mime.ParseMediaType(ranges.Header.Get("Content-Type"))
			parts := multipart.NewReader(strings.NewReader(ranges.text), parameters["boundary"])
			var want strings.Builder
			for part, err := parts.NextPart(); err == nil; part, err = parts.NextPart() {
				_, _ = io.Copy(&want, part)
			}
			size := want.Len()
			if got := s.ask("GET", segment, nil).want(http.StatusOK).text; size <= mostAtOnce || got != want.String() {
				t.Fatalf("%d bytes were sent, and %d read; they must be the same, and many", len(got), size)
			}
			for _, r := range [][2]int{{7, 100_000}, {100_000, size - 1}, {size - 9, size - 1}, {5000, 5000}} {
				if s.ask("GET", segment, nil, fmt.Sprintf("Range: bytes=%d-%d", r[0], r[1])).text != want.String()[r[0]:r[1]+1] {
					t.Errorf("the range %v differs", r)
				}
			}
		}
	}
	check()

	// Other bytes under a variant's name could have another viewer blamed.
	variants, _ := filepath.Glob(filepath.Join(s.ledger.Folder(), "streams", "*", "video-*"))
	if len(variants) != 4 {
		t.Fatalf("the variants are %v", variants)
	}
	for _, path := range variants {
		must(t, os.Remove(path))
		must(t, os.WriteFile(path, make([]byte, 4*mostAtOnce), 0o600))
	}
	check()
}
