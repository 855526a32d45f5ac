package sync

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// The sample runs at 30 frames a second for 8 seconds.
const sampleFilm = "../samples/landscape.mp4"

// filmFixture marks and reads films with one key.
type filmFixture struct {
	key    mark.Key
	scheme *verdict.Scheme
}

func newFilmFixture(t *testing.T) filmFixture {
	key := mark.KeyFromSecret([32]byte{7})
	scheme, err := verdict.NewScheme(key, "")
	if err != nil {
		t.Fatal(err)
	}
	return filmFixture{key, scheme}
}

func (s filmFixture) embedder(t *testing.T, hex string, p media.Picture, hold int) *video.Embedder {
	payload, err := mark.ParseHex(hex)
	if err != nil {
		t.Fatal(err)
	}
	sequence, err := s.scheme.Format().Sequence(payload)
	if err != nil {
		t.Fatal(err)
	}
	still := format.NewStill(s.key, payload)
	e, err := video.NewEmbedder(s.key, sequence.At, p, video.Options{Hold: hold, Still: &still})
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func openFilm(t *testing.T, path string) (*media.File, media.Stream) {
	f, err := media.Open(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = f.Close() })
	return f, f.Streams[0]
}

func (s filmFixture) copyFor(t *testing.T, hex string, hold int) string {
	f, stream := openFilm(t, sampleFilm)
	out, crf := filepath.Join(t.TempDir(), "copy.mp4"), 16.0
	marks := map[string]func(media.Frame){stream.Name: s.embedder(t, hex, stream.Picture, hold).Mark}
	if err := f.Rewrite(t.Context(), out, media.RewriteOptions{Video: marks, CRF: &crf, Preset: "ultrafast"}); err != nil {
		t.Fatal(err)
	}
	return out
}

// aid is what a reader is given beside the key.
type aid int

const (
	noAid aid = iota
	aList
	aListAndTheOriginal
)

// readWith returns the finds of a leak that is read with an aid.
func (s filmFixture) readWith(t *testing.T, a aid, leak string, hex ...string) []Find {
	if a == noAid {
		return s.read(t, leak, Options{All: true})
	}
	listed, referenced, _ := s.listed(t, leak, a == aListAndTheOriginal, hex...)
	return append(listed, referenced...)
}

// leak runs the inputs through a filter graph and x264, and reads all of it.
func (s filmFixture) leak(t *testing.T, graph string, inputs ...string) []Find {
	return s.read(t, edited(t, graph, inputs...), Options{All: true})
}

func edited(t *testing.T, graph string, inputs ...string) string {
	args, out := []string{"-v", "error"}, filepath.Join(t.TempDir(), "leak.mp4")
	for _, in := range inputs {
		args = append(args, "-i", in)
	}
	args = append(args, "-lavfi", graph+",crop=floor(iw/2)*2:floor(ih/2)*2", "-an", "-fps_mode", "vfr", "-preset", "veryfast", "-crf", "21", out)
	if said, err := exec.CommandContext(t.Context(), "ffmpeg", args...).CombinedOutput(); err != nil {
		t.Fatalf("ffmpeg %v: %v: %s", args, err, said)
	}
	return out
}

func (s filmFixture) read(t *testing.T, path string, o Options) []Find {
	f, stream := openFilm(t, path)
	search := must(NewVideo((*Scheme)(s.scheme), stream.Picture, o))
	if err := f.Read(t.Context(), media.ReadOptions{Video: map[string]func(media.Frame) bool{stream.Name: search.searcher.Add}}); err != nil {
		t.Fatal(err)
	}
	return search.Finish()
}

// listed reads all of a leak against a list that has the payloads. It returns what the
// list found, without the original and with it, and what was found blind.
func (s filmFixture) listed(t *testing.T, leak string, withOriginal bool, hex ...string) (listed, referenced, blind []Find) {
	var payloads []mark.Payload
	for n := range 100 {
		hex = append(hex, fmt.Sprint(1000+n))
	}
	for _, h := range hex {
		payloads = append(payloads, must(mark.ParseHex(h)))
	}
	list := must(NewList((*Scheme)(s.scheme), payloads, 0.5))
	o := Options{All: true, Share: 0.25, Tally: list.NewTally()}
	if withOriginal {
		original, _ := openFilm(t, sampleFilm)
		file, stream := openFilm(t, leak)
		must(Reference{Original: original, Scheme: (*Scheme)(s.scheme), Options: o}.Read(t.Context(), file, stream))
	} else {
		blind = s.read(t, leak, o)
	}
	list.Verdict(true)
	listed, referenced = o.Tally.Finds()
	return listed, referenced, blind
}

