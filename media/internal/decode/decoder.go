package decode

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"sync/atomic"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/nut"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// decoder is one ffmpeg and the streams that it decodes.
type decoder struct {
	job     *Job
	streams []*Stream

	ctx       context.Context
	stop      context.CancelCauseFunc // ends this decoder
	fail      func(error)             // ends the whole job
	satisfied atomic.Int32            // streams that have had enough
	process   *ffmpeg.Process
	pipe      *os.File
	in        *nut.Reader

	next   nut.Packet
	time   float64 // of next, on the source's own clock
	ended  bool
	gaveUp error
}

func (f *decoder) start(ctx context.Context, fail func(error)) {
	f.ctx, f.stop = context.WithCancelCause(ctx)
	f.fail = fail
	var err error
	if f.process, f.pipe, err = ffmpeg.Producer(f.ctx, f.job.command(f.streams)); err != nil {
		f.ended = true
		fail(err)
	}
}

func (f *decoder) satisfy() {
	if int(f.satisfied.Add(1)) == len(f.streams) {
		f.stop(ErrEnough)
	}
}

func (f *decoder) readHeader() {
	if f.ended {
		return
	}
	var err error
	if f.in, err = nut.NewReader(f.pipe); err == nil {
		err = f.checkHeader()
	}
	f.advance(err)
}

func (f *decoder) checkHeader() error {
	if len(f.in.Streams) != len(f.streams) {
		return fmt.Errorf("%d streams came in place of %d", len(f.in.Streams), len(f.streams))
	}
	for i, t := range f.streams {
		t.header = f.in.Streams[i]
		if s := t.Source; s.Type == probe.Audio && (t.header.Channels != s.Channels || t.header.SampleRate != int(s.SampleRate)) {
			return fmt.Errorf("%s does not have the rate or the channels that its header states", s.Name)
		}
	}
	return nil
}

// advance looks at the next packet, unless the step before it failed.
func (f *decoder) advance(err error) {
	if err == nil {
		f.next, err = f.in.Next()
	}
	if err != nil || f.ctx.Err() != nil {
		f.end(err)
		return
	}
	f.time = f.streams[f.next.Stream].header.Seconds(f.next.PTS) + f.zero()
}

// pass moves the next packet from the pipe to its stream's queue.
func (f *decoder) pass() {
	t := f.streams[f.next.Stream]
	length, err := t.length(f.next.Size)
	if err != nil {
		f.end(err)
		return
	}
	p := <-t.free
	p.Data, p.Time = slices.Grow(p.Data[:0], f.next.Size)[:f.next.Size], f.time
	if err = f.in.Data(p.Data); err == nil {
		t.count(f.next.PTS, p.Time, length)
		f.job.Watchdog.Beat()
		f.job.Progress(t.End - float64(f.job.Source.Format.Start))
		t.full <- p
	}
	f.advance(err)
}

// zero returns the source's time that ffmpeg calls zero.
func (f *decoder) zero() float64 {
	j := f.job
	if j.OwnTimes {
		return 0
	}
	if j.Start > 0 || !j.Source.Discontinuous() {
		return float64(j.Source.Format.Start) + j.Start
	}
	// In a container whose times may jump, it counts from the first stream in use.
	first := math.Inf(1)
	for _, t := range f.streams {
		first = min(first, float64(t.Source.Start))
	}
	return max(first, float64(j.Source.Format.Start))
}

// end waits for ffmpeg, given why no more can be read from it. A fault that is not the file's fails the job.
func (f *decoder) end(readErr error) {
	if f.ended {
		return
	}
	f.ended = true
	cut := errors.Is(readErr, io.ErrUnexpectedEOF)
	if readErr != nil && !cut && !errors.Is(readErr, io.EOF) && f.ctx.Err() == nil {
		f.fail(fmt.Errorf("ffmpeg's output: %w", readErr))
	}
	exit := f.process.Wait()
	_ = f.pipe.Close()
	switch {
	case f.ctx.Err() != nil:
	case errors.Is(exit, ffmpeg.ErrDied):
		f.fail(exit)
	case exit != nil:
		f.gaveUp = exit
	case cut:
		f.fail(fmt.Errorf("ffmpeg's output: %w", readErr))
	}
}

func (f *decoder) addTo(r *Report) {
	if f.process == nil {
		return
	}
	log := &f.process.Log
	r.Stopped = r.Stopped || errors.Is(context.Cause(f.ctx), ErrEnough)
	r.Resized = r.Resized || log.Find(resized) != ""
	r.Late = cmp.Or(r.Late, log.Find("New video stream", "New audio stream", "New subtitle stream"))
	r.Damage = cmp.Or(r.Damage, log.Summary(), log.Find("corrupt"))
	r.GaveUp = cmp.Or(r.GaveUp, f.gaveUp)
}
