package media

import (
	"context"
	"fmt"
	"math"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/decode"
	"github.com/cyclemark/cyclemark/media/internal/pixel"
	"github.com/cyclemark/cyclemark/media/internal/plan"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// ReadOptions chooses what [File.Read] decodes.
//
// Callbacks are listed by [Stream.Name]. Each is called in order from a
// goroutine of its own, and must not keep the samples that it is given. One
// that returns true is not called again.
type ReadOptions struct {
	Video map[string]func(Frame) (done bool)
	// Audio callbacks get interleaved samples, and the time of the first in
	// seconds from the file's beginning. Holes of 0.1 to 10 s come as silence.
	Audio map[string]func(samples []float32, time float64) (done bool)

	Start  float64 // seconds to skip; times still count from the file's beginning
	Length float64 // seconds to read; 0 for all

	// Warn and Progress are optional, and never run at the same time.
	Warn     func(message string)
	Progress func(seconds float64) // how far into the file
}

// Read decodes the chosen streams until they end or every callback is done.
// It reads what it can of a damaged or shortened file and warns of the rest;
// only a file of which nothing can be decoded is an error.
func (f *File) Read(ctx context.Context, o ReadOptions) error {
	err := checkChosen(f, o.Video, o.Audio)
	if !(o.Start >= 0 && o.Length >= 0 && o.Start+o.Length < math.MaxInt32) {
		err = fmt.Errorf("cannot read %g s from %g s on", o.Length, o.Start)
	}
	n := &notices{onWarning: o.Warn, onProgress: o.Progress}
	n.warn(f.assumed...)
	if err == nil && f.wave != nil {
		err = f.readWave(ctx, o, n)
	} else if err == nil {
		err = f.readProbed(ctx, o, n)
	}
	if err != nil {
		return failure(ctx, f.Name, err)
	}
	return nil
}

func (f *File) readProbed(ctx context.Context, o ReadOptions, n *notices) error {
	job := &decode.Job{Source: f.probed, Start: o.Start, Length: o.Length, Watchdog: &ffmpeg.Watchdog{}, Progress: n.progress}
	for _, s := range f.probed.Streams {
		if use, chosen := o.Video[s.Name]; chosen {
			job.Streams = append(job.Streams, f.readFrames(s, job.Watchdog, use))
		} else if use, chosen := o.Audio[s.Name]; chosen {
			job.Streams = append(job.Streams, f.readSamples(s, job.Watchdog, use))
		}
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go job.Watchdog.Watch(ctx, f.stallTimeout, "", stop)
	report, err := job.Run(ctx)
	if err != nil {
		return err
	}
	if !decodedAny(job.Streams) && (o.Start == 0 || report.GaveUp != nil) {
		return decode.Undecodable("it", report.Damage)
	}
	if short := f.shortOfBytes(); short != "" {
		n.warn(short)
	} else if short := f.shortOfTime(job.Streams, report); short != "" && !report.Stopped && o.Start+o.Length == 0 {
		n.warn(short)
	} else if report.GaveUp != nil {
		n.warn("it could not be read to its end: " + report.GaveUp.Error())
	} else if report.Damage != "" {
		n.warn(damaged(report))
	}
	for _, s := range f.probed.Streams {
		if s.Timed() && !s.Decodable() {
			n.warn(s.Title() + " cannot be decoded")
		}
	}
	return nil
}

func enough(done bool) error {
	if done {
		return decode.ErrEnough
	}
	return nil
}

func (f *File) readFrames(s *probe.Stream, dog *ffmpeg.Watchdog, use func(Frame) bool) *decode.Stream {
	format := plan.Format(s).Brightness()
	frames := f.framer(s, format)
	return &decode.Stream{Source: s, Format: format, Handle: func(p decode.Packet) error {
		dog.Pause()
		defer dog.Resume()
		return enough(use(frames(p)))
	}}
}

func (f *File) readSamples(s *probe.Stream, dog *ffmpeg.Watchdog, use func([]float32, float64) bool) *decode.Stream {
	sound := &decode.Sound{Rate: int(s.SampleRate), Channels: s.Channels}
	each := func(samples []float32, time float64, _ bool) error {
		dog.Pause()
		defer dog.Resume()
		return enough(use(samples, f.sinceBeginning(time)))
	}
	return &decode.Stream{Source: s, Handle: func(p decode.Packet) error { return sound.Each(p, each) }}
}

// sinceBeginning converts a time on the file's own clock.
func (f *File) sinceBeginning(time float64) float64 {
	return max(0, time-float64(f.probed.Format.Start))
}

// framer returns a function that shows a packet as a frame, with no copy.
func (f *File) framer(s *probe.Stream, format pixel.Format) func(decode.Packet) Frame {
	planes := make([]Plane, 1, 3)
	if format.RGB {
		planes = planes[:3]
	}
	plane := Plane{Width: s.Width, Height: s.Height, Stride: format.Stride(s.Width), Depth: format.Depth, FullRange: format.RGB || s.FullRange()}
	size := plane.Stride * plane.Height
	return func(p decode.Packet) Frame {
		for i := range planes {
			planes[i] = plane
			planes[i].Pix = p.Data[i*size : (i+1)*size : (i+1)*size]
		}
		return Frame{Planes: planes, Time: f.sinceBeginning(p.Time)}
	}
}
