package sync

import (
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// converted runs a file through ffmpeg, and opens the result.
func converted(t *testing.T, in, args, name string) *media.File {
	t.Helper()
	out := filepath.Join(t.TempDir(), name)
	if said, err := exec.Command("ffmpeg", slices.Concat([]string{"-v", "error", "-i", in}, strings.Fields(args), []string{out})...).CombinedOutput(); err != nil {
		t.Fatalf("ffmpeg %s: %v\n%s", args, err, said)
	}
	f, err := media.Open(t.Context(), out)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = f.Close() })
	return f
}

// readSpliced marks the original, cuts it by a filter graph, and expects a
// stretch for each start, end and place in the source.
func readSpliced(t *testing.T, original *media.File, graph string, slack float64, want [][3]float64) {
	t.Helper()
	key, payload, stream := mark.KeyFromSecret([32]byte{8}), must(mark.ParseHex("a1")), original.Streams[0]
	sequence := must(must(format.NewScheme(key, "")).Sequence(payload))
	o := media.RewriteOptions{Lossless: stream.Kind == media.Video}
	if stream.Kind == media.Video {
		e, _ := video.NewEmbedder(key, sequence.At, stream.Picture, video.Options{})
		o.Video = map[string]func(media.Frame){stream.Name: e.Mark}
	} else {
		e, _ := audio.NewEmbedder(key, sequence.At, stream.Sound, audio.Options{})
		o.Audio = map[string]media.Filter{stream.Name: e}
	}
	name := filepath.Base(original.Name)
	marked := filepath.Join(t.TempDir(), name)
	if err := original.Rewrite(t.Context(), marked, o); err != nil {
		t.Fatal(err)
	}
	leak := converted(t, marked, "-lavfi "+graph, name)
	got, err := Reference{Original: original, Scheme: must(NewScheme(key, "")), Options: Options{All: true}}.Read(t.Context(), leak, leak.Streams[0])
	if err != nil || len(got.Finds) != len(want) {
		t.Fatalf("got %+v, %v; want %v", got, err, want)
	}
	for i, f := range got.Finds {
		if w := want[i]; f.Payload != payload || math.Abs(f.Start-w[0]) > slack || math.Abs(f.End-w[1]) > slack ||
			math.Abs(f.SourceStart-f.Start-(w[2]-w[0])) > 0.01 {
			t.Errorf("got %+v, want %v", f, w)
		}
	}
}

// At four frames a second, few frames fill a window.
func TestReferenceFollowsPicturesAcrossWindowsAndSplices(t *testing.T) {
	original := converted(t, "../samples/landscape.mp4", "-an -vf scale=192:192,setpts=N/4/TB -r 4 -t 36 -preset ultrafast -crf 14", "film.mp4")
	readSpliced(t, original, "split[a][b];[a]trim=28:35,setpts=PTS-STARTPTS[x];[b]trim=2:20,setpts=PTS-STARTPTS[y];[x][y]concat,fps=4 -t 25 -crf 12 -preset ultrafast",
		0.6, [][3]float64{{0, 7, 28}, {7, 25, 2}})
}

func TestReferenceFollowsSoundAcrossWindowsAndSplices(t *testing.T) {
	original := converted(t, "../samples/music.mp3", "-ac 1 -ar 16000 -lavfi asplit[a][b];[b]areverse[c];[a][c]concat=v=0:a=1", "music.wav")
	readSpliced(t, original, "asplit[a][b];[a]atrim=30:38,asetpts=PTS-STARTPTS[x];[b]atrim=1:27,asetpts=PTS-STARTPTS[y];[x][y]concat=v=0:a=1",
		0.4, [][3]float64{{0, 8, 30}, {8, 34, 1}})
}
