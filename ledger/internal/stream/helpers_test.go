package stream

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/mark"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(err error) { must(0, err) }

func testKey() mark.Key { return mark.KeyFromSecret([32]byte{7}) }

// run runs a program, whose arguments are split at spaces, and returns what it printed.
func run(program, format string, values ...any) []byte {
	var complaints bytes.Buffer
	cmd := exec.Command(program, strings.Fields("-v error "+fmt.Sprintf(format, values...))...)
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil || complaints.Len() > 0 {
		panic(fmt.Sprintf("%v: %v\n%s", cmd, err, &complaints))
	}
	return out
}

func ffmpeg(format string, values ...any) []byte { return run("ffmpeg", "-y "+format, values...) }

// folder is a Source that keeps each piece in a folder of its own.
type folder string

func (f folder) path(piece int, file string) string {
	return filepath.Join(string(f), fmt.Sprint(piece), file)
}

func (f folder) Manifest(_ context.Context, piece int) ([]byte, error) {
	return os.ReadFile(f.path(piece, "manifest"))
}

func (f folder) ReadAt(_ context.Context, piece int, file string, p []byte, off int64) error {
	handle, err := os.Open(f.path(piece, file))
	if err != nil {
		return err
	}
	defer handle.Close() //nolint:errcheck // it was only read
	_, err = handle.ReadAt(p, off)
	return err
}

func (f folder) Size(_ context.Context, piece int, file string) (int64, error) {
	info, err := os.Stat(f.path(piece, file))
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

// streamed is a title whose pieces are all made.
type streamed struct {
	Plan
	*Title
	folder
	master   string
	warnings []string
	marked   bool
}

// newStream plans and encodes a master. change may alter the plan.
func newStream(dir, master string, s Settings, change ...func(*Plan)) *streamed {
	st := &streamed{folder: folder(dir), master: master}
	var err error
	st.Plan, st.warnings, err = NewPlan(context.Background(), master, s)
	check(err)
	for i := range st.plan.Payloads {
		st.plan.Payloads[i] = must(mark.ParseHex(fmt.Sprintf("%x", 0xa0+i))) // so that a failure repeats
	}
	for _, change := range change {
		change(&st.Plan)
	}
	st.Plan = must(ParsePlan(st.Bytes()))
	for piece := range st.Pieces() {
		st.encode(piece)
	}
	return st.open()
}

func (s *streamed) encode(piece int) Piece {
	check(os.MkdirAll(s.path(piece, ""), 0o777))
	made := must(s.Encode(context.Background(), testKey(), s.master, piece, s.path(piece, ""), nil))
	check(os.WriteFile(s.path(piece, "manifest"), made.Manifest, 0o666))
	s.warnings, s.marked = append(s.warnings, made.Warnings...), s.marked || made.Marked
	return made
}

func (s *streamed) open(extra ...Subtitle) *streamed {
	s.Title = must(Open(context.Background(), s.Plan, testKey(), s.folder, extra))
	return s
}

func (s *streamed) get(viewer uint64, name string) []byte {
	content := must(s.Get(context.Background(), viewer, name))
	defer content.Close() //nolint:errcheck // it never fails
	return must(io.ReadAll(content))
}

func (s *streamed) has(name string) bool {
	_, err := s.Get(context.Background(), 1, name)
	return err != fs.ErrNotExist //nolint:errorlint // it is promised unwrapped
}

var listedName = regexp.MustCompile(`(?m)^[^#\n].*$|URI="(.*?)"`)

// listed returns the names in a playlist.
func (s *streamed) listed(playlist string) (names []string) {
	for _, match := range listedName.FindAllStringSubmatch(string(s.get(1, playlist)), -1) {
		names = append(names, max(match[1], strings.TrimPrefix(match[0], "URI=")))
	}
	return names
}

// rip saves a viewer's segments of a rendition as one file, or else what they get under a name.
func (s *streamed) rip(viewer uint64, name string) string {
	var data []byte
	if s.has(name + ".m3u8") {
		for _, part := range s.listed(name + ".m3u8") {
			data = append(data, s.get(viewer, part)...)
		}
		name += ".mp4"
	} else {
		data = s.get(viewer, name)
	}
	path := filepath.Join(must(os.MkdirTemp(string(s.folder), "rip")), name)
	check(os.WriteFile(path, data, 0o666))
	return path
}

// observe reads a leak, against the master unless that is "".
func (p Plan) observe(leak, master string) *Observer {
	o := must(p.NewObserver(testKey()))
	must(extract.File(context.Background(), leak, testKey(), extract.Options{All: true, Candidates: p.Payloads(), Reference: master, Observe: o.Observe, Recognise: o.Recognise}))
	return o
}

// audience returns the viewers from 1 to a number.
func audience(count int) []uint64 {
	viewers := make([]uint64, count)
	for i := range viewers {
		viewers[i] = uint64(i + 1)
	}
	return viewers
}

// names fails unless exactly these of 1,000 viewers are named.
func names(t *testing.T, o *Observer, want ...uint64) {
	t.Helper()
	var named []uint64
	var own []float64
	for i, evidence := range o.Weigh(audience(1000)) {
		if evidence >= Threshold(1000, 1) {
			named = append(named, uint64(i+1))
		}
		if slices.Contains(want, uint64(i+1)) {
			own = append(own, evidence)
		}
	}
	if t.Logf("%v have %.1f nats", want, own); !slices.Equal(named, want) {
		t.Errorf("%v are named", named)
	}
}
