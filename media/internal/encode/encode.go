// Package encode feeds changed frames and samples, at their source's times, to
// the ffmpeg that writes a planned copy.
package encode

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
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
	out      *outlet
	stages   map[int]*stage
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
	e := &Encoder{ctx: ctx, plan: p, dog: dog, process: process, pipe: pipe, stages: map[int]*stage{}}
	for index, planned := range p.Stages {
		s, err := startStage(ctx, planned)
		if err != nil {
			_ = e.Finish()
			return nil, err
		}
		e.stages[index] = s
	}
	return e, nil
}

// Begin announces the streams, given the decoder's description of them.
func (e *Encoder) Begin(decoded []nut.Stream) error {
	streams := make([]nut.Stream, len(decoded))
	for i, s := range e.plan.Changed {
		streams[i] = decoded[i]
		streams[i].TimeBase = nut.Ratio(e.plan.Timings[i].TimeBase)
		if s.Type == probe.Video {
			streams[i].PixelAspect, streams[i].FrameRate = nut.Ratio(s.PixelAspect), nut.Ratio(s.FrameRate())
		}
	}
	e.out = &outlet{pipe: e.pipe, streams: slices.Clone(streams), unknown: map[int]bool{}}
	for index := range e.stages {
		e.out.unknown[index] = true
	}
	err := e.out.open()
	for index, s := range e.stages {
		err = errors.Join(err, s.begin(streams[index], e.out, index))
	}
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
	exact := (time-t.origin)/t.tick + math.Round(nut.TimeOffset/t.tick)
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
		if s := e.stages[index]; s != nil {
			return e.check(s.write(times.ticks(p.Time), p.Time, p.Data))
		}
		return e.check(e.out.write(index, times.ticks(p.Time), p.Data))
	}
}

// Moved returns the most seconds by which a frame had to move to get a tick of its own.
func (e *Encoder) Moved() (seconds float64) {
	for _, t := range e.pictures {
		seconds = max(seconds, t.moved)
	}
	return seconds
}

// Clipped returns, by changed stream, the dB by which samples lay above the full scale that the copy stops at.
func (e *Encoder) Clipped() map[int]float64 {
	const markAlone = 0.1 // dB that a change to a sample at full scale may add
	over := map[int]float64{}
	for _, s := range e.sounds {
		if level := 20 * math.Log10(float64(s.peak)); level > markAlone {
			over[s.index] = level
		}
	}
	return over
}

// Finish sends what the filters still hold, unless the context has ended, and waits for ffmpeg.
func (e *Encoder) Finish() error {
	var flushErr error
	for _, s := range e.sounds {
		if flushErr == nil && e.ctx.Err() == nil && !e.gone.Load() {
			flushErr = s.flush()
		}
	}
	var stageErr error
	for _, s := range e.stages {
		if err := s.finish(); errors.Is(err, ErrGone) {
			e.gone.Store(true)
		} else if err != nil {
			stageErr = err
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
	case stageErr != nil:
		return stageErr
	case err != nil:
		return err
	case lastWrite != "":
		return fmt.Errorf("ffmpeg failed: %s", lastWrite)
	case e.gone.Load():
		return ErrGone
	}
	return flushErr
}
