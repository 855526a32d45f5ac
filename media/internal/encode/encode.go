// Package encode feeds changed frames and samples, at their source's times, to
// the ffmpeg that writes a planned copy.
package encode

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"sync/atomic"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/decode"
	"github.com/cyclemark/cyclemark/media/internal/nut"
	"github.com/cyclemark/cyclemark/media/internal/plan"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// ErrGone reports that ffmpeg stopped taking data. [Encoder.Finish] says why.
var ErrGone = errors.New("ffmpeg stopped before it had everything")

// Encoder is a running ffmpeg.
type Encoder struct {
	ctx      context.Context
	plan     *plan.Plan
	dog      *ffmpeg.Watchdog
	process  *ffmpeg.Process
	pipe     *os.File
	out      *nut.Writer
	sounds   []*sound
	pictures []*timeline
	gone     atomic.Bool
}

// Start starts ffmpeg. The caller must call [Encoder.Finish].
func Start(ctx context.Context, p *plan.Plan, dog *ffmpeg.Watchdog) (*Encoder, error) {
	process, pipe, err := ffmpeg.Consumer(ctx, p.Args)
	if err != nil {
		return nil, err
	}
	return &Encoder{ctx: ctx, plan: p, dog: dog, process: process, pipe: pipe}, nil
}

// Begin announces the streams, given the decoder's description of them.
func (e *Encoder) Begin(decoded []nut.Stream) (err error) {
	streams := make([]nut.Stream, len(decoded))
	for i, s := range e.plan.Changed {
		streams[i] = decoded[i]
		streams[i].TimeBase = nut.Ratio(e.plan.Timings[i].TimeBase)
		if s.Type == probe.Video {
			streams[i].PixelAspect, streams[i].FrameRate = nut.Ratio(s.PixelAspect), nut.Ratio(s.FrameRate())
		}
	}
	e.out, err = nut.NewWriter(e.pipe, streams)
	return e.check(err)
}

func (e *Encoder) check(writeErr error) error {
	e.dog.Beat()
	if writeErr != nil {
		e.gone.Store(true)
		return ErrGone
	}
	return nil
}

// timeline turns one stream's source times into ticks that only rise.
type timeline struct {
	origin, tick float64
	next         int64
	moved        float64 // the most, in seconds
}

func (e *Encoder) timeline(index int) timeline {
	return timeline{origin: e.plan.Origin - e.plan.Timings[index].Delay, tick: e.plan.Timings[index].TimeBase.Float()}
}

func (t *timeline) ticks(time float64) int64 {
	// The nudge keeps times that fall halfway between ticks from rounding both ways.
	exact := (time-t.origin)/t.tick + math.Round(plan.PipeOffset/t.tick)
	ticks := max(t.next, int64(math.Floor(exact+0.5001)))
	t.next, t.moved = ticks+1, max(t.moved, math.Abs(float64(ticks)-exact)*t.tick)
	return ticks
}

// Picture returns the handler that changes a video stream's frames and sends them on.
func (e *Encoder) Picture(index int, change func(decode.Packet)) func(decode.Packet) error {
	times := e.timeline(index)
	e.pictures = append(e.pictures, &times)
	return func(p decode.Packet) error {
		e.dog.Pause()
		change(p)
		e.dog.Resume()
		return e.check(e.out.Write(index, times.ticks(p.Time), p.Data))
	}
}

// Moved returns the most seconds by which a frame had to move to get a tick of its own.
func (e *Encoder) Moved() (seconds float64) {
	for _, t := range e.pictures {
		seconds = max(seconds, t.moved)
	}
	return seconds
}

// Finish sends what the filters still hold, unless the context has ended, and waits for ffmpeg.
func (e *Encoder) Finish() error {
	var flushErr error
	for _, s := range e.sounds {
		if flushErr == nil && e.ctx.Err() == nil && !e.gone.Load() {
			flushErr = s.flush()
		}
	}
	_ = e.pipe.Close()
	err := e.process.Wait()
	log := &e.process.Log
	// ffmpeg 5 exits with 0 though the last of its writes failed.
	switch lastWrite := log.Find("Error writing trailer", "Error closing file"); {
	case e.ctx.Err() != nil:
		return context.Cause(e.ctx)
	case log.Find("No space left on device") != "":
		return errors.New("the disk is full (no space left on device)")
	case log.Find("Unknown encoder") != "":
		return fmt.Errorf("this ffmpeg was built without an encoder that is needed (%s)", log.Find("Unknown encoder"))
	case err != nil:
		return err
	case lastWrite != "":
		return fmt.Errorf("ffmpeg failed: %s", lastWrite)
	case e.gone.Load():
		return ErrGone
	}
	return flushErr
}
