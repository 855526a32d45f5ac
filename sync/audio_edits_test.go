package sync

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/carrier/audio/soundtest"
)

func TestAudioSurvivesDownmixes(t *testing.T) {
	b := newSoundFixture(t, 1)
	var channels []soundtest.Clip
	for seed := range uint64(6) {
		channels = append(channels, soundtest.Noise(16000, 5, seed))
	}
	surround := b.copyOf(soundtest.Interleave(channels...), "b0b")
	opposed := b.copyOf(soundtest.Interleave(channels[0], channels[0].Scaled(-1)), "b0b")
	for name, leak := range map[string]soundtest.Clip{
		"5.1 to stereo":            surround.Through(t, "wav", "-ac", "2"),
		"5.1 to mono":              surround.Through(t, "wav", "-ac", "1"),
		"one of two in anti-phase": opposed.Through(t, "wav", "-af", "pan=mono|c0=c1"),
	} {
		b.expect(name, leak, 0.35, 0.002, wanted{"b0b", 0, 5, 0})
	}
}

func TestAudioSurvivesCodecsAndEffects(t *testing.T) {
	b := newSoundFixture(t, 1)
	for _, path := range []string{sampleMusic, sampleSpeech} {
		cut := b.copyOf(soundtest.Load(t, path), "a11ce").Cut(3.217, 11.217)
		for _, edit := range []string{
			"mp3 -b:a 64k", "m4a -b:a 64k", "opus -b:a 32k", "wav -af highpass=300 -ar 8000 -ac 1 -c:a pcm_mulaw",
			"wav -af aecho=1:0.7:40:0.3,bass=g=6,treble=g=-6,acompressor",
		} {
			words := strings.Fields(edit)
			b.expect(path+": "+edit, cut.Through(t, words[0], words[1:]...), 1, 0.01, wanted{"a11ce", 0, 8, 3.217})
		}
	}
}

func TestAudioFindsAndNamesSpeedTempoAndPitch(t *testing.T) {
	b, random := newSoundFixture(t, 1), rand.New(rand.NewPCG(2, 2))
	music := soundtest.Load(t, sampleMusic)
	draw := func() float64 { return 0.9 + 0.2*random.Float64() }
	for _, c := range []struct {
		speed, tempo float64
		hold         int
	}{
		{0.9, 1, 1}, {1.1, 1, 1}, {1.0007, 1, 1}, {draw(), 1, 1}, {draw(), 1, 2}, {draw(), 1, 4},
		{1, 0.9, 1}, {1, 1.1, 1}, {1, 1.01, 1}, {1, draw(), 1}, {1, 0.95, 4},
		{1.059, 1 / 1.059, 1}, {0.92, 1 / 0.92, 1},
	} {
		marked, _ := b.mark(music, "a11ce", audio.Options{Hold: c.hold})
		filter := fmt.Sprintf("asetrate=%.0f,aresample=48000", 44100*c.speed)
		place := 0.005
		if c.tempo != 1 {
			filter, place = fmt.Sprintf("%s,atempo=%f", filter, c.tempo), 0.05
		}
		leak := marked.Cut(1.5, 18.5).Through(t, "wav", "-af", filter)
		for _, f := range b.expect(fmt.Sprint(c), leak, 0.6, place, wanted{"a11ce", 0, leak.Seconds(), 1.5}) {
			pitch, slack := pace(Edit{Speed: f.Edit.Speed}), 0.0003
			if c.tempo != 1 {
				slack = 0.01
			}
			if math.Abs(pitch-c.speed) > slack || math.Abs(pace(f.Edit)-c.speed*c.tempo) > slack/3 {
				t.Errorf("%v was %s", c, f.Edit)
			}
		}
	}
}

// logUniform draws a factor between two others.
func logUniform(random *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, random.Float64())
}

func TestAudioFollowsTempoAndPitchDrawnAtRandom(t *testing.T) {
	b, random := newSoundFixture(t, 1), rand.New(rand.NewPCG(3, 3))
	marked := b.copyOf(soundtest.Load(t, sampleMusic), "a11ce").Cut(1.5, 16.5)
	pitch := func() float64 { return logUniform(random, math.Exp2(-4.0/12), math.Exp2(4.0/12)) }
	speed := logUniform(random, 0.5, 2)
	for _, c := range []struct{ pace, pitch float64 }{
		{0.5, 1}, {logUniform(random, 0.5, 0.9), 1}, {logUniform(random, 1.1, 1.6), 1},
		{0.5, 0.5}, {2, 2}, {speed, speed},
		{1, pitch()}, {logUniform(random, 0.7, 1.3), pitch()},
	} {
		filter := fmt.Sprintf("asetrate=%.0f,aresample=44100", 44100*c.pitch)
		if c.pace != c.pitch {
			filter += fmt.Sprintf(",atempo=%f", c.pace/c.pitch)
		}
		leak := marked.Through(t, "wav", "-af", filter)
		for _, f := range b.expect(fmt.Sprint(c), leak, 1, 0.06, wanted{"a11ce", 0, leak.Seconds(), 1.5}) {
			if math.Abs(pace(Edit{Speed: f.Edit.Speed})/c.pitch-1) > 0.01 || math.Abs(pace(f.Edit)/c.pace-1) > 0.003 {
				t.Errorf("%v was %s", c, f.Edit)
			}
		}
	}
}

