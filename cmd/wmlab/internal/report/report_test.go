package report

import (
	"image"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/measure"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
	"github.com/cyclemark/cyclemark/media"
)

// hostile is a legal name for a file, which is markup in every format.
const hostile = `"><img src=x onerror=alert(1)><script>alert(2)<\script>|*a*&amp;[b](c).mp4`

// invented returns the files of results in which the blind reader recovers only
// long clips, the reference reader all, and the baseline is always wrong.
func invented(t *testing.T) map[string]string {
	t.Helper()
	e, err := experiment.Parse([]byte(`title = '` + hostile + `'
		[video]
		name = '` + hostile + `'
		codes = ["default", "unselected:bch:31,21"]
		attacks = ["h264:30", "camera"]
		readers = ["blind", "reference"]
		lengths = [1, 2]`))
	if err != nil {
		t.Fatal(err)
	}
	r := result.Results{Command: "wmlab run ``` " + hostile, Experiment: e, Files: []result.File{{Name: hostile}}, Notes: []string{hostile}}
	s := e.Studies[0]
	for i := range 16 {
		trial := result.Trial{
			Study: s.Name, Kind: s.Kind, File: hostile, Setting: s.Settings[i/8], Attack: s.Attacks[i/4%2], Reader: s.Readers[i/2%2], Length: s.Lengths[i%2],
			Quality: result.Quality{Strength: 1, LumaPSNR: 47, RGBPSNR: 45.5}, Sent: []string{"01"}, Outcome: result.Recovered, Symbols: 20, SymbolErrors: 5,
		}
		if i >= 8 {
			trial.Outcome = result.Wrong
		} else if i%4 == 0 {
			trial.Outcome, trial.Symbols = result.Missed, 0
		}
		r.Trials = append(r.Trials, trial)
	}
	r.Trials = append(r.Trials, result.Trial{Study: s.Name, Setting: experiment.Setting{Code: "default"}, Outcome: result.FalseAlarm})

	frame := image.NewYCbCr(image.Rect(0, 0, 64, 36), image.YCbCrSubsampleRatio420)
	sound := measure.Sound{Sound: media.Sound{SampleRate: 8000, Channels: 1}, Samples: make([]float32, 8000)}
	r.Pictures = []result.Picture{
		{File: hostile, Kind: media.Video, Spectrograms: measure.Spectrograms{Comparison: measure.CompareFrames(frame, frame.Y)}},
		{File: hostile, Kind: media.Audio, Spectrograms: measure.CompareSounds(sound, sound)},
	}
	files, err := Files(r)
	if err != nil {
		t.Fatal(err)
	}
	texts := map[string]string{}
	for _, f := range files {
		texts[f.Name] = string(f.Data)
	}
	if len(texts) != len(files) {
		t.Error("two files have one name")
	}
	return texts
}

func TestMarkdown(t *testing.T) {
	files := invented(t)
	for _, want := range []string{
		"- Wrong payloads: **0**, of 8 marked clips\n",
		"- False alarms: **1**, of 1 unmarked clips\n",
		"- Wrong (baselines): **8**, of 8 clips with those codes\n",
		"| h264:30 | default code, 64 bits, blind | 0% (0/1) | 100% (1/1) |\n",
		"| camera | unselected:bch:31,21, blind | 0% (0/1) **1 wrong** |",
		"| camera | default code, 64 bits | 50% (1/2) | 100% (2/2) | 1 | 0 |\n",
		"| camera | default code, 64 bits | 2 | 62% | 50% | 0% |\n",
		"| 1 | 47.00 dB | 45.50 dB |",
		`| "\>\<img src=x onerror=alert(1)\>\<script\>alert(2)\<\\script\>\|\*a\*\&amp;\[b\](c).mp4 |`,
		"\n````\nwmlab run ``` ",
		"No real one was used.",
	} {
		if !strings.Contains(files[Markdown], want) {
			t.Errorf("the Markdown lacks %q", want)
		}
	}
	for name := range files {
		if strings.HasPrefix(name, "figures/") != strings.Contains(files[Markdown], "]("+name+")") {
			t.Errorf("%s and the Markdown's links do not agree", name)
		}
	}
	if t.Failed() {
		t.Log(files[Markdown])
	}
}
