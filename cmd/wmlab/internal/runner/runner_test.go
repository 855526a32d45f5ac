package runner

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/folder"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/seed"
	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

const landscape, speech = "../../../../samples/landscape.mp4", "../../../../samples/speech.wav"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func plan(t *testing.T, text string, files ...string) *Plan {
	t.Helper()
	return must(NewPlan(t.Context(), must(experiment.Parse([]byte(text))), files))
}

func runIn(ctx context.Context, p *Plan, dir string, o Options) (result.Results, error) {
	out := must(folder.Open(dir, "run"))
	defer out.Close()
	return p.Run(ctx, out, o)
}

func TestVideo(t *testing.T) {
	p := plan(t, `
		[[video]]
		name = "blind"
		excerpt = 2.5
		fit = 240
		rgb_psnr = 38
		master = "none"
		attacks = ["h264:16", "blacked", "splice"]
		filters = {blacked = "drawbox=c=black:t=fill"}
		lengths = ["50 frames"]
		trials = 2
		[[video]]
		name = "reference"
		excerpt = 2.5
		fit = 240
		rgb_psnr = 38
		master = "none"
		attacks = "none"
		lengths = ["30 frames"]
		readers = "reference"
		trials = 1
		unmarked = 0`, landscape)
	if len(p.excerpts) != 1 || len(p.excerpts[0].copies) != 2 {
		t.Error("the studies do not share one excerpt and one marked copy")
	}
	r := must(runIn(t.Context(), p, t.TempDir(), Options{Jobs: 2}))
	if got, want := result.Count(r.Trials), (result.Tally{Recovered: 5, Missed: 2, Rejected: 1}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	for _, trial := range slices.DeleteFunc(r.Trials, func(t result.Trial) bool { return !t.Marked() }) {
		q := trial.Quality
		if q.RGBPSNR < 38 || q.RGBPSNR > 38.2 || q.LumaPSNR <= q.RGBPSNR || trial.Frames != int(trial.Length.Value) ||
			(trial.Attack == "splice") != (len(trial.Sent) == 2) ||
			trial.Reader == experiment.Blind && (trial.Attack == "blacked") != (trial.SymbolErrorRate() > 0.5) {
			t.Errorf("got %+v", trial)
		}
	}
	if len(r.Pictures) != 1 || !bytes.HasPrefix(r.Pictures[0].Difference, []byte("\x89PNG")) {
		t.Errorf("got %d pictures", len(r.Pictures))
	}
}

func TestResumesAndRepeats(t *testing.T) {
	scratch, dir := t.TempDir(), t.TempDir()
	const text = `
		[audio]
		excerpt = 8
		strengths = [1, 1.5]
		attacks = ["none", "noise:40"]
		lengths = 6
		trials = 2
		unmarked = 0`
	p := plan(t, text, speech)
	whole := must(runIn(t.Context(), p, t.TempDir(), Options{Jobs: 3}))
	if n := result.Count(whole.Trials); n.Recovered != 8 || whole.Trials[0].Start == whole.Trials[1].Start || whole.Trials[0].Start != whole.Trials[6].Start {
		t.Errorf("got %+v", whole.Trials)
	}

	t.Setenv("TMPDIR", scratch)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	_, err := runIn(ctx, p, dir, Options{Jobs: 1, Progress: func(done, _ int) {
		if done == 1 {
			interrupt()
		}
	}})
	if left := must(os.ReadDir(scratch)); !errors.Is(err, context.Canceled) || len(left) > 0 {
		t.Fatalf("the interrupt gave %v, and left %v", err, left)
	}
	var told []int
	resumed := must(runIn(t.Context(), p, dir, Options{Jobs: 1, Progress: func(done, _ int) { told = append(told, done) }}))
	if !slices.Equal(told, []int{1, 2, 3, 4}) || !reflect.DeepEqual(resumed, whole) {
		t.Errorf("after batches %v, got\n%s\nwant\n%s", told, resumed.CSV(), whole.CSV())
	}
	if _, err := runIn(t.Context(), plan(t, "seed = 2"+text, speech), dir, Options{Jobs: 1}); !errors.Is(err, folder.ErrOtherWork) {
		t.Errorf("another seed gave %v", err)
	}
}

// The lab marks without package media, for speed. It must still measure what wmembed makes.
func TestMarksAsWmembedDoes(t *testing.T) {
	ctx, key, payload := t.Context(), seed.New(1).Key(), must(mark.FromText("alice"))
	for _, e := range plan(t, "[video]\nexcerpt = 0.8\nfit = 96\n[audio]\nexcerpt = 3", landscape).excerpts {
		dir := t.TempDir()
		s := must(takeExcerpt(ctx, e, dir))
		ours, theirs := filepath.Join(dir, "ours"+filepath.Ext(s.path)), filepath.Join(dir, "theirs.wav")
		if e.kind == media.Video {
			theirs = filepath.Join(dir, "theirs.mkv")
		}
		must(s.mark(ctx, marking{key: key, payload: payload, out: ours}))
		must(embed.File(ctx, s.path, theirs, key, payload, embed.Options{Lossless: true, NoVerify: true}))
		a, b := must(openLeak(ctx, ours)), must(openLeak(ctx, theirs))
		if e.kind == media.Audio {
			const level = 1.0 / fullScale
			if difference := a.sound.Minus(b.sound).Level(); a.units != b.units || difference > level {
				t.Errorf("%d and %d samples differ by %v", a.units, b.units, difference)
			}
		} else if got, want := pixels(ctx, a), pixels(ctx, b); len(got) == 0 || !bytes.Equal(got, want) {
			t.Errorf("%d and %d pixels differ", len(got), len(want))
		}
	}
}

func pixels(ctx context.Context, l leak) (all []byte) {
	must(0, l.frames(ctx, 0, l.units, func(_ int, f media.Frame) bool {
		all = append(all, f.Planes[0].Pix...)
		return false
	}))
	return all
}

func TestAListNamesEveryColluder(t *testing.T) {
	p := plan(t, `
		[[video]]
		excerpt = 3
		fit = 240
		master = "none"
		attacks = ["turns:3", "median:3"]
		lengths = "whole"
		readers = "list"
		candidates = 50
		unmarked = 1`, landscape)
	trials := must(runIn(t.Context(), p, t.TempDir(), Options{Jobs: 2})).Trials
	if got, want := result.Count(trials), (result.Tally{Recovered: 2, Rejected: 1}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	for _, trial := range trials {
		if trial.Marked() && (len(trial.Named) != 3 || trial.Quality.JOD < 9.7 || trial.Quality.JOD >= 10) {
			t.Errorf("got %+v", trial)
		}
	}
}
