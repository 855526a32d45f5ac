// Package decode has ffmpeg decode chosen streams, and hands each stream's
// frames or samples to a goroutine of its own.
package decode

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/nut"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// ErrEnough is what a handler returns when it wants no more of its stream.
var ErrEnough = errors.New("enough was decoded")

// Job is one pass over a file.
type Job struct {
	Source        *probe.File
	Streams       []*Stream
	Start, Length float64 // seconds from the file's beginning; 0 for all
	// FromKeyFrame also gives the frames from which those at Start are decoded.
	FromKeyFrame bool
	// OwnTimes keeps the times as the file has them. Without it ffmpeg mends
	// those that jump, but another ffmpeg would not agree on the result.
	OwnTimes bool
	// Begin, if set, is called before any handler. Every stream must then decode.
	Begin    func([]nut.Stream) error
	Watchdog *ffmpeg.Watchdog
	Progress func(seconds float64)
}

// Report says how a job went.
type Report struct {
	Stopped bool   // some handlers had enough before the end
	Resized bool   // the picture changed size, and was scaled back
	Late    string // ffmpeg's notice of a stream that the header did not list
	Damage  string // ffmpeg's first complaints about the data, if it had any
	GaveUp  error  // why ffmpeg stopped before the end, if the file was the cause
}

// Run decodes to the end, or until a handler fails or all have had enough.
// When it returns, ffmpeg has exited and no handler is running.
func (j *Job) Run(parent context.Context) (Report, error) {
	if err := j.checkLibraries(parent); err != nil {
		return Report{}, err
	}
	ctx, stop := context.WithCancelCause(parent)
	defer stop(nil)
	decoders := j.split()
	for _, f := range decoders {
		f.start(ctx, stop)
	}
	for _, f := range decoders {
		f.readHeader()
	}
	if err := j.begin(ctx, decoders); err != nil {
		stop(err)
	}
	var workers sync.WaitGroup
	for _, f := range decoders {
		for _, t := range f.streams {
			t.makeQueue()
			workers.Go(func() { t.work(f) })
		}
	}
	for f := earliest(decoders); f != nil && ctx.Err() == nil; f = earliest(decoders) {
		f.pass()
	}
	for _, t := range j.Streams {
		close(t.full)
	}
	workers.Wait()
	var report Report
	for _, f := range decoders {
		f.end(nil)
		f.addTo(&report)
	}
	return report, context.Cause(ctx)
}

// split gives pictures and sound an ffmpeg each. A single one would hoard raw
// frames until late sound began, and go on decoding pictures that nobody
// wants. But only a single one mends times that jump alike in both.
func (j *Job) split() []*decoder {
	together := j.Begin != nil && !j.OwnTimes
	var decoders []*decoder
	byType := map[string]*decoder{}
	for _, t := range j.Streams {
		kind := t.Source.Type
		if together {
			kind = ""
		}
		if byType[kind] == nil {
			byType[kind] = &decoder{job: j}
			decoders = append(decoders, byType[kind])
		}
		byType[kind].streams = append(byType[kind].streams, t)
	}
	return decoders
}

func (j *Job) begin(ctx context.Context, decoders []*decoder) error {
	if j.Begin == nil || ctx.Err() != nil {
		return context.Cause(ctx)
	}
	for _, f := range decoders {
		if f.ended {
			return Undecodable(f.streams[0].Source.Title(), f.process.Log.Summary())
		}
	}
	headers := make([]nut.Stream, len(j.Streams))
	for i, t := range j.Streams {
		headers[i] = t.header
	}
	return j.Begin(headers)
}

// Undecodable is the error for a stream or a file that gave nothing, with ffmpeg's complaint if it had one.
func Undecodable(what, damage string) error {
	if damage != "" {
		return fmt.Errorf("nothing of %s could be decoded; it is damaged or cut short (%s)", what, damage)
	}
	return fmt.Errorf("nothing of %s could be decoded; it is empty, damaged or cut short", what)
}

// earliest returns the decoder whose next packet comes first, or nil when all have ended.
func earliest(decoders []*decoder) (first *decoder) {
	for _, f := range decoders {
		if !f.ended && (first == nil || f.time < first.time) {
			first = f
		}
	}
	return first
}
