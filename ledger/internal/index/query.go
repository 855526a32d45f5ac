package index

import (
	"context"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/media"
)

const (
	// samples is at how many places a leak is looked at and listened to.
	samples = 3
	// querySide is the longer side at which a leaked frame is kept. A window of a
	// sixth of the screen then still has two pixels for each cell of a thumbnail.
	querySide = 384
	// pieceSeconds holds a block of words at any of the speeds.
	pieceSeconds = 7
)

// Query is a few frames and pieces of sound from a leak.
type Query struct {
	frames int
	views  []view
	blocks [][]uint32
}

// AddStill adds a still picture. For any other file, the error wraps [media.ErrNotPicture].
func (q *Query) AddStill(ctx context.Context, path string) error {
	shown, luma, err := media.ReadPicture(ctx, path)
	if err == nil {
		q.addFrame(media.Frame{Planes: []media.Plane{luma}}, shown)
	}
	return err
}

// Add samples a clip.
func (q *Query) Add(ctx context.Context, path string) error {
	file, err := media.Open(ctx, path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it was only read
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	if s, ok := first(file, media.Video); ok {
		places := min(samples, 1+int(2*s.Duration))
		for i := range places {
			start := (float64(i) + 0.25) / float64(places) * s.Duration
			if places == 1 {
				start = 0 // it may have only one frame
			}
			if err := file.Read(ctx, media.ReadOptions{Start: start, Length: pieceSeconds, Video: map[string]func(media.Frame) bool{
				s.Name: func(f media.Frame) bool {
					defer crash.Catch(fail)
					return q.addFrame(f, s.Picture)
				},
			}}); err != nil {
				return err
			}
		}
	}
	if s, ok := first(file, media.Audio); ok {
		places := min(samples, 1+int(s.Duration/pieceSeconds))
		for i := range places {
			var low []float64
			d := newDecimator(s.Sound)
			start := (float64(i) + 0.5) / float64(places) * max(s.Duration-pieceSeconds, 0)
			if err := file.Read(ctx, media.ReadOptions{Start: start, Length: pieceSeconds, Audio: map[string]func([]float32, float64) bool{
				s.Name: func(samples []float32, _ float64) bool {
					low = append(low, d.add(samples)...)
					return false
				},
			}}); err != nil {
				return err
			}
			q.blocks = append(q.blocks, soundBlocks(low)...)
		}
	}
	return context.Cause(ctx)
}

// addFrame reports whether the frame has anything in it.
func (q *Query) addFrame(f media.Frame, p media.Picture) bool {
	aspect := shownAspect(p)
	size := func(share float64) int { return max(int(math.Round(querySide*min(share, 1))), side) }
	m := Shrink(f, p, size(1/aspect), size(aspect))
	if blank(m) {
		return false
	}
	q.views = append(q.views, viewsOf(m, q.frames)...)
	q.frames++
	return true
}

func blank(m dsp.Matrix) bool { return slices.Max(m.Data)-slices.Min(m.Data) < leastContrast }
