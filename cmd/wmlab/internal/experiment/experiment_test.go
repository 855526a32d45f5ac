package experiment

import (
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestShippedExperimentsAreValid(t *testing.T) {
	paths, _ := filepath.Glob("../../../../experiments/*.toml")
	if len(paths) == 0 {
		t.Fatal("no experiments were found")
	}
	for _, path := range append(paths, "default.toml") {
		if _, err := Load(path); err != nil {
			t.Error(err)
		}
	}
}

const sample = `title = "Übung"
[video]
codes = ["default", "Header:BCH:31,21"]
bits = [64, 256]
holds = 4
psnr = 47
attacks = "Soft + h264:30"
lengths = ["whole", "30 frames", "16frames"]
[video.filters]
soft = "boxblur=2"
`

func TestParse(t *testing.T) {
	e, err := Parse([]byte(sample))
	if err != nil {
		t.Fatal(err)
	}
	s, aim := e.Studies[0], Aim{LumaPSNR, 47}
	if want := []Setting{{"default", 64, 4, aim}, {"default", 256, 4, aim}, {"header:bch:31,21", 0, 4, aim}}; !slices.Equal(s.Settings, want) {
		t.Errorf("the settings are %v, want %v", s.Settings, want)
	}
	if want := []Length{{16, Frames}, {30, Frames}, {}}; !slices.Equal(s.Lengths, want) {
		t.Errorf("the lengths are %v, want %v", s.Lengths, want)
	}
	if e.Title != "Übung" || e.Seed != 1 || s.Name != "Video" || s.Attacks[0] != "soft+h264:30" || s.Trials != 4 {
		t.Errorf("got %+v", e)
	}

	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(sample)
	for name, saved := range map[string]string{
		"mark": "\uFEFF" + sample, "UTF-16": wide, "CRLF": strings.ReplaceAll(sample, "\n", "\r\n"), "CR": strings.ReplaceAll(sample, "\n", "\r"),
	} {
		if got, err := Parse([]byte(saved)); err != nil || !reflect.DeepEqual(got, e) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestDefaultLengthsFitTheExcerpt(t *testing.T) {
	for excerpt, want := range map[string][]Length{"3": {{1, Seconds}, {2, Seconds}}, "0.5": {{}}} {
		e, err := Parse([]byte("[video]\nexcerpt = " + excerpt))
		if err != nil || !slices.Equal(e.Studies[0].Lengths, want) {
			t.Errorf("an excerpt of %s s: got %+v, %v", excerpt, e, err)
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"":                                       "no [[video]] or [[audio]]",
		"[video]\ntrials = ":                     "line 2 is not valid TOML",
		"[video]\nname = \"\xfc\"":               "line 2 is not UTF-8",
		"trials = 3\n[video]":                    "go below [[video]]",
		"video = 3":                              "video: expected a table",
		"[[video]]\n[[video]]\nattack = 'none'":  `[[video]] number 2: there is no key "attack"; did you mean attacks?`,
		"[audio]\nholds = 4":                     `there is no key "holds" here`,
		"[video]\ntrials = 2.5":                  "trials: expected a whole number from 1 to 10000, not 2.5",
		"[video]\ntrials = '3'":                  `not "3"`,
		"[video]\nstrengths = [nan]":             "strengths: expected a number",
		"[video]\nstrengths = 1\npsnr = 45":      "give one of them",
		"[video]\nbits = 100":                    "expected 64, 128 or 256",
		"[video]\ncodes = 'morse'":               `codes: code "morse"`,
		"[video]\ncodes = 'header:morse'":        "the family must be one of",
		"[video]\nattacks = []":                  "the list is empty",
		"[video]\nattacks = ['none', 'None']":    "listed twice",
		"[video]\nattacks = 'mp3'":               `no step "mp3"`,
		"[video]\nmaster = 'average'":            "mixes copies",
		"[video]\nlengths = [9]":                 "more than the excerpt of 8 s",
		"[video]\nlengths = ['1,5']":             "is not a length",
		"[video]\nlengths = [1, '16 frames']":    "either seconds or frames",
		"[audio]\nlengths = '16 frames'":         "sound has no frames",
		"[video]\nreaders = 'oracle'":            `expected "blind", "reference", "list" or`,
		"[video]\nfilters = {crop = 'x'}":        "a built-in step has this name",
		"[video]\nfilters = {'a+b' = 'x'}":       "a name is lower-case",
		"[video]\nname='A'\n[audio]\nname = 'A'": `another study is called "A"`,
	} {
		if _, err := Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), `\x00`) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
