package runner

import (
	"context"
	"math"
	"path/filepath"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/measure"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/seed"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/y4m"
	"github.com/cyclemark/cyclemark/media"
)

// leak is a file of one stream, from which clips are cut.
type leak struct {
	path   string
	opened *media.File
	stream media.Stream
	extent
	sound measure.Sound // of audio
}

// extent is a number of frames, or of samples in each channel, and their rate.
type extent struct {
	units int
	rate  float64
}

// window is a run of an extent's units.
type window struct{ first, count int }

func openLeak(ctx context.Context, path string) (leak, error) {
	file, err := media.Open(ctx, path) // a file that is named by its path holds nothing to release
	if err != nil {
		return leak{}, err
	}
	l := leak{path: path, opened: file, stream: file.Streams[0]}
	if l.stream.Kind == media.Audio {
		l.sound, err = measure.ReadSound(ctx, file, l.stream)
		l.extent = extent{l.sound.Len(), float64(l.sound.SampleRate)}
		return l, err
	}
	l.rate = l.stream.Picture.FrameRate
	l.units = int(math.Round(l.stream.Duration * l.rate))
	if l.raw() {
		frames, err := y4m.Open(path)
		if err != nil {
			return l, err
		}
		defer frames.Close()
		l.units = frames.Frames
	}
	return l, nil
}

func (l leak) raw() bool { return filepath.Ext(l.path) == ".y4m" }

// cut returns a window of a length at a random place. If the extent falls short
// of the length, by more than rounding, it says so and returns all there is.
func (e extent) cut(length experiment.Length, place seed.Seed) (w window, short bool) {
	wanted := e.units
	switch length.Unit {
	case experiment.Frames:
		wanted = int(length.Value)
	case experiment.Seconds:
		wanted = max(1, int(math.Round(length.Value*e.rate)))
	}
	count := min(wanted, e.units)
	return window{place.Below(e.units - count + 1), count}, 100*count < 98*wanted
}

func (e extent) whole() window { return window{0, e.units} }

func (e extent) seconds(units int) float64 { return float64(units) / e.rate }

// frames calls use with each frame from first up to end, until it is done.
func (l leak) frames(ctx context.Context, first, end int, use func(n int, f media.Frame) (done bool)) error {
	if !l.raw() {
		n := -1
		return l.opened.Read(ctx, media.ReadOptions{Video: map[string]func(media.Frame) bool{
			l.stream.Name: func(f media.Frame) bool {
				n++
				return n >= end || n >= first && use(n, f)
			},
		}})
	}
	file, err := y4m.Open(l.path)
	if err != nil {
		return err
	}
	defer file.Close()
	for n := first; n < end && ctx.Err() == nil; n++ {
		frame, err := file.Frame(n)
		if err != nil || use(n, lumaFrame(frame.Y, l.stream.Picture, n)) {
			return err
		}
	}
	return ctx.Err()
}