func TestAudioFollowsAPhaseVocoder(t *testing.T) {
	b := newSoundFixture(t, 1)
	marked := b.copyOf(soundtest.Load(t, sampleSpeech), "a11ce")
	for filter, want := range map[string]string{
		"rubberband=tempo=0.8":    "played at 0.8 times with the pitch kept",
		"rubberband=pitch=1.1892": "pitch raised by 3.0 semitones",
	} {
		if f := b.read(marked.Through(t, "wav", "-af", filter)); len(f) != 1 || f[0].Edit.String() != want {
			t.Errorf("%s: got %+v, want one stretch, %s", filter, f, want)
		}
	}
}

func TestAudioPlayedBackwards(t *testing.T) {
	b := newSoundFixture(t, 1)
	for _, hold := range []int{1, 4} {
		marked, _ := b.mark(soundtest.Load(t, sampleMusic), "a11ce", audio.Options{Hold: hold})
		f := b.read(marked.Cut(1.234, 18).Through(t, "wav", "-af", "areverse"))
		if len(f) != 1 || f[0].Edit != (Edit{Reversed: true}) || f[0].End-f[0].Start < 16 || math.Abs(f[0].SourceStart+f[0].Start-18) > 0.005 {
			t.Errorf("hold %d: got %+v, want all of it, backwards from 18 s", hold, f)
		}
	}
}

func TestAudioIsReadFromAnyChannelAndEitherPolarity(t *testing.T) {
	b := newSoundFixture(t, 1)
	noise := func(seed uint64) soundtest.Clip { return soundtest.Noise(16000, 8, seed) }
	music := soundtest.Load(t, sampleMusic).Cut(2, 10)
	speech := soundtest.Load(t, sampleSpeech).Cut(2, 10).Through(t, "wav", "-ar", "16000", "-ac", "1")
	opposed := soundtest.Interleave(speech, speech.Scaled(-1))
	nearlyOpposed := soundtest.Interleave(speech, speech.Scaled(-1).Plus(noise(1).Scaled(0.2)))
	for name, c := range map[string]struct {
		source soundtest.Clip
		pan    string
		want   Edit
	}{
		"one channel inverted":       {music, "stereo|c0=c0|c1=-1*c1", Edit{Inverted: true}},
		"both inverted":              {music, "stereo|c0=-1*c0|c1=-1*c1", Edit{}},
		"an opposed master":          {opposed, "stereo|c0=c0|c1=c1", Edit{}},
		"the same, put right":        {opposed, "stereo|c0=c0|c1=-1*c1", Edit{}},
		"a side of a nearly opposed": {nearlyOpposed, "mono|c0=c0", Edit{}},
		"the centre of 5.1":          {soundtest.Interleave(noise(1), noise(2), speech, noise(3), noise(4), noise(5)), "mono|c0=c2", Edit{}},
	} {
		f := b.read(b.copyOf(c.source, "b0b").Through(t, "wav", "-af", "pan="+c.pan))
		// The mark may outlast an inversion, and then none is claimed.
		if len(f) != 1 || f[0].End-f[0].Start < 6 || f[0].Edit != c.want && f[0].Edit != (Edit{}) {
			t.Errorf("%s: got %+v, want one stretch, %s", name, f, c.want)
		}
	}
	// Here the channels' mean has none of the mark, and too much else for them to count as opposed.
	marked, other := b.copyOf(noise(2), "b0b"), noise(1).Scaled(0.3)
	leak := soundtest.Interleave(other.Plus(marked), other.Plus(marked.Scaled(-1)))
	if f := b.read(leak); len(f) != 1 || f[0].Edit.String() != "one channel inverted" {
		t.Errorf("got %+v, want one stretch with one channel inverted", f)
	}
}

func TestAudioJoinsPhrasesThatAreEachTooShort(t *testing.T) {
	b, random := newSoundFixture(t, 1), rand.New(rand.NewPCG(4, 4))
	marked := b.copyOf(soundtest.Load(t, sampleMusic), "a11ce")
	var phrases []soundtest.Clip
	var skipped []float64
	for at, kept := 1.0, 0.0; at < 14; at, kept = at+0.8+0.15+0.4*random.Float64(), kept+0.8 {
		phrases, skipped = append(phrases, marked.Cut(at, at+0.8)), append(skipped, at-kept)
	}
	finds := b.read(soundtest.Join(phrases...))
	if len(finds) < len(phrases)/2 {
		t.Fatalf("%d phrases gave %+v", len(phrases), finds)
	}
	for _, f := range finds {
		if want := skipped[int((f.Start+0.2)/0.8)]; !strings.HasSuffix(f.Payload.String(), "a11ce") || math.Abs(f.SourceStart-f.Start-want) > 0.005 {
			t.Errorf("got %+v, want %.3f s skipped before it", f, want)
		}
	}
	reported := 0
	for i, f := range finds[1:] {
		if f.Edit.Skipped == 0 {
			continue
		}
		reported++
		if want := f.SourceStart - f.Start - finds[i].SourceStart + finds[i].Start; math.Abs(f.Edit.Skipped-want) > 0.25 {
			t.Errorf("at %.1f s the report says %q, want %.1f s", f.Start, f.Edit, want)
		}
	}
	if reported < len(finds)/3 {
		t.Errorf("%d of %d stretches say that a pause was skipped", reported, len(finds))
	}
}

