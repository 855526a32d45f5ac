package sync

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/carrier/audio/soundtest"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/mark"
)

const (
	sampleMusic  = "../samples/music.mp3"  // 20 s
	sampleSpeech = "../samples/speech.wav" // 14 s
)

// soundFixture marks and reads sound with one key.
type soundFixture struct {
	testing.TB
	key    mark.Key
	scheme *verdict.Scheme
}

func newSoundFixture(t testing.TB, secret byte) soundFixture {
	key := mark.KeyFromSecret([32]byte{secret})
	scheme, err := verdict.NewScheme(key, "")
	if err != nil {
		t.Fatal(err)
	}
	return soundFixture{t, key, scheme}
}

func (b soundFixture) mark(c soundtest.Clip, hex string, o audio.Options) (soundtest.Clip, *audio.Embedder) {
	payload, err := mark.ParseHex(hex)
	if err != nil {
		b.Fatal(err)
	}
	sequence, err := b.scheme.Format().Sequence(payload)
	if err != nil {
		b.Fatal(err)
	}
	e, err := audio.NewEmbedder(b.key, sequence.At, c.Sound, o)
	if err != nil {
		b.Fatal(err)
	}
	c.Samples = append(slices.Clone(e.Process(c.Samples)), e.Flush()...)
	return c.Rounded(), e
}

func (b soundFixture) copyOf(c soundtest.Clip, hex string) soundtest.Clip {
	marked, _ := b.mark(c, hex, audio.Options{})
	return marked
}

func (b soundFixture) read(c soundtest.Clip) []Find {
	search := must(NewAudio((*Scheme)(b.scheme), c.Sound, Options{All: true}))
	search.searcher.Add(c.Samples)
	return search.Finish()
}

// wanted is a stretch that a clip should give: its times, and its start in the source.
type wanted struct {
	hex                string
	start, end, source float64
}

// expect checks a clip's stretches: their ends to within ends seconds, and their
// places in the source to within place.
func (b soundFixture) expect(name string, c soundtest.Clip, ends, place float64, want ...wanted) []Find {
	b.Helper()
	finds := b.read(c)
	if len(finds) != len(want) {
		b.Errorf("%s: got %d stretches, want %d: %+v", name, len(finds), len(want), finds)
		return nil
	}
	for i, f := range finds {
		w := want[i]
		source := f.SourceStart - (f.Start-w.start)*pace(f.Edit)
		if !strings.HasSuffix(f.Payload.String(), w.hex) || f.LogFalseAlarm > math.Log(1e-9) ||
			math.Abs(f.Start-w.start) > ends || math.Abs(f.End-w.end) > ends || math.Abs(source-w.source) > place {
			b.Errorf("%s: got %+v, want %+v", name, f, w)
		}
	}
	return finds
}

func TestAudioTwoSecondsFromAnySampleGiveThePayloadAndThePlace(t *testing.T) {
	b, random := newSoundFixture(t, 1), rand.New(rand.NewPCG(1, 1))
	marked := b.copyOf(soundtest.Load(t, sampleMusic), "a11ce")
	for range 8 {
		from := 1 + 16*random.Float64()
		for _, f := range b.expect(fmt.Sprint("from ", from), marked.Cut(from, from+2), 0.15, 0.002, wanted{"a11ce", 0, 2, from}) {
			if f.Edit != (Edit{}) {
				t.Errorf("a plain cut was %s", f.Edit)
			}
		}
	}
}

