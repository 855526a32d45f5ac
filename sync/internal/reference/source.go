package reference

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/media"
)

// source is one stream of a file.
type source struct {
	file   *media.File
	stream media.Stream
}

// guard turns a panic into an error that names the stream.
func (s source) guard(work func() error) (err error) {
	defer crash.Catch(func(cause error) { err = fmt.Errorf("%s: %s: %w", s.file.Name, s.stream.Name, cause) })
	return work()
}

// interval is a part of a file, in seconds. The zero value is all of it.
type interval struct{ start, end float64 }

// frames decodes a part of the stream, until use is done or fails.
func (s source) frames(ctx context.Context, part interval, progress func(float64), use func(media.Frame) (done bool, err error)) error {
	var failure error
	o := part.options(progress)
	o.Video = map[string]func(media.Frame) bool{s.stream.Name: func(f media.Frame) (done bool) {
		failure = s.guard(func() (err error) { done, err = use(f); return err })
		return done || failure != nil
	}}
	err := s.file.Read(ctx, o)
	return cmp.Or(failure, err)
}

// samples is frames for sound.
func (s source) samples(ctx context.Context, part interval, progress func(float64), use func([]float32, float64) (done bool, err error)) error {
	var failure error
	o := part.options(progress)
	o.Audio = map[string]func([]float32, float64) bool{s.stream.Name: func(samples []float32, time float64) (done bool) {
		failure = s.guard(func() (err error) { done, err = use(samples, time); return err })
		return done || failure != nil
	}}
	err := s.file.Read(ctx, o)
	return cmp.Or(failure, err)
}

func (i interval) options(progress func(float64)) media.ReadOptions {
	start := max(i.start, 0)
	return media.ReadOptions{Start: start, Length: max(i.end-start, 0), Progress: progress}
}

// frameNumbers turns times in the original into the frame numbers that an embedder
// counted. It is exact as far as the frames have been noted, and steady from there on.
type frameNumbers struct {
	rate  float64
	times []float64
}

// note takes the next frame of a pass from the beginning.
func (n *frameNumbers) note(time float64) {
	if len(n.times) == 0 || time > n.times[len(n.times)-1] {
		n.times = append(n.times, time)
	}
}

// begin notes the first frame, which the numbers count from, unless it is known.
func (n *frameNumbers) begin(ctx context.Context, original source) error {
	if len(n.times) > 0 {
		return nil
	}
	return original.frames(ctx, interval{}, nil, func(f media.Frame) (bool, error) {
		n.note(f.Time)
		return true, nil
	})
}

func (n *frameNumbers) at(time float64) int {
	const rounding = 1e-3 // seconds
	if len(n.times) == 0 {
		return int(math.Round(time * n.rate))
	}
	number, _ := slices.BinarySearch(n.times, time-rounding)
	if last := len(n.times) - 1; number > last {
		return last + int(math.Round((time-n.times[last])*n.rate))
	}
	return number
}
