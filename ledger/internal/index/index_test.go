package index

import (
	"bytes"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// ffmpeg writes a file of that name in a temporary folder.
func ffmpeg(t *testing.T, in, options, name string) string {
	t.Helper()
	out := filepath.Join(t.TempDir(), name)
	if output, err := exec.Command("ffmpeg", slices.Concat([]string{"-v", "error", "-i", in}, strings.Fields(options), []string{out})...).CombinedOutput(); err != nil {
		t.Fatalf("ffmpeg: %v\n%s", err, output)
	}
	return out
}

func TestRankFindsTheTitleAndTheTime(t *testing.T) {
	const samples = "../../../samples/"
	const film, music, speech = samples + "landscape.mp4", samples + "music.mp3", samples + "speech.wav"
	var indexes []*Index
	for _, path := range []string{ffmpeg(t, film, "-an -vf vflip,scale=320:180 -preset ultrafast", "other.mp4"), speech, film, ffmpeg(t, music, "-af areverse", "other.wav")} {
		built, err := Build(t.Context(), path)
		if err != nil {
			t.Fatal(err)
		}
		stored, err := Parse(built.Bytes())
		if err != nil || !bytes.Equal(stored.Bytes(), built.Bytes()) {
			t.Fatalf("%s does not survive storing: %v", path, err)
		}
		if _, err := Parse(built.Bytes()[:len(built.Bytes())-1]); err == nil {
			t.Error("a cut index was read")
		}
		indexes = append(indexes, stored)
	}
	for _, c := range []struct {
		name, from, options string
		title               int
	}{
		{"clip.mp4", film, "-t 1 -an -crf 32 -preset ultrafast", 2},
		{"mirrored.png", film, "-frames:v 1 -vf hflip,eq=gamma=1.3", 2},
		{"cropped.jpg", film, "-frames:v 1 -vf crop=iw*.7:ih*.7:30:80", 2},
		{"window.png", film, "-frames:v 1 -vf pad=1280:800:200:150:0x336699,drawbox=200:120:640:30:white:fill", 2},
		{"speech.mp3", speech, "-t 4 -b:a 32k", 1},
		{"faster.wav", speech, "-t 5 -af asetrate=16667,aresample=16000", 1},
	} {
		var q Query
		add := q.Add
		if strings.Contains(c.options, "-frames:v 1") {
			add = q.AddStill
		}
		if err := add(t.Context(), ffmpeg(t, c.from, "-ss 5 "+c.options, c.name)); err != nil {
			t.Fatal(err)
		}
		matches, err := q.Rank(t.Context(), len(indexes)+1, func(i int) *Index { return append(slices.Clip(indexes), nil)[i] })
		if err != nil || len(matches) == 0 {
			t.Fatalf("%s: no match: %v", c.name, err)
		}
		best := matches[0]
		if at := best.Times[0]; best.Title != c.title || best.Score < Likely || at.End < 4.8 || at.Start > 6 || len(matches) > 1 && matches[1].Score >= Likely {
			t.Errorf("%s: got %+v", c.name, matches)
		}
	}
}