func TestAudioEveryKindOfSoundIsReadOrRefused(t *testing.T) {
	const rate, plain = 22050, "too quiet, or too plain a tone, to hide a mark"
	noise := func(seed uint64) soundtest.Clip { return soundtest.Noise(rate, 4, seed) }
	silence := soundtest.Silence(rate, 4)
	cases := map[string]struct {
		source  soundtest.Clip
		refusal string
	}{
		"digital silence":      {silence, "silent"},
		"one step of dither":   {noise(1).Scaled(1.0 / 8000), plain},
		"pure tone":            {soundtest.Tones(rate, 4, 1000), plain},
		"bass alone":           {soundtest.Tones(rate, 4, 55, 82.5), plain},
		"tone over hiss":       {source: soundtest.Tones(rate, 4, 1000).Plus(noise(1).Scaled(0.1))},
		"clipped":              {source: noise(1).Map(func(_ int, v float32) float32 { return max(-1, min(1, 10*v)) })},
		"quiet":                {source: noise(1).Scaled(0.02)},
		"anti-phase":           {source: soundtest.Interleave(noise(1), noise(1).Scaled(-1))},
		"anti-phase and lower": {source: soundtest.Interleave(noise(1), noise(1).Scaled(-0.7))},
		"one silent channel":   {source: soundtest.Interleave(silence, noise(1))},
		"eight channels":       {source: soundtest.Interleave(noise(1), noise(2), noise(3), noise(4), noise(5), noise(6), noise(7), noise(8))},
		"8 kHz":                {source: soundtest.Noise(8000, 4, 1)},
		"11.025 kHz":           {source: soundtest.Noise(11025, 4, 1)},
		"48 kHz":               {source: soundtest.Noise(48000, 4, 1)},
		"192 kHz":              {source: soundtest.Noise(192000, 4, 1)},
	}
	b := newSoundFixture(t, 1)
	for name, c := range cases {
		marked, e := b.mark(c.source.Rounded(), "b0b", audio.Options{})
		sent, carried := e.Symbols()
		switch {
		case c.refusal == "" && carried > sent/2:
			b.expect(name, marked, 0.35, 0.002, wanted{"b0b", 0, 4, 0})
		case c.refusal != e.Refusal() || carried >= 14:
			t.Errorf("%s: %d of %d symbols carried, and else it is %q; want %q", name, carried, sent, e.Refusal(), c.refusal)
		}
	}
}

func TestAudioFindsNothingWithoutEvidence(t *testing.T) {
	b, speech := newSoundFixture(t, 1), soundtest.Load(t, sampleSpeech)
	marked := b.copyOf(soundtest.Noise(16000, 3, 1), "a11ce")
	clips := map[string]soundtest.Clip{
		"nothing":     soundtest.Silence(8000, 0),
		"one sample":  marked.Cut(0, 1.0/16000),
		"silence":     soundtest.Silence(8000, 15),
		"tones":       soundtest.Tones(16000, 6, 440, 1/audio.HopSeconds, 100/audio.SuperframeSeconds),
		"unmarked":    speech,
		"another key": newSoundFixture(t, 2).copyOf(speech, "a11ce"),
		"not numbers": marked.Map(func(int, float32) float32 { return float32(math.NaN()) }),
	}
	// Fewer than 14 symbols prove nothing, however often they are played.
	for _, symbols := range []float64{1, 2, 4, 11, 12.3} {
		loop := marked.Cut(audio.SuperframeSeconds, (1+symbols)*audio.SuperframeSeconds+1e-9)
		clips[fmt.Sprint("a loop of ", symbols)] = soundtest.Join(slices.Repeat([]soundtest.Clip{loop}, int(80/symbols))...)
	}
	for name, c := range clips {
		b.expect(name, c, 0, 0)
	}
}

func TestAudioAnyLevelStaysFinite(t *testing.T) {
	b, noise := newSoundFixture(t, 1), soundtest.Noise(8000, 2, 1)
	for _, gain := range []float32{1e-40, 1e-20, 1e-9, 1e6, 1e20} {
		for _, every := range []int{1, 700} {
			left := noise.Map(func(i int, v float32) float32 { return gain * v * float32(1-min(1, i%every)) })
			marked := b.copyOf(soundtest.Interleave(left, left.Scaled(-1), noise.Scaled(1e-9)), "b0b")
			if energy := marked.Energy(); math.IsNaN(energy) || math.IsInf(energy, 0) {
				t.Errorf("a gain of %v on one sample in %d gave an energy of %v", gain, every, energy)
			}
			for _, f := range b.read(marked) {
				if !strings.HasSuffix(f.Payload.String(), "b0b") {
					t.Errorf("a gain of %v on one sample in %d gave %+v", gain, every, f)
				}
			}
		}
	}
}

