package extract_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/mark"
)

const (
	opus8k = "-ac 1 -b:a 8k -application voip"
	gsm    = "-ac 1 -ar 8000 -c:a libgsm_ms"
)

// readSound reads a leak against the payloads a0 to af, and an original if one is given.
func (a archive) readSound(leak, original string, all bool) extract.Result {
	o := extract.Options{Reference: original, All: all}
	for n := range 16 {
		o.Candidates = append(o.Candidates, must(mark.ParseHex(fmt.Sprintf("a%x", n))))
	}
	return must(extract.File(a.t.Context(), leak, a.key, o))
}

// soundNames returns the payloads that were found, in order and without repeats.
func soundNames(r extract.Result) string {
	var names []string
	for _, m := range r.Marks {
		names = append(names, strings.TrimLeft(m.Payload.String(), "0"))
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), " ")
}

func TestListAndOriginalReadSoundThroughSpeechCodecs(t *testing.T) {
	a := newArchive(t)
	speech := "../samples/speech.wav"
	// Its sound begins after its picture, and the embedder counts from the first sample.
	late := a.convert("../samples/landscape.mp4", "-itsoffset 0.31 -i "+speech+" -map 0:v -map 1:a -c:v copy -c:a flac", "late.mkv")
	marked, held := a.copyFor(speech, "a1", 1), a.copyFor(speech, "a1", 2)
	for name, c := range map[string]struct{ leak, original string }{
		"Opus at 8 kbit/s":          {a.convert(marked, "-ss 2.321 -t 10 "+opus8k, "leak.opus"), speech},
		"a hold, and a late stream": {a.convert(held, "-ss 2.321 -t 10 "+opus8k, "leak.opus"), late},
		"GSM, a trimmed original":   {a.convert(marked, "-ss 2.321 -t 6 "+gsm, "leak.wav"), a.convert(speech, "-ss 1.2345", "trimmed.wav")},
	} {
		r := a.readSound(c.leak, c.original, false)
		if soundNames(r) != "a1" {
			t.Errorf("%s: got %+v, want a1", name, r)
		} else if m := r.Marks[0]; !m.Listed || !m.Referenced || m.FalseAlarm() > 1e-9 || math.Abs(m.SourceStart-m.Start-2.321) > 0.02 {
			t.Errorf("%s: got %+v, want it listed, by the original, from 2.321 s of the source", name, m)
		}
	}
}

func TestListNamesEveryCopyInAMixOfSound(t *testing.T) {
	a := newArchive(t)
	speech := a.convert("../samples/speech.wav", "-t 8", "speech.wav")
	var others string
	for _, hex := range []string{"a2", "a3", "a4", "a5", "a6"} {
		others += "-i " + a.copyFor(speech, hex, 1) + " "
	}
	leak := a.convert(a.copyFor(speech, "a1", 1), others+"-lavfi amix=6 -b:a 48k", "leak.mp3")
	if r := a.readSound(leak, speech, true); soundNames(r) != "a1 a2 a3 a4 a5 a6" {
		t.Errorf("got %+v, want the six that were averaged", r)
	}
}

func TestListNeverNamesTheOwnerOfAMarkedOriginalOfSound(t *testing.T) {
	a := newArchive(t)
	speech := a.convert("../samples/speech.wav", "-t 8", "speech.wav")
	owners := a.copyFor(speech, "a2", 1)
	for name, c := range map[string]struct{ leak, original, want string }{
		"an unmarked leak":            {a.convert(speech, gsm, "leak.wav"), owners, ""},
		"a mark that barely survives": {speech, a.convert(owners, opus8k, "copy.opus"), ""},
		"unmarked, at another tempo":  {a.convert(speech, "-af atempo=1.25", "leak.wav"), owners, ""},
		"another's leak":              {a.convert(a.copyFor(speech, "a1", 1), gsm, "leak.wav"), owners, "a1"},
	} {
		if r := a.readSound(c.leak, c.original, true); soundNames(r) != c.want || warns(r, "does not match") {
			t.Errorf("%s: got %+v, want %q from a matching original", name, r, c.want)
		}
	}
}

func TestTheOriginalFollowsEditsOfSoundThatIsTooFaintWithoutIt(t *testing.T) {
	a := newArchive(t)
	speech := a.convert("../samples/speech.wav", "-ac 2", "speech.wav")
	marked := a.copyFor(speech, "a1", 1)
	for _, c := range []struct {
		filter, codec, want string
		start               float64
	}{
		{"areverse", gsm, "played backwards", 11.5},
		{"aresample=16000,asetrate=20000,aresample=16000", gsm, "played at 1.25 times", 1.5},
		{"rubberband=pitch=0.7937:tempo=1.25", "", "pitch lowered by 4.0 semitones, played at 1.25 times", 1.5},
	} {
		leak := a.convert(marked, "-af atrim=1.5:11.5,asetpts=N/SR/TB,"+c.filter+" "+c.codec, "leak.wav")
		r := a.readSound(leak, speech, false)
		if soundNames(r) != "a1" || warns(r, "does not match") {
			t.Errorf("%s: got %+v, want a1 from a matching original", c.filter, r)
		} else if m := r.Marks[0]; m.Edit.String() != c.want || math.Abs(math.Abs(m.SourceStart-c.start)-m.Start*1.25) > 0.05+m.Start/4 {
			t.Errorf("%s: got %+v, want it %s from %v s", c.filter, m, c.want, c.start)
		}
	}
}
