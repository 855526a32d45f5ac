package stream

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

const samples = "../../../samples/"

// scratch outlives the tests, which share what is in it.
var scratch string

func TestMain(m *testing.M) {
	scratch = must(os.MkdirTemp("", "stream-*"))
	defer os.RemoveAll(scratch) //nolint:errcheck // it is only scratch
	m.Run()
}

// film is 16 s at the default strength, in two pieces of picture and two of sound.
var film = sync.OnceValue(func() *streamed {
	master := filepath.Join(scratch, "film.mkv")
	ffmpeg("-i %slandscape.mp4 -stream_loop -1 -i %[1]smusic.mp3 -map 0:v -map 1:a -t 16 -vf setpts=2.2*PTS,framerate=24:scene=100,scale=384:216 "+
		"-preset veryfast -crf 12 -c:a flac %s", samples, master)
	return newStream(filepath.Join(scratch, "film"), master, Settings{Preset: "veryfast"}, func(p *Plan) {
		p.plan.PictureSegments, p.plan.SoundSegments = 2, 2
	})
})

func TestShortLeaksNameTheirViewer(t *testing.T) {
	t.Parallel()
	s := film()
	if s.Pieces() != 4 || !s.marked || len(s.warnings) > 0 {
		t.Fatalf("%d pieces, marked %v, warnings %q", s.Pieces(), s.marked, s.warnings)
	}
	for name, c := range map[string]struct{ edit, master string }{
		"3 s across a seam":        {"-ss 6.3 -t 3 -an -qp 0 -preset ultrafast", s.master},
		"8 s at CRF 23 and 30 fps": {"-ss 4.1 -t 8 -an -vf fps=30 -crf 23 -preset faster", s.master},
		"5 s without the master":   {"-ss 9.4 -t 5 -an -qp 0 -preset ultrafast", ""},
		"8 s of sound":             {"-ss 4.2 -t 8 -vn -b:a 128k", s.master},
		"sound without the master": {"-ss 0.7 -t 15 -vn -b:a 128k", ""},
	} {
		t.Run(name, func(t *testing.T) {
			leak := filepath.Join(t.TempDir(), "leak.mp4")
			ffmpeg("-i %s %s %s", s.rip(77, "film.mp4"), c.edit, leak)
			names(t, s.observe(leak, c.master), 77)
		})
	}
}

func TestViewersWhoAverageTheirStreamsAreAllNamed(t *testing.T) {
	t.Parallel()
	s, name, leak := film(), film().Renditions()[0].Name, filepath.Join(t.TempDir(), "leak.mp4")
	ffmpeg("-i %s -i %s -i %s -lavfi mix=3 -crf 12 -preset veryfast %s", s.rip(1, name), s.rip(2, name), s.rip(3, name), leak)
	o := s.observe(leak, s.master)
	names(t, o, 1, 2, 3)
	innocents := o.Weigh(audience(1_000_003))[3:]
	for x := 0.0; x < 20; x++ {
		if above := floats.Count(func(e float64) bool { return e >= x }, innocents); float64(above) > 1e6*math.Exp(-x) {
			t.Errorf("%d of a million innocents reach %g nats", above, x)
		}
	}
}

// The reader is told each frame's time in the master, so its rate need not be the stream's.
func TestOtherRatesAndHoldsSpliceAndTrace(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		rate string
		hold int
	}{"119.88 a second": {"120000/1001", 0}, "a hold of 3": {"25", 3}} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			master := filepath.Join(dir, "a.mp4")
			ffmpeg("-i %slandscape.mp4 -an -t 3.3 -vf scale=256:144,framerate=%s:scene=100 -qp 0 -preset ultrafast %s", samples, c.rate, master)
			s := newStream(dir, master, Settings{Hold: c.hold, Preset: "veryfast", CRF: new(12.0)}, func(p *Plan) { p.plan.Picture.Sets = 2 })
			o := s.observe(s.rip(1, "film.mp4"), master)
			if len(s.warnings) > 0 || !o.Explains(1, 3, []media.Kind{media.Video}) {
				t.Errorf("%+v gives %.1f nats, and the warnings %q", s.plan.Picture, o.Weigh(audience(1)), s.warnings)
			}
		})
	}
}

func TestAMasterThatIsMarkedAfterABlankOpeningIsRefused(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	plain, marked := filepath.Join(dir, "plain.mkv"), filepath.Join(dir, "marked.mkv")
	ffmpeg("-t 3 -i %s -an -vf scale=256:144,tpad=start_duration=4 -qp 0 -preset ultrafast %s", film().master, plain)
	must(embed.File(t.Context(), plain, marked, testKey(), must(mark.FromText("Ana")), embed.Options{Lossless: true, NoVerify: true, Preset: "ultrafast"}))
	p, _, err := NewPlan(t.Context(), marked, Settings{Preset: "ultrafast", CRF: new(18.0)})
	check(err)
	if _, err := p.Encode(t.Context(), testKey(), marked, 0, dir, nil); !errors.Is(err, embed.ErrAlreadyMarked) || !strings.HasPrefix(err.Error(), marked+": video:0: ") {
		t.Errorf("got %v", err)
	}
	if left := must(os.ReadDir(dir)); len(left) != 2 {
		t.Errorf("%v are left", left)
	}
}

func TestAStreamOfVersion1PlaysAndTraces(t *testing.T) {
	t.Parallel()
	const frozen = "../../testdata/v1/"
	dir := t.TempDir()
	check(os.Mkdir(filepath.Join(dir, "0"), 0o777))
	for _, path := range must(filepath.Glob(frozen + "ledger/streams/*/*.mp4")) {
		name := filepath.Base(path)
		check(os.WriteFile(filepath.Join(dir, "0", name[:strings.LastIndexByte(name, '-')]), must(os.ReadFile(path)), 0o666))
	}
	key := must(mark.LoadKey(frozen + "ledger/key"))
	s := &streamed{Plan: must(ParsePlan(must(PlanV1("14031df0af059499 498b5921d5cfea07 002c9edc2ecc892e ecd6a2e11a1598b2", 16, 16, Settings{})).Bytes())), folder: folder(dir)}
	s.Title = must(Open(t.Context(), s.Plan, key, s.folder, nil))
	const zoe = 0x5271facf61d7e167
	for rip, streams := range map[string]string{"film.mp4": "", "video": "-an", "audio": "-vn"} {
		const packets = "-i %s %s -c copy -f streamhash -"
		if !bytes.Equal(ffmpeg(packets, s.rip(zoe, rip), ""), ffmpeg(packets, frozen+"viewer.mp4", streams)) {
			t.Errorf("%s is not what it was", rip)
		}
	}
	for _, master := range []string{"", frozen + "ledger/masters/film.mp4"} {
		o := must(s.NewObserver(key))
		must(extract.File(t.Context(), frozen+"viewer.mp4", key, extract.Options{All: true, Candidates: s.Payloads(), Reference: master, Observe: o.Observe, Recognise: o.Recognise}))
		if evidence := o.Weigh([]uint64{zoe, 1, 2}); evidence[0] < Threshold(3, 1) || max(evidence[1], evidence[2]) > 5 {
			t.Errorf("against %q the evidence is %.1f", master, evidence)
		}
	}
	if _, err := s.Encode(t.Context(), key, frozen+"ledger/masters/film.mp4", 0, dir, nil); err == nil {
		t.Error("it was encoded again")
	}
}