func TestAudioSparsePercussionOfEightBits(t *testing.T) {
	b := newSoundFixture(t, 1)
	eightBits := func(c soundtest.Clip) soundtest.Clip {
		return c.Map(func(_ int, v float32) float32 { return float32(math.Round(float64(v)*128) / 128) })
	}
	for _, c := range []struct{ level, period, decay float64 }{{4, 0.5, 0.025}, {0.5, 0.4, 0.08}} {
		source := eightBits(soundtest.Noise(22050, 20, 1).Map(func(i int, v float32) float32 {
			return v * float32(c.level*math.Exp(-math.Mod(float64(i)/22050, c.period)/c.decay))
		}))
		marked, _ := b.mark(source, "b0b", audio.Options{Bits: 8})
		marked = eightBits(marked)
		if f := b.read(marked); len(f) != 1 || !strings.HasSuffix(f[0].Payload.String(), "b0b") {
			t.Errorf("%+v: got %+v", c, f)
		}
		// The source's own rounding added a twelfth of a step's square to each sample.
		if added := marked.Plus(source.Scaled(-1)).Energy(); added > max(source.Energy()/400, float64(len(source.Samples))/12/128/128) {
			t.Errorf("%+v: the mark has %.4f of the source's energy", c, added/source.Energy())
		}
	}
	_, e := b.mark(eightBits(soundtest.Noise(22050, 4, 1).Scaled(0.012)), "b0b", audio.Options{Bits: 8})
	if _, carried := e.Symbols(); carried >= 14 || !strings.Contains(e.Refusal(), "8 bits") {
		t.Errorf("a flicker of the last bit carried %d symbols, and is %q", carried, e.Refusal())
	}
}

func TestAudioSplices(t *testing.T) {
	b, music := newSoundFixture(t, 1), soundtest.Load(t, sampleMusic)
	alice, bob, long := b.copyOf(music, "a11ce"), b.copyOf(music, "b0b"), strings.Repeat("5eed", 16)
	faster := bob.Cut(5, 10.25).Through(t, "wav", "-af", "asetrate=46305,aresample=44100")
	for name, c := range map[string]struct {
		parts []soundtest.Clip
		want  []wanted
	}{
		"in step": {
			[]soundtest.Clip{alice.Cut(0, 7), bob.Cut(7, 14), alice.Cut(14, 18)},
			[]wanted{{"a11ce", 0, 7, 0}, {"b0b", 7, 14, 7}, {"a11ce", 14, 18, 14}},
		},
		"reordered": {
			[]soundtest.Clip{alice.Cut(12, 15), alice.Cut(2, 5), alice.Cut(8, 11)},
			[]wanted{{"a11ce", 0, 3, 12}, {"a11ce", 3, 6, 2}, {"a11ce", 6, 9, 8}},
		},
		"too short until the payload is known": {
			[]soundtest.Clip{alice.Cut(15, 16.45), music.Cut(0, 9), alice.Cut(3, 6)},
			[]wanted{{"a11ce", 0, 1.45, 15}, {"a11ce", 10.45, 13.45, 3}},
		},
		"another size and another speed": {
			[]soundtest.Clip{b.copyOf(music, long).Cut(1, 8), faster, alice.Cut(2, 5)},
			[]wanted{{long, 0, 7, 1}, {"b0b", 7, 12, 5}, {"a11ce", 12, 15, 2}},
		},
	} {
		b.expect(name, soundtest.Join(c.parts...), 0.3, 0.005, c.want...)
	}
}

func TestAudioMixedCopiesNameNobodyElse(t *testing.T) {
	b, music := newSoundFixture(t, 1), soundtest.Load(t, sampleMusic).Cut(0, 10)
	alice, bob := b.copyOf(music, "a11ce"), b.copyOf(music, "b0b")
	leaks := map[string]soundtest.Clip{"averaged": alice.Plus(bob).Scaled(0.5)}
	for _, seconds := range []float64{0.03, 0.25, 1} {
		leaks[fmt.Sprint("interleaved at ", seconds)] = alice.Map(func(i int, v float32) float32 {
			return []float32{v, bob.Samples[i]}[i/2/int(seconds*44100)%2]
		})
	}
	for name, leak := range leaks {
		finds := b.read(leak)
		if len(finds) == 0 {
			t.Errorf("%s: nobody was named", name)
		}
		for _, f := range finds {
			if hex := strings.TrimLeft(f.Payload.String(), "0"); hex != "a11ce" && hex != "b0b" {
				t.Errorf("%s: named %s", name, hex)
			}
		}
	}
}
