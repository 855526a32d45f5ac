// Command bench measures the built commands beside plain ffmpeg, and the
// frame-level functions beside a plain copy. Run it through `make bench`.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/cyclemark/cyclemark/mark"
)

// bench is one run's settings and scratch folder.
type bench struct {
	seconds float64 // of video; sound is 15 times as long
	runs    int
	shrink  int
	film    string
	sound   string
	work    string
	key     mark.Key
}

func main() {
	var b bench
	flag.Float64Var(&b.seconds, "seconds", 20, "length of the video; the sound is 15 times as long")
	flag.IntVar(&b.runs, "runs", 3, "paired runs for each ratio; the median is printed")
	flag.IntVar(&b.shrink, "shrink", 1, "divide the pictures' sides by this, and the sizes of ledgers and uploads by its square, for a quick trial")
	flag.StringVar(&b.film, "film", "", "take the pictures from this `file`, in place of the sample with grain added")
	flag.StringVar(&b.sound, "sound", "samples/music.mp3", "take the sound from this `file`")
	parts := flag.String("parts", "ratios,frames,scaling,list,copies,titles,streams,workers,viewers,serving,screenshot,links,upload", "which parts to run")
	flag.Func("file-server", "be the plain server of this `folder`, as the part serving asks", serveFiles)
	flag.Parse()
	if err := b.run(strings.Split(*parts, ",")); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) run(parts []string) (err error) {
	if b.seconds <= 0 || b.runs < 1 || b.shrink < 1 {
		return errors.New("-seconds, -runs and -shrink must be positive")
	}
	if b.work, err = os.MkdirTemp("", "cyclemark-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.work) //nolint:errcheck // scratch files
	if b.key, err = mark.NewKey(); err != nil {
		return err
	}
	if err := b.key.Save(b.path("key")); err != nil {
		return err
	}
	fmt.Printf("%s/%s, %d cores, %s\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version())
	known := map[string]func() error{
		"ratios": b.ratios, "frames": b.frames, "scaling": b.scaling, "list": b.list,
		"copies": b.copies, "titles": b.titles, "screenshot": b.screenshot,
		"links": b.links, "upload": b.upload,
		"streams": b.streams, "workers": b.workers, "viewers": b.viewers, "serving": b.serving,
	}
	for _, name := range parts {
		part, ok := known[name]
		if !ok {
			return fmt.Errorf("no part is named %q", name)
		}
		if err := part(); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) path(name string) string { return filepath.Join(b.work, name) }

type size struct{ width, height int }

func (s size) String() string { return fmt.Sprintf("%dx%d", s.width, s.height) }

// sizes returns 1080p and 4K.
func (b *bench) sizes() []size {
	return []size{{1920 / b.shrink &^ 1, 1080 / b.shrink &^ 1}, {3840 / b.shrink &^ 1, 2160 / b.shrink &^ 1}}
}
