package plan

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/probe"
	"github.com/cyclemark/cyclemark/media/internal/scan"
)

func generate(t *testing.T, name, args string) *probe.File {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if _, err := ffmpeg.Run(t.Context(), nil, append(strings.Fields(args), path)); err != nil {
		t.Fatal(err)
	}
	f, err := probe.Open(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// The plan is audited against a file that was made to differ.
func TestAuditNamesEachDifference(t *testing.T) {
	t.Parallel()
	chapters := func(second int) string {
		path := filepath.Join(t.TempDir(), "chapters")
		text := fmt.Sprintf(";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=%[1]d\n[CHAPTER]\nTIMEBASE=1/10\nSTART=%[1]d\nEND=10\n", second)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return "-i " + path + " "
	}
	const inputs = "-f lavfi -i testsrc2=s=96x64:r=25:d=1,noise=c0s=30:c0f=t -f lavfi -i sine=r=48000:d=1 "
	source := generate(t, "a.mkv", inputs+chapters(3)+"-c:a ac3 -dialnorm -24 -level 3 -g 10 -b:v 100k -maxrate 100k -bufsize 60k -threads 1 -x264-params frame-packing=3 "+
		"-chroma_sample_location topleft -metadata title=One -metadata artist=Somebody -disposition:a comment")
	other := generate(t, "b.mkv", inputs+chapters(6)+"-c:a ac3 -ac 2 -level 4 -profile:v main -g 12 -crf 10 -chroma_sample_location center -metadata title=Two")
	p, err := New(t.Context(), Request{Source: source, Changed: source.Streams, Path: other.Path, Name: other.Path})
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	whole := []Span{{float64(source.Streams[0].Start), 1}, {}}
	if warnings, err := p.Audit(t.Context(), source, whole); err != nil || len(warnings) > 0 {
		t.Errorf("the source differs from itself: %q, %v", warnings, err)
	}
	p.expected[source.Streams[0]].excused = nil
	warnings, err := p.Audit(t.Context(), other, whole)
	for _, want := range []string{
		"its level was 30 and is now 40", "its profile was High and is now Main", "chroma location was topleft and is now center", `side data "Stereo 3D"`,
		"key frames are not all where they were", "limit of 100 kbit/s", "channel count was 1 and is now 2", "dialogue level was -24 and is now -31",
		"disposition comment was 1", `chapter 2: its start was 0\.3`, `tag title was "One" and is now "Two"`, "(?i)tags into .mkv: artist",
	} {
		if err != nil || !slices.ContainsFunc(warnings, regexp.MustCompile(want).MatchString) {
			t.Errorf("no warning says %q: %q, %v", want, warnings, err)
		}
	}
}

func TestKeyRunsGiveTheKeysBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		keys := []int{0}
		for _, gap := range rapid.SliceOf(rapid.SampledFrom([]int{1, 3, 12, 12, 12, 12, 13})).Draw(t, "gaps") {
			keys = append(keys, keys[len(keys)-1]+gap)
		}
		var got []int
		runs := keyRuns(keys)
		for frame := range keys[len(keys)-1] + 30 {
			if len(runs) > 1 && frame >= runs[1].first {
				runs = runs[1:]
			}
			if frame%runs[0].step == runs[0].first%runs[0].step {
				got = append(got, frame)
			}
		}
		if !slices.Equal(got, keys) {
			t.Fatalf("%v became %v", keys, got)
		}
	})
}

// Their times do not fit on a command line.
func TestVeryManyKeyFrames(t *testing.T) {
	t.Parallel()
	const frames = "-f lavfi -i color=s=16x16:r=30000/1001:d=1300 "
	source := generate(t, "long.mkv", frames+"-c:v mpeg4 -g 600 -force_key_frames expr:not(mod(n+gt(n,999)+gt(n,20002),2))")
	p, err := New(t.Context(), Request{Source: source, Changed: source.Streams, Path: "copy.mkv", Name: "copy.mkv"})
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	at := slices.IndexFunc(p.Args, func(arg string) bool { return strings.Contains(arg, "force_key_frames") })
	if len(p.Args[at+1]) > 1000 {
		t.Fatalf("the option has %d bytes", len(p.Args[at+1]))
	}
	copied := generate(t, "copy.mkv", frames+"-c:v mpeg4 -g 600 "+p.Args[at]+" "+p.Args[at+1])
	after, err := scan.Run(t.Context(), copied, copied.Streams)
	if before := p.survey.Pictures[source.Streams[0]].Keys; err != nil || len(before) < 19000 || !slices.Equal(before, after.Pictures[copied.Streams[0]].Keys) {
		t.Errorf("%d key frames became %d, or moved; error %v", len(before), len(after.Pictures[copied.Streams[0]].Keys), err)
	}
}
