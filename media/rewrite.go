package media

import (
	"context"
	"errors"
	"os"

	"github.com/cyclemark/cyclemark/media/internal/plan"
)

// Filter changes sound. Both methods take and give whole frames of interleaved
// samples, and a result need only stay valid until the next call.
type Filter interface {
	// Process returns the changed samples that are ready, which may lag behind in.
	Process(in []float32) []float32
	// Flush returns the rest, so that as many samples come out as went in.
	Flush() []float32
}

// RewriteOptions chooses what [File.Rewrite] changes, and how video is encoded.
//
// Callbacks and filters are listed by [Stream.Name]. Each is called in order
// from one goroutine at a time. Streams that are not listed are copied.
type RewriteOptions struct {
	Video map[string]func(Frame) // changes the frame in place
	Audio map[string]Filter

	// With none of these, video keeps its codec, its quality and about its size.
	CRF      *float64 // constant quality, on the encoder's own scale
	Preset   string   // one of x264's, from "ultrafast" to "placebo"; translated for other encoders
	Lossless bool

	// IndexFirst puts an MP4's index before its samples, wherever the source has it.
	IndexFirst bool

	// Name is what the output will finally be called, if not by its path. Its
	// extension chooses the container, and errors use it.
	Name string

	// Warn and Progress are optional, and never run at the same time. Whatever
	// of the source is not kept is named in a warning.
	Warn     func(message string)
	Progress func(seconds float64) // how far into the file
}

// outputError is a fault of the file being written, not of the source.
type outputError struct{ error }

func (e outputError) Unwrap() error { return e.error }

func toOutput(err error) error {
	if err == nil {
		return nil
	}
	return outputError{err}
}

// Rewrite writes a copy of the file to path, with the chosen streams changed.
// It overwrites what is there, unless that is the source, so give it a
// temporary file and rename that. After an error nothing that it wrote is left.
//
// It refuses a source that holds clearly less than its header promises, and,
// before it starts, a stream that the container cannot hold.
func (f *File) Rewrite(ctx context.Context, path string, o RewriteOptions) error {
	if o.Name == "" {
		o.Name = path
	}
	err := f.rewrite(ctx, path, o)
	if ofOutput := (outputError{}); errors.As(err, &ofOutput) {
		return failure(ctx, o.Name, ofOutput.error)
	}
	if err != nil {
		return failure(ctx, f.Name, err)
	}
	return nil
}

func (f *File) rewrite(ctx context.Context, path string, o RewriteOptions) error {
	if err := checkChosen(f, o.Video, o.Audio); err != nil {
		return err
	}
	if f.Parts != nil {
		return errors.New("it is a folder or a playlist; a copy is made of a single file")
	}
	if f.isAt(path) {
		return toOutput(errors.New("it is the source itself"))
	}
	n := &notices{onWarning: o.Warn, onProgress: o.Progress}
	if f.wave == nil {
		if short := f.shortOfBytes(); short != "" {
			return errors.New(short)
		}
		return f.transcode(ctx, path, o, n)
	}
	if short, clearly := f.waveShortfall(); clearly {
		return errors.New(short)
	}
	switch plan.Extension(o.Name) {
	case "wav", "":
	case plan.Extension(f.Name):
	default:
		return f.convertWave(ctx, path, o, n)
	}
	return create(path, func(out *os.File) error { return f.rewriteWave(ctx, out, o.Audio[f.Streams[0].Name], n) })
}

func (f *File) isAt(path string) bool {
	source, err := f.handle.Stat()
	other, otherErr := os.Stat(path)
	return err == nil && otherErr == nil && os.SameFile(source, other)
}

// create makes the file at path, has it filled, and removes it if that fails.
func create(path string, fill func(*os.File) error) error {
	out, err := os.Create(path)
	if err != nil {
		return toOutput(err)
	}
	err = fill(out)
	if closeErr := out.Close(); err == nil {
		err = toOutput(closeErr)
	}
	if info, statErr := os.Lstat(path); err != nil && statErr == nil && info.Mode()&os.ModeDevice == 0 {
		_ = os.Remove(path)
	}
	return err
}