func frames(first, count int) string {
	return fmt.Sprintf("trim=start_frame=%d:end_frame=%d,setpts=PTS-STARTPTS", first, first+count)
}

// expectStretch checks a find's payload, and its times to within slack seconds.
func expectStretch(t *testing.T, f Find, hex string, start, end, sourceStart, slack float64) {
	t.Helper()
	place := f.SourceStart - (f.Start-start)*pace(f.Edit)
	if f.Edit.Reversed {
		place = f.SourceStart + (f.Start-start)*pace(f.Edit)
	}
	if !strings.HasSuffix(f.Payload.String(), hex) || f.PlaceUnknown || f.LogFalseAlarm > math.Log(1e-9) ||
		math.Abs(f.Start-start) > 0.25 || math.Abs(f.End-end) > 0.25 || math.Abs(place-sourceStart) > slack {
		t.Errorf("got %+v, want %s from %.2f to %.2f s, at %.3f s of the source", f, hex, start, end, sourceStart)
	}
}

func expectCount(t *testing.T, finds []Find, count int) {
	t.Helper()
	if len(finds) != count {
		t.Fatalf("got %d stretches, want %d: %+v", len(finds), count, finds)
	}
}

func TestVideoEditsAreReadAndNamed(t *testing.T) {
	s := newFilmFixture(t)
	copies := map[int]string{1: s.copyFor(t, "a1", 1), 4: s.copyFor(t, "a1", 4)}
	// x264 leaves too little of the mark in 16 frames to read them blind, and too little of
	// its label in a short crop to tell the speed.
	aids := map[string]aid{"null": aList, "crop=iw*.7:ih*.7,hflip,setpts=PTS/1.25,fps=30": aListAndTheOriginal}
	for _, c := range []struct {
		hold, frames int
		edit         string
		seconds      float64
		want         string
	}{
		{1, 16, "null", 16.0 / 30, ""},
		{1, 200, "scale=400:-2", 200.0 / 30, ""},
		{1, 60, "crop=iw*.7:ih*.7,hflip,setpts=PTS/1.25,fps=30", 1.6, "mirrored, cropped to 70%, played at 1.2"},
		{1, 60, "transpose=1", 2, "turned 90° clockwise"},
		{1, 60, "rotate=-7*PI/180", 2, "turned 7° anticlockwise"},
		{1, 60, "scale=480:360,setsar=1", 2, "squeezed to 75% of its width"},
		{1, 60, "pad=720:720:30:200", 2, "shrunk to 50% inside a border"},
		{1, 90, "fps=24", 3, "converted to 24 frames a second"},
		{1, 90, "fps=10:round=up", 3, "converted to 10 frames a second"},
		{1, 90, "framerate=50", 3, "converted to 50 frames a second"},
		{1, 60, "setpts=PTS*2,fps=30", 4, "played at 0.5 times"},
		{1, 90, "setpts=PTS/2,fps=30", 1.5, "played at 2 times"},
		{1, 90, `select=not(eq(n\,20)+eq(n\,31)+eq(n\,70)),setpts=N/30/TB`, 2.9, "3 frames lost"},
		{1, 60, "scale=720:480,telecine,yadif=1", 2, "converted to 75 frames a second"},
		{4, 120, "copy", 4, ""},
		{4, 150, "crop=iw*.8:ih*.8:0:0,fps=25", 5, "cropped to 80%, converted to 25 frames a second"},
	} {
		t.Run(c.edit, func(t *testing.T) {
			t.Parallel()
			const first = 37
			finds := s.readWith(t, aids[c.edit], edited(t, frames(first, c.frames)+","+c.edit, copies[c.hold]), "a1")
			expectCount(t, finds, 1)
			slack := 1.5 / 30
			if c.want == "" {
				slack = 1e-3
			}
			expectStretch(t, finds[0], "a1", 0, c.seconds, first/30.0, slack)
			if got := finds[0].Edit.String(); !strings.Contains(got, c.want) || c.want == "" && got != "" {
				t.Errorf("described as %q, want %q", got, c.want)
			}
		})
	}
}

