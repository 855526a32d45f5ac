package stream

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
)

func saved(t *testing.T, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	check(os.WriteFile(path, []byte(text), 0o666))
	return path
}

func TestSubtitlesAsPeopleSaveThem(t *testing.T) {
	const (
		srt = "1\r\n00:00:01,000 --> 00:00:02,500\r\nTEXT\r\n"
		vtt = "WEBVTT - a title\n\n00:01.000 --> 00:02.500\nTEXT"
		ass = "[Script Info]\nScriptType: v4.00+\n\n[Events]\nFormat: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text\n" +
			"Dialogue: 0,0:00:01.00,0:00:02.50,Default,,0,0,0,,{\\fs20}TEXT\n"
	)
	for _, c := range []struct {
		name, form, text string
		encoding         encoding.Encoding
		language, label  string
	}{
		{"film.fr.srt", srt, "Côté cœur", charmap.Windows1252, "fr", "Français"},
		{"film.pt-BR.forced.srt", srt, "Não", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "pt-BR", "Português (Forced)"},
		{"Film.2020.gre.SRT", srt, "Καλημέρα", charmap.Windows1253, "el", "Ελληνικά"},
		{"film.srt", srt, "Привет, мир", charmap.Windows1251, "", ""},
		{"film.sdh.vtt", vtt, "Zoë", unicode.UTF8BOM, "", "SDH"},
		{"Japanese.ass", ass, "こんにちは, 世界", japanese.ShiftJIS, "ja", "日本語"},
	} {
		got, err := LoadSubtitles(t.Context(), saved(t, c.name, must(c.encoding.NewEncoder().String(strings.Replace(c.form, "TEXT", c.text, 1)))))
		if err != nil || got.Language != c.language || got.Label != c.label || string(got.WebVTT) != "WEBVTT\n\n00:00:01.000 --> 00:00:02.500\n"+c.text+"\n" {
			t.Errorf("%s gave %q (%v)", c.name, got, err)
		}
	}
	for path, want := range map[string]string{
		saved(t, "a.srt", ""): "it holds no subtitles", saved(t, "a.sup", "PG\x00\x01\x02\x00\x00"): "it is not a text file",
		saved(t, "a.srt", srt+"\r\n2\r\n00:00:03,000 --> soon\r\n"): "line 6 is not a cue's times", t.TempDir(): "is a directory",
	} {
		if _, err := LoadSubtitles(t.Context(), path); err == nil || !strings.HasPrefix(err.Error(), path+": "+want) {
			t.Errorf("got %v, and not %q", err, want)
		}
	}
}
