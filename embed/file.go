package embed

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/earlier"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// File writes a copy of in to out, with the payload in the picture and in every
// audio track. The ending of out chooses the container.
//
// It succeeds if at least one stream reads back, and the result says what became
// of each. After an error there is no new file, an existing one is untouched,
// and the result holds what was known by then. If ctx ends first, the error
// matches ctx.Err().
func File(ctx context.Context, in, out string, key mark.Key, payload mark.Payload, o Options) (Result, error) {
	symbols, err := o.sequence(key, payload)
	if err != nil {
		return Result{}, err
	}
	source, err := o.open(ctx, in)
	if err != nil {
		return Result{}, err
	}
	defer source.Close() //nolint:errcheck // it was only read
	if err := o.checkOutput(in, out); err != nil {
		return Result{}, err
	}
	if o.Only != "" && !slices.ContainsFunc(source.Streams, func(s media.Stream) bool { return s.Kind == o.Only }) {
		return Result{}, fmt.Errorf("%s: it has no %s to mark", in, o.Only)
	}

	markers := make([]*streamMarker, len(source.Streams))
	for i, s := range source.Streams {
		markers[i] = newStreamMarker(s, key, payload, symbols, o)
	}
	j := job{source: source, out: out, key: key, payload: payload, options: o}
	err = j.run(ctx, markers)
	return j.result, err
}

func (o Options) open(ctx context.Context, in string) (*media.File, error) {
	if o.Input != nil {
		return media.OpenReader(ctx, in, o.Input)
	}
	return media.Open(ctx, in)
}

// job is one call of File.
type job struct {
	source  *media.File
	out     string
	key     mark.Key
	payload mark.Payload
	options Options
	result  Result
}

func (j *job) run(ctx context.Context, markers []*streamMarker) error {
	copied, err := newDraft(j.out, j.options.Output != nil)
	if err != nil {
		return err
	}
	defer copied.discard()
	// Waiting for a slow disk can outlast a caller that is being shut down.
	defer context.AfterFunc(ctx, copied.discard)()
	if err := j.write(ctx, markers, copied.path); err != nil {
		return err
	}

	var flushing errgroup.Group // waits for the disk while the read-back computes
	if j.options.Output == nil {
		flushing.Go(copied.flush)
	}
	if !j.options.NoVerify {
		err = j.verify(ctx, copied.path)
	}
	err = cmp.Or(flushing.Wait(), err)
	if ctx.Err() != nil {
		return fmt.Errorf("%s: %w", j.out, ctx.Err())
	}
	if err != nil {
		return err
	}
	if j.options.Output != nil {
		return copied.send(ctx, j.options.Output)
	}
	return copied.publish(j.options.Force)
}

func (j *job) write(ctx context.Context, markers []*streamMarker, path string) error {
	work, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	rewrite := rewriteOptions(markers, j.options, fail)
	if len(rewrite.Video)+len(rewrite.Audio) == 0 {
		j.result.Streams = outcomes(markers)
		return j.result.failure(j.source.Name)
	}
	if o := j.options; len(rewrite.Video) == 0 && (o.CRF != nil || o.Preset != "" || o.Lossless) {
		j.warn("no picture is marked, so the video settings have no effect")
	}
	rewrite.Name, rewrite.Warn, rewrite.IndexFirst = j.out, j.warn, j.options.Output != nil
	rewrite.Progress = func(seconds float64) { j.options.progress(Marking, seconds, j.source.Duration) }
	err := j.source.Rewrite(work, path, rewrite)
	for _, t := range markers {
		if err == nil && work.Err() == nil {
			t.finish()
		}
	}
	if work.Err() != nil && ctx.Err() == nil {
		return fmt.Errorf("%s: %w", j.source.Name, context.Cause(work))
	}
	if err != nil {
		return err
	}
	j.result.Streams = outcomes(markers)
	return nil
}

func (j *job) warn(message string) {
	j.result.Warnings = append(j.result.Warnings, message)
	if j.options.Warn != nil {
		j.options.Warn(message)
	}
}

// verify reads each marked stream of the copy up to its first answer, as a
// recipient's copy would be read: knowing only the key.
func (j *job) verify(ctx context.Context, path string) error {
	read := extract.Options{
		Code:     j.options.Code,
		Progress: func(done, total float64) { j.options.progress(Verifying, done, total) },
	}
	for _, s := range j.result.Streams {
		if s.Status == Unverified {
			read.Streams = append(read.Streams, s.Name)
		}
	}
	if len(read.Streams) == 0 {
		return j.result.failure(j.source.Name)
	}
	found, err := extract.File(ctx, path, j.key, read)
	if err != nil {
		return fmt.Errorf("%s: reading the copy back: %w", j.out, err)
	}
	for _, warning := range found.Warnings {
		j.warn("reading its copy back: " + warning)
	}
	for _, m := range found.Marks {
		if m.Payload != j.payload {
			return fmt.Errorf("%s: %s: %w", j.source.Name, m.Stream, earlier.Marked(m.Payload))
		}
	}
	for i := range j.result.Streams {
		s := &j.result.Streams[i]
		if at := slices.IndexFunc(found.Marks, func(m extract.Mark) bool { return m.Stream == s.Name }); at >= 0 {
			s.Status, s.ReadBy = Verified, found.Marks[at].End
		} else if s.Status == Unverified {
			s.Status, s.Reason = Unreadable, "the mark is too weak to be read in the copy"
		}
	}
	if !j.result.has(Verified) {
		return j.result.failure(j.source.Name)
	}
	return nil
}