func TestVideoRandomEditsAreRead(t *testing.T) {
	s, r := newFilmFixture(t), rand.New(rand.NewPCG(5, 5))
	marked := s.copyFor(t, "b2", 1)
	between := func(low, high float64) float64 { return low + (high-low)*r.Float64() }
	for range 10 {
		crop, angle, speed, mirrored := between(0.6, 1), between(-15, 15), math.Exp2(between(-1, 1)), r.IntN(2) == 1
		size := between(0.7, 1.3)
		edit := fmt.Sprintf("rotate=%.3f*PI/180,crop=iw*%.3f:ih*%[2]f:(iw-ow)*%.2f:(ih-oh)*%.2f,scale=iw*%.3f:ih*%.3f,setsar=1,%s,setpts=PTS/%.3f,fps=30",
			angle, crop, r.Float64(), r.Float64(), size*between(0.85, 1.15), size, map[bool]string{true: "hflip", false: "null"}[mirrored], speed)
		t.Run(edit, func(t *testing.T) {
			t.Parallel()
			needs := noAid
			if speed > 1.4 && size < 0.9 { // few frames are left, and few pixels
				needs = aListAndTheOriginal
			}
			finds := s.readWith(t, needs, edited(t, frames(50, 90)+","+edit, marked), "b2")
			expectCount(t, finds, 1)
			expectStretch(t, finds[0], "b2", 0, 3/speed, 50.0/30, 0.07)
			if e := finds[0].Edit; e.Mirrored != mirrored || math.Abs(e.Turn-angle) > 0.6 || math.Abs(pace(e)/speed-1) > 0.03 {
				t.Errorf("described as %q", e)
			}
		})
	}
}

func TestVideoSplices(t *testing.T) {
	s := newFilmFixture(t)
	a, b := s.copyFor(t, "a1", 1), s.copyFor(t, "b2", 1)
	t.Run("reordered, with another copy and a new geometry", func(t *testing.T) {
		t.Parallel()
		finds := s.leak(t, fmt.Sprintf("[0]%s[p];[1]%s[q];[2]%s[r];[3]%s,crop=480:270:20:60,scale=640:360,hflip[s];[4]%s[t];[p][q][r][s][t]concat=5",
			frames(150, 45), frames(10, 45), frames(55, 45), frames(100, 60), frames(0, 45)), a, a, b, a, sampleFilm)
		expectCount(t, finds, 4)
		expectStretch(t, finds[0], "a1", 0, 1.5, 5, 0.01)
		expectStretch(t, finds[1], "a1", 1.5, 3, 10.0/30, 0.01)
		expectStretch(t, finds[2], "b2", 3, 4.5, 55.0/30, 0.01)
		expectStretch(t, finds[3], "a1", 4.5, 6.5, 100.0/30, 0.01)
	})
	for name, graph := range map[string]string{
		"averaged":    "blend=all_mode=average",
		"interleaved": `[0]select=mod(n\,2)[a];[1]select=not(mod(n\,2))[b];[a][b]interleave`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			listed, _, blind := s.listed(t, edited(t, graph+","+frames(0, 90), a, b), false, "a1", "b2")
			named := map[string]bool{}
			for _, f := range append(listed, blind...) {
				named[strings.TrimLeft(f.Payload.String(), "0")] = true
			}
			if len(named) != 2 || !named["a1"] || !named["b2"] {
				t.Errorf("named %v", named)
			}
		})
	}
	t.Run("frozen", func(t *testing.T) {
		t.Parallel()
		expectCount(t, s.leak(t, frames(9, 1)+",loop=89:1,setpts=N/30/TB", a), 0)
	})
	t.Run("looped", func(t *testing.T) {
		t.Parallel()
		expectCount(t, s.leak(t, frames(9, 6)+",loop=20:6,setpts=N/30/TB", a), 0)
	})
}
