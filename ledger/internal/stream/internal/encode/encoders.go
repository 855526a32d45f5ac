package encode

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
)

// encoders are the ffmpegs of one pass, which each write one variant of one rendition.
type encoders struct {
	ctx  context.Context
	stop context.CancelCauseFunc
	dog  ffmpeg.Watchdog
	all  []*encoder
}

type encoder struct {
	*ffmpeg.Process
	in *os.File
}

func newEncoders(ctx context.Context) *encoders {
	e := &encoders{}
	e.ctx, e.stop = context.WithCancelCause(ctx)
	go e.dog.Watch(e.ctx, ffmpeg.StallTimeout, "", e.stop)
	return e
}

// start starts those of a rendition, and returns their inputs and their files by set and variant.
func (e *encoders) start(dir, name string, l scheme.Layout, args []string) (inputs [][]*os.File, paths [][]string, err error) {
	inputs, paths = make([][]*os.File, l.Sets), make([][]string, l.Sets)
	for set := range l.Sets {
		for variant := range l.Variants {
			path := filepath.Join(dir, fmt.Sprintf("%s-%d-%d.mp4", name, set, variant))
			process, in, err := ffmpeg.Consumer(e.ctx, slices.Concat(args, []string{"-bitexact", "-f", "mp4", "-y", ffmpeg.URL(path)}))
			if err != nil {
				return nil, nil, err
			}
			e.all = append(e.all, &encoder{process, in})
			inputs[set], paths[set] = append(inputs[set], in), append(paths[set], path)
		}
	}
	return inputs, paths, nil
}

// errEncoderGone stands for what its own exit explains.
var errEncoderGone = errors.New("an encoder stopped reading")

func write(to *os.File, parts ...[]byte) error {
	for _, part := range parts {
		if _, err := to.Write(part); err != nil {
			return errEncoderGone
		}
	}
	return nil
}

// guard runs a step on one of the decoder's goroutines.
func (e *encoders) guard(step func() error) (err error) {
	defer crash.Catch(func(cause error) { err = cause })
	e.dog.Beat()
	return step()
}

// finish waits for them all, given how their feeding ended.
func (e *encoders) finish(fed error) (err error) {
	defer e.stop(nil)
	if fed != nil && !errors.Is(fed, errEncoderGone) {
		e.stop(fed)
	}
	for _, one := range e.all {
		_ = one.in.Close() // an encoder that missed anything says so
	}
	var full error
	for _, one := range e.all {
		err = cmp.Or(err, one.Wait())
		if e.dog.Beat(); one.Log.Find("No space left on device") != "" {
			full = errors.New("the disk is full (no space left on device)")
		}
	}
	return cmp.Or(full, err, fed)
}
