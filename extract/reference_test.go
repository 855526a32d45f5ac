package extract_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/mark"
)

// archive makes originals, copies and leaks in a temporary folder.
type archive struct {
	t   *testing.T
	key mark.Key
}

func newArchive(t *testing.T) archive { return archive{t, mark.KeyFromSecret([32]byte{8})} }

// convert runs ffmpeg on a file, and returns the path of the result.
func (a archive) convert(in, args, name string) string {
	a.t.Helper()
	out := filepath.Join(a.t.TempDir(), name)
	words := slices.Concat([]string{"-v", "error", "-i", in}, strings.Fields(args), []string{"-threads", "1", out})
	if said, err := exec.Command("ffmpeg", words...).CombinedOutput(); err != nil {
		a.t.Fatalf("ffmpeg %v: %v\n%s", words, err, said)
	}
	return out
}

// film returns four seconds of a small picture.
func (a archive) film() string {
	return a.convert("../samples/landscape.mp4", "-an -t 4 -vf scale=384:216 -preset ultrafast -crf 14", "film.mp4")
}

func (a archive) edit(in, filters string) string {
	return a.convert(in, "-vf "+filters+",setpts=PTS-STARTPTS -fps_mode vfr -preset ultrafast -crf 18", "leak.mp4")
}

func (a archive) copyFor(original, hex string, hold int) string {
	out, crf := filepath.Join(a.t.TempDir(), "copy"+filepath.Ext(original)), 12.0
	o := embed.Options{Hold: hold, NoVerify: true}
	if filepath.Ext(original) == ".mp4" {
		o.CRF, o.Preset = &crf, "ultrafast"
	}
	must(embed.File(a.t.Context(), original, out, a.key, must(mark.ParseHex(hex)), o))
	return out
}

// attack cuts a file and attacks it with wmlab, and returns the path of the result.
func (a archive) attack(in, steps string, start, length float64) string {
	a.t.Helper()
	wmlab := exec.CommandContext(a.t.Context(), "go", "run", "../cmd/wmlab", "attack",
		"--start", fmt.Sprint(start), "--length", fmt.Sprint(length), steps, in, filepath.Join(a.t.TempDir(), "leak"))
	wmlab.Stderr = a.t.Output()
	return strings.TrimSpace(string(must(wmlab.Output())))
}

func (a archive) read(leak, original string) extract.Result {
	return must(extract.File(a.t.Context(), leak, a.key, extract.Options{Reference: original}))
}

// expectRescue checks that it took the original to find a leak's one mark, and
// that the leak begins at the given second of the source.
func expectRescue(t *testing.T, r extract.Result, hex string, start float64) {
	t.Helper()
	if len(r.Marks) != 1 || len(r.Warnings) > 0 {
		t.Fatalf("got %+v, want one mark and no warning", r)
	}
	if m := r.Marks[0]; m.Payload != must(mark.ParseHex(hex)) || !m.Referenced || m.FalseAlarm() > 1e-9 || math.Abs(m.SourceStart-m.Start-start) > 0.07 {
		t.Errorf("got %+v, want %s from %g s of the source, by the original", m, hex, start)
	}
}

func warns(r extract.Result, text string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, text) })
}

func TestReferenceRescuesAFilmedScreen(t *testing.T) {
	a := newArchive(t)
	film := a.film()
	expectRescue(t, a.read(a.attack(a.copyFor(film, "a1", 2), "camera", 1.5, 2), film), "a1", 1.5)
}

func TestReferenceRescuesARecordedLoudspeaker(t *testing.T) {
	a := newArchive(t)
	music := a.convert("../samples/music.mp3", "-ac 1", "music.wav")
	leak := a.attack(a.copyFor(music, "a1", 1), "air:0.6+aac:96", 9.3, 5)
	expectRescue(t, a.read(leak, music), "a1", 9.3)
}

func TestReferenceIsNeverASourceOfThePayload(t *testing.T) {
	a := newArchive(t)
	film, speech := a.convert(a.film(), "-t 1.5 -c copy", "film.mp4"), a.convert("../samples/speech.wav", "-t 6", "speech.wav")
	filmCopy, speechCopy := a.copyFor(film, "b2", 1), a.copyFor(speech, "b2", 1)
	for name, c := range map[string]struct{ leak, original, want string }{
		"unmarked picture":         {film, filmCopy, ""},
		"unmarked, blended frames": {a.edit(film, "framerate=25,eq=gamma=1.3"), filmCopy, ""},
		"another picture":          {a.copyFor(film, "a1", 1), filmCopy, "a1"},
		"unmarked sound":           {speech, speechCopy, ""},
		"a compressed copy":        {speech, a.convert(speechCopy, "-b:a 24k", "copy.mp3"), ""},
		"another sound":            {a.copyFor(speech, "a1", 1), speechCopy, "a1"},
	} {
		r := a.read(c.leak, c.original)
		var got string
		for _, m := range r.Marks {
			got += strings.TrimLeft(m.Payload.String(), "0")
		}
		if got != c.want || warns(r, "does not match") {
			t.Errorf("%s: got %+v, want the payload %q from a matching original", name, r, c.want)
		}
		if name == "unmarked sound" && !warns(r, "seems to be a marked copy") {
			t.Errorf("%s: got the warnings %q", name, r.Warnings)
		}
	}
}

func TestReferenceThatDoesNotMatchLeavesTheBlindReading(t *testing.T) {
	a := newArchive(t)
	film := a.convert(a.film(), "-t 1 -c copy", "film.mp4")
	other := a.edit(film, "geq=lum=128+60*sin(X*Y/300+N):cb=128:cr=128,trim=end_frame=10")
	speech := a.copyFor(a.convert("../samples/speech.wav", "-t 6", "speech.wav"), "a1", 1)
	for _, c := range [][2]string{{a.copyFor(film, "a1", 1), other}, {speech, "../samples/music.mp3"}, {speech, film}} {
		if r := a.read(c[0], c[1]); len(r.Marks) != 1 || r.Marks[0].Referenced || !warns(r, "does not match the original "+c[1]) {
			t.Errorf("against %s: got %+v, want the blind mark and a warning", c[1], r)
		}
	}
	if r := a.read(film, film); len(r.Marks) > 0 || warns(r, "does not match") || warns(r, "make opencv") == hasOpenCV {
		t.Errorf("an unmarked clip gave %+v; with OpenCV: %v", r, hasOpenCV)
	}
}

func TestReferenceErrors(t *testing.T) {
	const leak = "../samples/speech.wav"
	key := newArchive(t).key
	if _, err := extract.File(t.Context(), leak, key, extract.Options{Reference: "absent.mov"}); err == nil || !strings.Contains(err.Error(), "absent.mov") {
		t.Errorf("a missing original gave the error %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	const originalSeconds = 19 // longer than the leak
	_, err := extract.File(ctx, leak, key, extract.Options{Reference: "../samples/music.mp3", Progress: func(_, total float64) {
		if total > originalSeconds {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupted search of the original gave the error %v", err)
	}
}
