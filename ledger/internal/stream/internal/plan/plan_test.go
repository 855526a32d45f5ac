package plan

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/media/conform"
)

// build plans tracks, of which every picture is as given, and every sound has six channels if its codec is ac3.
func build(s Settings, picture media.Picture, tracks ...conform.Track) (builder, error) {
	b := builder{Plan: Plan{Scheme: scheme.Scheme{Version: Version}, Settings: s, Segment: segmentSeconds}}
	for i := range tracks {
		t := &tracks[i]
		t.Kind, _, _ = strings.Cut(t.Name, ":")
		t.Usable = t.Codec != "dvd_subtitle"
		b.streams = append(b.streams, media.Stream{Name: t.Name, Picture: picture, Sound: media.Sound{Channels: map[bool]int{false: 1, true: 6}[t.Codec == "ac3"]}})
	}
	err := b.build(tracks)
	return b, err
}

func TestLadders(t *testing.T) {
	for p, want := range map[media.Picture]string{
		{Width: 1920, Height: 1080, FrameRate: 24}:                      "24000/1000 1920x1080 1280x720 960x540 640x360",
		{Width: 1920, Height: 1080, FrameRate: 120000.0 / 1001}:         "60000/1001 1920x1080 1280x720 960x540 640x360",
		{Width: 1920, Height: 800, FrameRate: 100}:                      "50000/1000 1920x800 1280x534 960x400 640x266",
		{Width: 1280, Height: 720, FrameRate: 12.5, Turns: 1}:           "12500/1000 720x1280 540x960 360x640",
		{Width: 720, Height: 576, FrameRate: 25, PixelAspect: 64. / 45}: "25000/1000 1024x576 640x360",
		{Width: 480, Height: 362, FrameRate: 25}:                        "25000/1000 480x362 478x360",
		{Width: 861, Height: 360, FrameRate: 0.1}:                       "1000/1000 862x360",
	} {
		b, err := build(Settings{}, p, conform.Track{Name: "video:0", End: 30}, conform.Track{Name: "audio:0", End: 30})
		got := fmt.Sprint(b.Video.Timescale, "/", b.Video.Step)
		for _, r := range b.Video.Rungs {
			got += " " + strings.TrimPrefix(r.Name, "video-")
		}
		if lowest := b.Video.Rungs[len(b.Video.Rungs)-1]; err != nil || got != want || len(b.Video.Rungs) > 1 && lowest.Limit+stereoRate > 1e6 {
			t.Errorf("%+v gave %s, down to %+v (%v)", p, got, lowest, err)
		}
	}
}

func TestTracksAreChosenAndNamed(t *testing.T) {
	b, err := build(Settings{}, media.Picture{Width: 64, Height: 36, FrameRate: 25},
		conform.Track{Name: "video:0", End: 9}, conform.Track{Name: "video:1", Codec: "h264", End: 9},
		conform.Track{Name: "audio:0", End: 9, Language: "eng", Title: "Director's Commentary", Flags: []string{"default"}},
		conform.Track{Name: "audio:1", End: 9, Language: "eng", Flags: []string{"default", "visual_impaired"}},
		conform.Track{Name: "audio:2", End: 9, Language: "ger"},
		conform.Track{Name: "audio:3", End: 9, Language: "fre", Codec: "ac3", Flags: []string{"default"}},
		conform.Track{Name: "audio:4", End: 9, Language: "und"}, conform.Track{Name: "audio:5", End: 9},
		conform.Track{Name: "subtitle:0", Language: "spa", Codec: "dvd_subtitle"},
		conform.Track{Name: "subtitle:1", Language: "spa", Flags: []string{"forced"}},
		conform.Track{Name: "captions:0", Codec: "eia_608"}, conform.Track{Name: "captions:1", Codec: "eia_608"})
	var got []string
	for _, s := range b.Sounds {
		got = append(got, fmt.Sprint(s.Name, " ", s.Language, " ", s.Title))
	}
	for _, text := range b.Texts {
		got = append(got, fmt.Sprint(text.Track.Name, " ", text.Language, " ", text.Title))
	}
	if want := []string{
		"audio-3 fr Français", "audio-3-surround fr Français", "audio-2 de Deutsch", "audio-4  Sound", "audio-5  Sound 2",
		"audio-0 en Director's Commentary", "audio-1 en English (Audio description)", "subtitle:1 es Español (Forced)", "captions:0  Captions",
	}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q (%v)", got, err)
	}
	if len(b.warnings) != 2 || !strings.HasPrefix(b.warnings[0], "video:1 (h264) is left out") || !strings.HasPrefix(b.warnings[1], "subtitle:0 (dvd_subtitle, es) is left out") {
		t.Errorf("the warnings are %q", b.warnings)
	}
}

