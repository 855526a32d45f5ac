package vtt

import (
	"slices"
	"strings"
	"testing"
)

func TestCuesAsPeopleWriteThem(t *testing.T) {
	const times = "\n00:00:01.000 --> 00:00:02.500"
	for text, want := range map[string]string{
		"1\n00:00:01,000 --> 00:00:02,500\nA <I>b</I> & c <3\n":                             times + "\nA <i>b</i> &amp; c &lt;3\n",
		"1\n0:0:1,0-->0:0:2,5  X1:10 X2:20\n<font color=red>A</font>\n\nb\n":                times + "\nA\nb\n",
		"1\n00:00:01,000 --> 00:00:02,500\n{\\an8}<script>x</script> &amp; -->\n":           times + " line:0\n&lt;script&gt;x&lt;/script&gt; &amp; --&gt;\n",
		"WEBVTT\n\nid\n00:01.000 --> 00:02.500 line:10% x:y\n<v Al>1984\n\nNOTE not text\n": times + " line:10%\n1984\n",
		"2\n00:00:03,000 --> 00:00:04,000\n42\n1\n00:00:01,000 --> 00:00:02,500\n7\n":       times + "\n7\n\n00:00:03.000 --> 00:00:04.000\n42\n",
		"1\n00:00:02,000 --> 00:00:01,000\nbackwards\n\n2\n00:00:03,000 --> 00:00:04,000\n": "",
	} {
		if cues, mistake := Parse(text); mistake != 0 || string(Format(cues, 0)) != "WEBVTT\n"+want {
			t.Errorf("%q gave %q, and line %d", text, Format(cues, 0), mistake)
		}
	}
	if _, mistake := Parse("1\n00:00:01,000 --> 00:00:02,500\nA\n\n2\n00:00:0x,000 --> 00:00:04,000\nB"); mistake != 6 {
		t.Errorf("the mistake is put on line %d", mistake)
	}
	if got := string(Format([]Cue{{0, 1, "", "gone"}, {1, 3, "", "cut"}}, -2)); got != "WEBVTT\n\n00:00:00.000 --> 00:00:01.000\ncut\n" {
		t.Errorf("moved earlier, cues are %q", got)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("1\n00:00:01,000 --> 00:00:02,500 line:1\n{\\an8}A <i>b</i> &lt; &#10;&#10;c\n\n2\n00:03.000 --> 00:04.000\nd")
	f.Fuzz(func(t *testing.T, text string) {
		cues, _ := Parse(text)
		file := string(Format(cues, 0))
		again, mistake := Parse(file)
		if mistake != 0 || strings.Count(file, "-->") != len(cues) || len(again) > len(cues) ||
			slices.ContainsFunc(cues, func(c Cue) bool { return strings.Contains(c.Text, "\n\n") }) {
			t.Errorf("%q became %q", text, file)
		}
	})
}
