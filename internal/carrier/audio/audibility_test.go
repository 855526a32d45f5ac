package audio

import (
	"flag"
	"math"
	"path/filepath"
	"testing"

	"github.com/cyclemark/cyclemark/internal/carrier/audio/soundtest"
	"github.com/mjibson/go-dsp/window"
	"gonum.org/v1/gonum/dsp/fourier"
)

var recordings = flag.String("recordings", "../../../samples/*.[mw][pa][3v]", "the files, as a glob, whose audibility is measured")

// maskingModel shares nothing with the embedder's. docs/audio.md
// describes it.
type maskingModel struct {
	fft            *fourier.FFT
	window, frame  []float64
	spectrum       []complex128
	hertz          float64 // between bins
	spread         [modelBands][modelBands]float64
	quiet          [modelBands]float64
	lowest, beyond int // the bands that count
}

// Bands are a quarter of a bark wide.
const modelBands = 88

func earBand(hertz float64) int { return int(28 * math.Asinh(hertz/650)) }

func newMaskingModel(rate int) *maskingModel {
	size := 1 << int(math.Round(math.Log2(0.0427*float64(rate))))
	e := &maskingModel{fft: fourier.NewFFT(size), window: window.Hann(size), frame: make([]float64, size), hertz: float64(rate) / float64(size)}
	e.lowest, e.beyond = earBand(80), min(modelBands, earBand(float64(rate)/2))
	for band := range modelBands {
		var sum float64
		for masker := range modelBands {
			bark := float64(band-masker) / 4
			e.spread[band][masker] = math.Pow(10, -max(12*bark, -27*bark)/10)
			sum += e.spread[band][masker]
		}
		for masker := range modelBands {
			e.spread[band][masker] *= math.Pow(10, -max(3, float64(band)/16)/10) / sum
		}
		kilohertz := 0.65 * math.Sinh(float64(band)/28)
		e.quiet[band] = float64(size*size) / 16 * math.Pow(10, (1.456*math.Pow(kilohertz, -0.8)-92)/10)
	}
	return e
}

// bands returns the energies of the frame that begins at an index of the samples.
func (e *maskingModel) bands(c soundtest.Clip, at int) (energy [modelBands]float64) {
	for i, w := range e.window {
		e.frame[i] = w * float64(c.Samples[at+i*c.Channels])
	}
	e.spectrum = e.fft.Coefficients(e.spectrum, e.frame)
	for bin, z := range e.spectrum {
		if band := earBand(float64(bin) * e.hertz); band < modelBands {
			energy[band] += real(z)*real(z) + imag(z)*imag(z)
		}
	}
	return energy
}

// audibility returns the mean noise-to-mask ratio in decibels, and the share of
// frames in which some band is 1.5 dB over its mask.
func audibility(source, noise soundtest.Clip) (ratio, disturbed float64) {
	e, frames := newMaskingModel(source.SampleRate), 0.0
	length := len(e.window) * source.Channels
	for at := 0; at+length <= len(source.Samples); at += length / 2 {
		for channel := range source.Channels {
			maskers, added, worst := e.bands(source, at+channel), e.bands(noise, at+channel), 0.0
			for band := e.lowest; band < e.beyond; band++ {
				mask := e.quiet[band]
				for masker, energy := range maskers {
					mask += e.spread[band][masker] * energy
				}
				ratio += added[band] / mask / float64(e.beyond-e.lowest)
				worst = max(worst, added[band]/mask)
			}
			if frames++; decibels(worst) > 1.5 {
				disturbed++
			}
		}
	}
	return decibels(ratio / frames), disturbed / frames
}

func TestTheMarkStaysUnderTheMask(t *testing.T) {
	const rate = 22050
	hiss := soundtest.Noise(rate, 3, 1).Scaled(0.003)
	clips := map[string]soundtest.Clip{
		"tone":                soundtest.Tones(rate, 3, 700).Plus(hiss),
		"bass":                soundtest.Tones(rate, 3, 55, 110).Plus(hiss),
		"a tone beside noise": soundtest.Interleave(soundtest.Tones(rate, 3, 700).Scaled(0.05).Plus(hiss), soundtest.Noise(rate, 3, 2)),
	}
	paths, err := filepath.Glob(*recordings)
	if err != nil || len(paths) == 0 {
		t.Fatalf("no recordings at %s: %v", *recordings, err)
	}
	for _, path := range paths {
		clips[filepath.Base(path)] = soundtest.Load(t, path).Cut(0, 30)
	}
	for name, source := range clips {
		noise := added(t, source, Options{})
		ratio, disturbed := audibility(source, noise)
		report := t.Logf
		if ratio > -10 || disturbed > 0.01 {
			report = t.Errorf
		}
		report("%s: signal to noise %.1f dB, noise to mask %.1f dB, %.2f%% of frames disturbed",
			name, decibels(source.Energy()/noise.Energy()), ratio, 100*disturbed)
	}
}

func TestTheMeasureHearsPlainNoiseOfTheMarksPower(t *testing.T) {
	tone := soundtest.Tones(22050, 1, 700)
	if ratio, disturbed := audibility(tone, soundtest.Noise(22050, 1, 1).Scaled(0.1)); ratio < 10 || disturbed < 0.99 {
		t.Errorf("noise 31 dB under a tone measures %.1f dB, with %.2f of the frames disturbed", ratio, disturbed)
	}
}

func TestNothingIsAddedAheadOfAnAttack(t *testing.T) {
	const rate, period = 44100, 0.2503 // which meets the frames at every phase
	quiet := soundtest.Noise(rate, 4, 1).Scaled(0.001)
	strikes := soundtest.Noise(rate, 4, 2).Map(func(i int, v float32) float32 {
		return 2 * v * float32(math.Exp(-math.Mod(float64(i)/rate, period)/0.015))
	})
	for name, background := range map[string]soundtest.Clip{"alone": quiet, "over bass": quiet.Plus(soundtest.Tones(rate, 4, 60).Scaled(0.2))} {
		noise := added(t, strikes.Plus(background), Options{})
		for attack := period; attack < 4; attack += period {
			before, after := noise.Cut(attack-0.012, attack-0.002).Energy(), strikes.Cut(attack, attack+0.01).Energy()
			if level := decibels(before / after); level > -50 {
				t.Errorf("%s: the 10 ms that end 2 ms before the attack at %.2f s hold noise at %.0f dB of it", name, attack, level)
			}
		}
	}
}

func TestAChannelTakesNoMarkBeforeItSounds(t *testing.T) {
	const rate, period = 44100, 0.2503
	strikes := soundtest.Noise(rate, 4, 2).Map(func(i int, v float32) float32 {
		return 2 * v * float32(math.Exp(-math.Mod(float64(i)/rate, period)/0.015))
	})
	bass := soundtest.Tones(rate, 4, 60).Scaled(0.2)
	source := soundtest.Interleave(bass.Plus(soundtest.Noise(rate, 4, 1).Scaled(0.1)), bass.Plus(strikes))
	var left, right float64
	noise := added(t, source, Options{})
	for attack := period; attack < 4; attack += period {
		before := noise.Cut(attack-0.025, attack-0.008).Samples
		for i := 0; i+1 < len(before); i += 2 {
			left, right = left+float64(before[i]*before[i]), right+float64(before[i+1]*before[i+1])
		}
	}
	if level := decibels(right / left); level > -20 {
		t.Errorf("before its attacks, the quiet channel gets %.0f dB of the other's mark", level)
	}
}