func TestCutsCoverTheTitleInStep(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seconds := math.Exp(rapid.Float64Range(-4, 9).Draw(t, "log seconds"))
		picture := media.Picture{Width: 1280, Height: rapid.SampledFrom([]int{360, 720}).Draw(t, "lines"), FrameRate: rapid.Float64Range(0.5, 250).Draw(t, "rate")}
		late := rapid.Float64Range(0, 30).Draw(t, "late")
		tracks := []conform.Track{{Name: "audio:0", Start: late, End: late + seconds}, {Name: "video:0", Start: 0.05, End: 0.05 + seconds}}
		b, err := build(Settings{Hold: rapid.IntRange(0, 8).Draw(t, "hold")}, picture, tracks[:rapid.IntRange(1, 2).Draw(t, "tracks")]...)
		if err != nil {
			t.Fatal(err)
		}
		text, _ := json.Marshal(b.Plan)
		if again, err := Parse(text); err != nil || !reflect.DeepEqual(again, b.Plan) {
			t.Fatalf("%s is read as %+v (%v)", text, again, err)
		}
		check := func(c Cut, sample, slack float64) {
			whole := c.Whole(4)
			for piece := range c.Pieces[1:] {
				if !reflect.DeepEqual(whole.Shape(piece), c.Shape(piece)) {
					t.Fatalf("piece %d has another shape in whole segments", piece)
				}
			}
			for _, firsts := range [][]int{c.Runs, c.Segments, c.Pieces, whole.Segments} {
				if firsts[0] != 0 || !slices.IsSorted(firsts) || len(slices.Compact(slices.Clone(firsts))) != len(firsts) {
					t.Fatalf("a part is empty: %v", firsts)
				}
			}
			for s := range c.Segments[1:] {
				if begins := float64(c.Sample(s)) * sample; math.Abs(begins-b.Begins(s)) > slack {
					t.Fatalf("segment %d begins at %.3f s", s, begins)
				}
			}
			if end := float64(c.Runs[len(c.Runs)-1]) * sample; c.Pieces[len(c.Pieces)-1] != len(c.Segments)-1 || math.Abs(end-b.Seconds) > 0.043 || format.Period%c.Run != 0 {
				t.Fatalf("it ends at %.3f s of %.3f", end, b.Seconds)
			}
		}
		if check(b.SoundCut(b.Sounds[0]), float64(AACFrame)/conform.SampleRate, 0.24); b.Picture.Run > 0 {
			check(b.PictureCut(), 1/b.Video.Rate(), 1e-6)
		}
	})
}

func TestRefusals(t *testing.T) {
	sound, picture := conform.Track{Name: "audio:0", End: 9}, conform.Track{Name: "video:0", End: 9}
	_, only := build(Settings{Only: media.Video}, media.Picture{}, sound)
	_, tiny := build(Settings{}, media.Picture{Width: 64, Height: 8, FrameRate: 25}, picture)
	_, long := build(Settings{}, media.Picture{}, conform.Track{Name: "audio:0", End: 1e9})
	_, later := Parse([]byte(`{"Version":3}`))
	for want, err := range map[string]error{
		"no video to mark": only, "64×8 is too small": tiny, "at most 48": long, "a later release": later,
		"the preset must be": Settings{Preset: "fast -i x"}.check(), "the CRF must be": Settings{CRF: new(math.NaN())}.check(), "the hold must be": Settings{Hold: 9}.check(),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, and not %q", err, want)
		}
	}
	if _, err := V1("a1 a2 a3 a4", 25, 16, Settings{}); !errors.Is(err, ErrDamaged) {
		t.Errorf("a run that does not divide the period gave %v", err)
	}
}

func TestLanguagesInNames(t *testing.T) {
	for part, want := range map[string]string{
		"fr": "fr", "FRE": "fr", "pt-BR": "pt-BR", "pt_BR": "pt-BR", "zh-Hans": "zh-Hans", "French": "fr", "deutsch": "de", "film_es": "es",
		"final": "", "new": "", "v2": "", "und": "", "": "", "-": "",
	} {
		if got := LanguageIn(part, false); got != want {
			t.Errorf("%q states %q", part, got)
		}
	}
	if got := LanguageIn("cat", true) + LanguageIn("it", true); got != "it" {
		t.Errorf("whole names state %q", got)
	}
}
