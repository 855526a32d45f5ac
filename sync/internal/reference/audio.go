package reference

import (
	"context"
	"math"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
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
	window   []float32
	start    float64 // the window's time in the leak
	// offset is how much later in the original than in the leak the last window lay,
	// if it was found there.
	offset    float64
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
	downmixer := audio.NewDownmixer(c.leak.stream.Sound)
	err := c.leak.samples(ctx, interval{}, nil, func(samples []float32, time float64) (done bool, err error) {
		if math.IsNaN(a.start) {
			a.start = time
		}
		if a.window = downmixer.Append(a.window, samples); len(a.window) >= windowSamples {
			err = a.readWindow(ctx)
			used := len(a.window) - overlapSamples
			a.window, a.start = append(a.window[:0], a.window[used:]...), a.start+float64(used)/audio.WorkingRate
		}
		return a.answered(), err
	})
	if a.window = downmixer.Flush(a.window); err != nil || a.answered() || len(a.window) < fewestSamples {
		return err
	}
	return a.readWindow(ctx)
}

// readWindow finds the window where the last one ended, or else anywhere.
func (a *audioReader) readWindow(ctx context.Context) (err error) {
	if a.following {
		const margin = 2 // seconds
		from := a.start + a.offset
		if err := a.readPart(ctx, interval{from - margin, from + windowSamples/audio.WorkingRate + margin}); err != nil || a.following {
			return err
		}
	}
	if a.maySearch() {
		err = a.readPart(ctx, interval{})
		a.searched(a.following)
	}
	return err
}

// readPart reads whatever the window has of a part of the original.
func (a *audioReader) readPart(ctx context.Context, part interval) error {
	locator := unmix.NewLocator(a.window)
	first, err := a.readOriginal(ctx, part, a.Progress, locator.Add)
	if err != nil {
		return err
	}
	a.following = false
	for _, offset := range locator.Finish() {
		if err := a.readAt(ctx, first+float64(offset)/audio.WorkingRate); err != nil || a.answered() {
			return err
		}
	}
	return nil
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

// readAt reads the window as beginning at a time of the original.
func (a *audioReader) readAt(ctx context.Context, time float64) error {
	const before, margin = unmix.LongestEcho + unmix.Slack, 1 // samples, and seconds
	var decoded []float32
	part := interval{time - margin, time + float64(len(a.window))/audio.WorkingRate + margin}
	first, err := a.readOriginal(ctx, part, nil, func(samples []float32) { decoded = append(decoded, samples...) })
	if err != nil {
		return err
	}
	// The original is silent beyond its ends.
	original, skipped := make([]float32, before+len(a.window)+unmix.Slack), int(math.Round((time-first)*audio.WorkingRate))-before
	copy(original[min(max(-skipped, 0), len(original)):], decoded[min(max(skipped, 0), len(decoded)):])

	leak, drift := unmix.Retime(a.window, original, before)
	s := unmix.Separate(leak, original, before, before+len(a.window))
	// Unrelated sound leaves next to nothing, once overfitting is allowed for.
	const matching = 0.05
	if s.Explained > matching {
		a.offset, a.following = time-a.start, true
		a.readSeparation(s, span{a.start, len(a.window), drift}, first-a.origin+float64(skipped)/audio.WorkingRate)
	}
	return nil
}
