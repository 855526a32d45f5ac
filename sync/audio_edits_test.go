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
