package media

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/bitstream"
	"github.com/cyclemark/cyclemark/media/internal/boxes"
	"github.com/cyclemark/cyclemark/media/internal/decode"
	"github.com/cyclemark/cyclemark/media/internal/encode"
	"github.com/cyclemark/cyclemark/media/internal/plan"
	"github.com/cyclemark/cyclemark/media/internal/probe"
	"github.com/cyclemark/cyclemark/media/internal/wave"
)

// convertWave writes a WAV file into another container, which takes ffmpeg.
func (f *File) convertWave(ctx context.Context, path string, o RewriteOptions, n *notices) error {
	probed, err := probe.Open(ctx, f.path())
	if err != nil {
		return err
	}
	source := *f
	source.probed = probed
	return source.transcode(ctx, path, o, n)
}

func (f *File) transcode(ctx context.Context, path string, o RewriteOptions, n *notices) error {
	request := plan.Request{
		Source: f.probed, Path: path, Name: o.Name, CRF: o.CRF, Preset: o.Preset, Lossless: o.Lossless,
		FastStart: true, Head: f.head(),
	}
	request.BlockSize, request.Packed = wave.Coded(f.handle, f.size)
	if request.Packed != "" && strings.HasPrefix(f.probed.Streams[0].Codec, "pcm_") {
		return bitstream.PackedError(f.probed.Streams[0].Name, request.Packed) // too late in the file for ffmpeg to see
	}
	if f.probed.Format.Name == "mov" {
		request.Movie, request.FastStart = boxes.ReadMovie(f.handle, f.size), o.IndexFirst || boxes.IndexFirst(f.handle, f.size)
	}
	for _, s := range f.probed.Streams {
		if o.Video[s.Name] != nil || o.Audio[s.Name] != nil {
			request.Changed = append(request.Changed, s)
		}
	}
	p, err := plan.New(ctx, request)
	if err != nil {
		return err
	}
	defer p.Close()
	n.warn(p.Warnings...)
	return create(path, func(out *os.File) error {
		job, err := f.run(ctx, p, o, n)
		if err != nil {
			return err
		}
		return toOutput(f.finish(ctx, p, job, out, n))
	})
}

func (f *File) head() string {
	head := make([]byte, 64)
	n, _ := f.handle.ReadAt(head, 0)
	return string(head[:n])
}

// run decodes, changes and encodes, side by side.
func (f *File) run(ctx context.Context, p *plan.Plan, o RewriteOptions, n *notices) (*decode.Job, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	dog := &ffmpeg.Watchdog{}
	go dog.Watch(ctx, f.stallTimeout, p.Path, stop)
	encoder, err := encode.Start(ctx, p, dog)
	if err != nil {
		return nil, err
	}
	job := &decode.Job{Source: f.probed, OwnTimes: p.Copies || !f.probed.Discontinuous(), Begin: encoder.Begin, Watchdog: dog, Progress: n.progress}
	for i, s := range p.Changed {
		stream := &decode.Stream{Source: s}
		if s.Type == probe.Audio {
			stream.Handle = encoder.Sound(i, o.Audio[s.Name])
		} else {
			stream.Format = plan.Format(s)
			frames, change := f.framer(s, stream.Format), o.Video[s.Name]
			stream.Handle = encoder.Picture(i, func(p decode.Packet) { change(frames(p)) })
		}
		job.Streams = append(job.Streams, stream)
	}
	report, err := job.Run(ctx)
	if err == nil {
		err = f.checkWhole(job, report)
	}
	if err != nil && !errors.Is(err, encode.ErrGone) {
		stop(err)
		_ = encoder.Finish()
		return nil, err
	}
	if err := encoder.Finish(); err != nil {
		return nil, toOutput(err)
	}
	if report.Damage != "" {
		n.warn(damaged(report))
	}
	if moved := encoder.Moved(); moved > 0.002 {
		n.warn(fmt.Sprintf("frames moved by up to %.0f ms, since the copy's format has a fixed frame rate", 1000*moved))
	}
	if report.Late != "" {
		n.warn("a stream that begins in mid-file is left out (" + report.Late + ")")
	}
	if report.Resized {
		n.warn("the picture changes size in mid-stream; the copy has one size throughout")
	}
	clipped := encoder.Clipped()
	for i, s := range p.Changed {
		if over, found := clipped[i]; found {
			n.warn(fmt.Sprintf("%s goes %.1f dB above full scale, and the copy's integer samples clip there", s.Title(), over))
		}
	}
	return job, nil
}

// checkWhole refuses to pass off part of a source as all of it.
func (f *File) checkWhole(job *decode.Job, report decode.Report) error {
	if short := f.shortOfTime(job.Streams, report); short != "" {
		return errors.New(short)
	}
	if report.GaveUp != nil {
		return fmt.Errorf("it could not be read to its end: %w", report.GaveUp)
	}
	if i := slices.IndexFunc(job.Streams, func(t *decode.Stream) bool { return t.Packets == 0 }); i >= 0 {
		return decode.Undecodable(job.Streams[i].Source.Title(), report.Damage)
	}
	const fewRepeats = 25
	if f.probed.Discontinuous() && slices.ContainsFunc(job.Streams, func(t *decode.Stream) bool { return t.Retimed > fewRepeats }) {
		return errors.New("its times start again in mid-file, so the copied streams cannot be kept in step; " +
			"mend it first with: ffmpeg -i IN -map 0 -c copy OUT")
	}
	return nil
}

// finish sets what ffmpeg cannot, and names what it did not keep.
func (f *File) finish(ctx context.Context, p *plan.Plan, job *decode.Job, out *os.File, n *notices) error {
	info, err := out.Stat()
	if err != nil {
		return err
	}
	if err := p.Complete(out, info.Size()); err != nil {
		return err
	}
	if f.probed.Format.Name == "wav" && p.SameContainer() {
		if err := wave.CarryChunks(out, info.Size(), f.handle, f.size); err != nil {
			return err
		}
	}
	if f.probed.Format.Name == "mov" {
		if err := f.carryBoxes(p, out, n); err != nil {
			return err
		}
	}
	result, err := probe.Open(ctx, p.Path)
	if err != nil {
		return fmt.Errorf("the copy cannot be opened: %w", err)
	}
	spans := make([]plan.Span, len(job.Streams))
	for i, t := range job.Streams {
		spans[i] = plan.Span{First: t.First, End: t.End}
	}
	warnings, err := p.Audit(ctx, result, spans)
	n.warn(warnings...)
	return err
}

// carryBoxes adds to the end of an MP4 the boxes that its source has beside its index and its samples.
func (f *File) carryBoxes(p *plan.Plan, out *os.File, n *notices) error {
	end, err := out.Seek(0, io.SeekEnd)
	for _, extra := range boxes.Extras(f.handle, f.size) {
		switch {
		case err != nil:
		case extra.Stale:
			n.warn(ffmpeg.Printable("its " + extra.Name + " is left out, since it is bound to the source's own bytes"))
		case !p.SameContainer():
			n.warn(ffmpeg.Printable("its " + extra.Name + " is left out, since only MP4 and MOV have a place for it"))
		default:
			end, err = extra.CopyTo(out, end)
		}
	}
	return err
}