func TestAudioALoopIsNoSurerThanOneTurnOfIt(t *testing.T) {
	b := newSoundFixture(t, 1)
	turn := b.copyOf(soundtest.Noise(16000, 3, 1), "a11ce").Cut(0, 24*audio.SuperframeSeconds+1e-9)
	once, looped := b.read(turn), b.read(soundtest.Join(turn, turn, turn, turn))
	if len(once) != 1 || len(looped) != 4 {
		t.Fatalf("one turn gave %+v, and four %+v", once, looped)
	}
	for _, f := range looped {
		// Ten symbols go to choosing the word, and each of the rest gives ln 257 at most.
		if f.LogFalseAlarm < -(24-10)*math.Log(257) {
			t.Errorf("a turn of 24 symbols has a false-alarm bound of e^%.0f", f.LogFalseAlarm)
		}
	}
}

func TestAudioAHoldOrALongerClipRescuesAFaintMark(t *testing.T) {
	b, noise := newSoundFixture(t, 1), soundtest.Noise(8000, 110, 1)
	drowned := func(seconds float64, hold int) soundtest.Clip {
		marked, _ := b.mark(noise.Cut(0, seconds), "b0b", audio.Options{Hold: hold})
		return marked.Plus(soundtest.Noise(8000, seconds, 2).Scaled(0.8))
	}
	b.expect("short and not held", drowned(25, 1), 0, 0)
	b.expect("held", drowned(25, 4), 2, 0.005, wanted{"b0b", 0, 25, 0})
	b.expect("long", drowned(110, 1), 5, 0.005, wanted{"b0b", 0, 110, 0})
}

func TestAudioAnyPiecesGiveTheSameFinds(t *testing.T) {
	b := newSoundFixture(t, 1)
	marked := b.copyOf(soundtest.Load(t, sampleSpeech), "a11ce")
	want := b.read(marked)
	for _, size := range []int{1, 999, 4000, 100000} {
		search := must(NewAudio((*Scheme)(b.scheme), marked.Sound, Options{All: true}))
		for piece := range slices.Chunk(marked.Samples, size) {
			search.searcher.Add(piece)
		}
		if got := search.Finish(); len(got) != 1 || !reflect.DeepEqual(got, want) {
			t.Errorf("pieces of %d gave %+v, want %+v", size, got, want)
		}
	}
}

func TestAudioAnswersBeforeTheStreamEnds(t *testing.T) {
	b := newSoundFixture(t, 1)
	marked := b.copyOf(soundtest.Noise(16000, 6, 1), "a11ce")
	if search := must(NewAudio((*Scheme)(b.scheme), marked.Sound, Options{})); !search.searcher.Add(marked.Samples) || len(search.Finish()) != 1 {
		t.Error("six seconds gave no answer")
	}
}

func TestAudioFindsAShortStretchInTenMinutesInFlatMemory(t *testing.T) {
	b, minute := newSoundFixture(t, 1), soundtest.Noise(8000, 60, 1)
	stretch := b.copyOf(minute.Cut(0, 10), "b0b").Cut(5, 8)
	search := must(NewAudio((*Scheme)(b.scheme), minute.Sound, Options{All: true}))
	var heaps [2]uint64
	for half := range heaps {
		for range 5 {
			search.searcher.Add(minute.Samples)
		}
		if half == 0 {
			search.searcher.Add(stretch.Samples)
		}
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		heaps[half] = stats.HeapAlloc
	}
	if heaps[1] > heaps[0]+2<<20 {
		t.Errorf("the heap grew from %d to %d bytes in five minutes", heaps[0], heaps[1])
	}
	if f := search.Finish(); len(f) != 1 || math.Abs(f[0].Start-300) > 0.3 || math.Abs(f[0].SourceStart-f[0].Start+295) > 0.002 {
		t.Errorf("got %+v, want one stretch at 300 s, from 5 s of the source", f)
	}
}

func BenchmarkAudioScanAMinuteOfStereo(bench *testing.B) {
	b := newSoundFixture(bench, 1)
	unmarked := soundtest.Interleave(soundtest.Noise(44100, 60, 1), soundtest.Noise(44100, 60, 2))
	for name, c := range map[string]soundtest.Clip{"marked": b.copyOf(unmarked, "b0b"), "unmarked": unmarked} {
		bench.Run(name, func(bench *testing.B) {
			for bench.Loop() {
				b.read(c)
			}
		})
	}
}
