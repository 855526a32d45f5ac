package reference

import (
	"context"
	"math"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
	"github.com/cyclemark/cyclemark/sync/internal/unmix"
)

// A leak's sound is held a window at a time. Lengths are in samples.
const (
	windowSamples = 30 * audio.WorkingRate
	// A window begins with the end of the one before, so that no symbol is split.
	overlapSamples = audio.WorkingRate
	fewestSamples  = audio.WorkingRate / 2
)

// audioReader reads an audio stream a window at a time.
type audioReader struct {
	*reader
	patterns *audio.Patterns
	mixes    [][]float32 // of the window: the usual one and, of stereo, that with one channel inverted
	window   []float32   // the mix that is being read
	inverted bool
	start    float64 // the window's time in the leak
	// latest maps the leak's seconds to the original's where the last window lay, if
	// following says that it was found there.
	latest    unmix.Drift
	following bool
	// origin is the time of the original's first sample, from which the embedder counted.
	origin float64
	// searchedAll says that a window has had the list sought at all its timings.
	searchedAll bool
}

func (c *reader) readAudio(ctx context.Context) error {
	if !audio.Readable(c.leak.stream.Sound) || !audio.Readable(c.original.stream.Sound) {
		return nil
	}
	a := &audioReader{reader: c, patterns: audio.NewPatterns(c.scheme.Key()), start: math.NaN()}
	downmixers := []*audio.Downmixer{audio.NewDownmixer(c.leak.stream.Sound)}
	if c.leak.stream.Sound.Channels == 2 {
		downmixers = append(downmixers, audio.NewInvertedDownmixer(c.leak.stream.Sound))
	}
	a.mixes = make([][]float32, len(downmixers))
	mixes := a.mixes
	err := c.leak.samples(ctx, interval{}, nil, func(samples []float32, time float64) (done bool, err error) {
		if math.IsNaN(a.start) {
			a.start = time
		}
		for i, d := range downmixers {
			mixes[i] = d.Append(mixes[i], samples)
		}
		if len(mixes[0]) >= windowSamples {
			err = a.readWindow(ctx)
			used := len(mixes[0]) - overlapSamples
			for i, mix := range mixes {
				mixes[i] = append(mix[:0], mix[used:]...)
			}
			a.start += float64(used) / audio.WorkingRate
		}
		return a.answered(), err
	})
	for i, d := range downmixers {
		mixes[i] = d.Flush(mixes[i])
	}
	if err != nil || a.answered() || len(mixes[0]) < fewestSamples {
		return err
	}
	return a.readWindow(ctx)
}

// readWindow finds the window where the last one ended, or else anywhere.
func (a *audioReader) readWindow(ctx context.Context) (err error) {
	if a.following {
		const margin = 2 // seconds
		from, to := a.latest.At(a.start), a.latest.At(a.start+windowSamples/audio.WorkingRate)
		if err := a.readPart(ctx, interval{min(from, to) - margin, max(from, to) + margin}); err != nil || a.following {
			return err
		}
	}
	if a.maySearch() {
		if err = a.readNear(ctx); err == nil && !a.following {
			err = a.readPart(ctx, interval{})
		}
		a.searched(a.following)
	}
	return err
}

// readPart reads whatever the window has of a part of the original: as it is, or else edited.
func (a *audioReader) readPart(ctx context.Context, part interval) error {
	locators, envelope := []*unmix.Locator{unmix.NewLocator(a.mixes[0])}, new(unmix.Envelope)
	// Channels mostly agree, so their difference is the louder if one was inverted.
	const clearly = 1.5
	var loudness float32
	if len(a.mixes) > 1 {
		loudness = dsp.Dot(a.mixes[1], a.mixes[1]) / dsp.Dot(a.mixes[0], a.mixes[0])
	}
	if loudness > 1/clearly {
		locators = append(locators, unmix.NewLocator(a.mixes[1]))
	}
	first, err := a.readOriginal(ctx, part, a.Progress, func(samples []float32) {
		for _, l := range locators {
			l.Add(samples)
		}
		envelope.Add(samples)
	})
	if err != nil {
		return err
	}
	offsets := locators[0].Finish()
	a.window, a.inverted, a.following = a.mixes[0], false, false
	if len(locators) > 1 {
		others := locators[1].Finish()
		if locators[1].Height() > clearly*locators[0].Height() || len(offsets) == 0 && loudness > clearly {
			offsets, a.window, a.inverted = others, a.mixes[1], true
		}
	}
	for _, offset := range offsets {
		if err := a.readAt(ctx, a.window, unmix.Drift{Step: 1}, first+float64(offset)/audio.WorkingRate); err != nil || a.answered() {
			return err
		}
	}
	if a.following {
		return nil
	}
	return a.readEdited(ctx, envelope, first)
}

// readOriginal resamples a part of the original, and returns its first sample's time.
func (a *audioReader) readOriginal(ctx context.Context, part interval, progress func(float64), use func([]float32)) (first float64, err error) {
	var buffer []float32
	downmixer, began := audio.NewDownmixer(a.original.stream.Sound), false
	err = a.original.samples(ctx, part, progress, func(samples []float32, time float64) (bool, error) {
		if !began {
			if first, began = time, true; part.start <= 0 {
				a.origin = time
			}
		}
		buffer = downmixer.Append(buffer[:0], samples)
		use(buffer)
		return false, nil
	})
	use(downmixer.Flush(buffer[:0]))
	return first, err
}

// excerpt returns so many samples of the original, from the one nearest to a time,
// and the time of that. The original is silent beyond its ends.
func (a *audioReader) excerpt(ctx context.Context, time float64, count int) (samples []float32, start float64, err error) {
	const margin = 1 // seconds
	var decoded []float32
	part := interval{time - margin, max(0, time+float64(count)/audio.WorkingRate) + margin}
	first, err := a.readOriginal(ctx, part, nil, func(samples []float32) { decoded = append(decoded, samples...) })
	samples, skipped := make([]float32, count), int(math.Round((time-first)*audio.WorkingRate))
	copy(samples[min(max(-skipped, 0), count):], decoded[min(max(skipped, 0), len(decoded)):])
	return samples, first + float64(skipped)/audio.WorkingRate, err
}

// readAt subtracts the original, from a time on, from a sound at the original's speed.
// played maps that sound's samples to the window's.
func (a *audioReader) readAt(ctx context.Context, sound []float32, played unmix.Drift, time float64) error {
	const before = unmix.LongestEcho + unmix.Slack // samples
	original, start, err := a.excerpt(ctx, time-float64(before)/audio.WorkingRate, before+len(sound)+unmix.Slack)
	if err != nil {
		return err
	}
	leak, drift := unmix.Retime(sound, original, before)
	s := unmix.Separate(leak, original, before, before+len(sound))
	// Unrelated sound leaves next to nothing, once overfitting is allowed for.
	const matching = 0.05
	if drift = played.After(drift); s.Explained > matching {
		a.readSeparation(s, a.found(drift, 1/math.Abs(drift.Step), start), start-a.origin)
	}
	return nil
}

// found notes that the window lies along a drift from a time of the original.
func (a *audioReader) found(drift unmix.Drift, pitch, start float64) span {
	seconds := unmix.Drift{Offset: a.start + drift.Offset/audio.WorkingRate - start*drift.Step, Step: drift.Step}
	a.latest, a.following = seconds.Inverse(), true
	return span{a.start, len(a.window), drift, timeline.SoundEdit(1/math.Abs(drift.Step), pitch, drift.Step < 0, a.inverted)}
}
