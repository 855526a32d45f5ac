package audio

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/cyclemark/cyclemark/internal/carrier/audio/soundtest"
	"github.com/cyclemark/cyclemark/media"
)

// testSymbols sends every pattern, and the one that is no Walsh row as symbol 1.
func testSymbols(n int) int { return (156 + 100*n) % 257 }

func newTestEmbedder(t testing.TB, s media.Sound, o Options) *Embedder {
	e, err := NewEmbedder(testKey(), testSymbols, s, o)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func marked(t testing.TB, c soundtest.Clip, o Options) (soundtest.Clip, *Embedder) {
	e := newTestEmbedder(t, c.Sound, o)
	out := append(slices.Clone(e.Process(c.Samples)), e.Flush()...)
	if len(out) != len(c.Samples) {
		t.Fatalf("%d samples became %d", len(c.Samples), len(out))
	}
	return soundtest.Clip{Sound: c.Sound, Samples: out}, e
}

func added(t testing.TB, c soundtest.Clip, o Options) soundtest.Clip {
	out, _ := marked(t, c, o)
	return out.Plus(c.Scaled(-1))
}

func decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }

func TestAnyLengthInAnyPiecesGivesTheSameSamples(t *testing.T) {
	rates := []int{LowestRate, 8000, 11025}
	rapid.Check(t, func(r *rapid.T) {
		rate, channels := rapid.SampledFrom(rates).Draw(r, "rate"), rapid.IntRange(1, 2).Draw(r, "channels")
		noise := soundtest.Noise(rate, 7, 1)
		noise.Channels, noise.Samples = channels, noise.Samples[:channels*rapid.IntRange(0, 7*rate/2).Draw(r, "length")]
		want, _ := marked(t, noise, Options{})
		var got []float32
		e := newTestEmbedder(t, noise.Sound, Options{})
		for piece := range slices.Chunk(noise.Samples, channels*rapid.IntRange(1, 3*rate).Draw(r, "piece")) {
			got = append(got, e.Process(piece)...)
		}
		if !slices.Equal(append(got, e.Flush()...), want.Samples) {
			r.Fatal("the pieces gave other samples than the whole")
		}
	})
}

func TestSilenceStaysSilentToTheSample(t *testing.T) {
	const rate = 44100
	gap, noise := soundtest.Silence(rate, 0.71), soundtest.Noise(rate, 1, 1)
	left := soundtest.Join(gap, noise, gap, noise)
	source := soundtest.Interleave(left, soundtest.Silence(rate, 4))
	out, _ := marked(t, source, Options{})
	for i, v := range out.Samples {
		if source.Samples[i] == 0 && v != 0 {
			t.Fatalf("silent sample %d became %v", i, v)
		}
	}
	if slices.Equal(out.Samples, source.Samples) {
		t.Error("the sound between the gaps was not marked")
	}
}

func TestEqualChannelsAreMarkedAsOneIs(t *testing.T) {
	mono := soundtest.Noise(16000, 2, 1)
	want := added(t, mono, Options{})
	got := added(t, soundtest.Interleave(mono, mono), Options{})
	if ratio := got.Plus(soundtest.Interleave(want, want).Scaled(-1)).Energy() / got.Energy(); ratio > 1e-3 {
		t.Errorf("the marks differ by %.4f of their energy", ratio)
	}
}

func TestFullScaleIsNeverPassed(t *testing.T) {
	clipped := soundtest.Noise(44100, 2, 1).Map(func(_ int, v float32) float32 { return max(-1, min(1, 20*v)) })
	out, e := marked(t, clipped, Options{Strength: 3})
	for i, v := range out.Samples {
		if size := max(v, -v); size > 1 || size == 1 && math.Abs(float64(v-clipped.Samples[i])) > 1e-3 {
			t.Fatalf("sample %d went from %v to %v", i, clipped.Samples[i], v)
		}
	}
	if sent, carried := e.Symbols(); carried < sent-1 {
		t.Errorf("%d of %d symbols were carried", carried, sent)
	}
}

func TestSamplesThatAreNotSoundPassThroughAndCostNothing(t *testing.T) {
	invalids := []float32{float32(math.NaN()), float32(math.Inf(-1)), 1e30}
	source := soundtest.Noise(16000, 4, 1)
	for i := 0; i < len(source.Samples); i += 5000 {
		source.Samples[i] = invalids[i%len(invalids)]
	}
	out, e := marked(t, source, Options{})
	for i, v := range out.Samples {
		if invalid := i%5000 == 0; invalid == isSound(v) || invalid && math.Float32bits(v) != math.Float32bits(source.Samples[i]) {
			t.Fatalf("sample %d went from %v to %v", i, source.Samples[i], v)
		}
	}
	if sent, carried := e.Symbols(); carried < sent-1 {
		t.Errorf("%d of %d symbols were carried", carried, sent)
	}
}

func TestStrengthScalesTheAddedSignal(t *testing.T) {
	noise := soundtest.Noise(16000, 3, 1)
	usual := added(t, noise, Options{}).Energy()
	if ratio := decibels(noise.Energy() / usual); ratio < 26 || ratio > 32 {
		t.Errorf("the ratio of signal to added noise is %.1f dB, want 26 to 32", ratio)
	}
	for _, strength := range []float64{0.5, 2} {
		if got := math.Sqrt(added(t, noise, Options{Strength: strength}).Energy() / usual); math.Abs(got/strength-1) > 0.1 {
			t.Errorf("strength %v added %.2f times as much", strength, got)
		}
	}
}

func TestHeldSymbolsAreCountedWhole(t *testing.T) {
	for hold, want := range map[int]int{0: 28, 2: 14, 4: 7} {
		_, e := marked(t, soundtest.Noise(16000, 3, 1), Options{Hold: hold})
		if sent, carried := e.Symbols(); sent != want || carried != want {
			t.Errorf("hold %d: %d symbols sent and %d carried, want %d", hold, sent, carried, want)
		}
	}
}

func TestWhatCannotBeMarkedIsAnError(t *testing.T) {
	good := media.Sound{SampleRate: 8000, Channels: 1}
	for _, c := range []struct {
		sound    media.Sound
		strength float64
	}{
		{media.Sound{SampleRate: 8000}, 1},
		{media.Sound{SampleRate: LowestRate - 1, Channels: 1}, 1},
		{media.Sound{SampleRate: HighestRate + 1, Channels: 1}, 1},
		{good, -1}, {good, math.NaN()}, {good, math.Inf(1)},
	} {
		if _, err := NewEmbedder(testKey(), testSymbols, c.sound, Options{Strength: c.strength}); err == nil {
			t.Errorf("%+v was taken", c)
		}
	}
}

func TestMarkingAllocatesNothingOnceUnderWay(t *testing.T) {
	noise := soundtest.Interleave(soundtest.Noise(22050, 2, 1), soundtest.Noise(22050, 2, 2))
	e := newTestEmbedder(t, noise.Sound, Options{})
	for range 6 {
		e.Process(noise.Samples)
	}
	if n := testing.AllocsPerRun(5, func() { e.Process(noise.Samples) }); n > 0 {
		t.Errorf("%v allocations for each two seconds", n)
	}
}

func BenchmarkMarkASecondOfStereo(b *testing.B) {
	noise := soundtest.Interleave(soundtest.Noise(44100, 1, 1), soundtest.Noise(44100, 1, 2))
	e := newTestEmbedder(b, noise.Sound, Options{})
	for b.Loop() {
		e.Process(noise.Samples)
	}
}
