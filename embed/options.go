package embed

import (
	"errors"
	"fmt"
	"io"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

const maxStrength = 8

// Options steers the marking. The zero value gives the defaults. The fields from
// Only on apply to [File] alone.
type Options struct {
	// Strength multiplies the mark's amplitude, up to 8. Zero means 1.
	Strength float64
	// Hold multiplies the length of a symbol, up to 8. A hold of 4 survives
	// heavier compression, and needs clips four times as long. Sound rounds it
	// down to 1, 2 or 4. Zero means 1.
	Hold int
	// Code is the spec of another code than the default, such as "bch:31,21".
	// The reader must be told it.
	Code string

	// Only marks one kind of stream and copies the other. Empty marks both.
	Only media.Kind
	// CRF and Preset go to the video encoder. Left unset, they are chosen to
	// keep the source's quality.
	CRF    *float64
	Preset string
	// Lossless encodes the marked video without loss.
	Lossless bool
	// NoVerify skips the read-back, and accepts input that is too short, blank
	// or already marked.
	NoVerify bool
	// Force replaces an existing output, unless that is the input or a key. Of
	// a link it replaces the name, and leaves the file behind it alone.
	Force bool
	// Input, if set, is read in place of the input file, whose name then serves
	// only for messages. It is first copied to the system's temporary folder.
	Input io.Reader
	// Output, if set, is written in place of the output file, whose name then serves
	// only for messages and to choose the container; with no ending, that is the
	// input's. The copy is made and read back in the system's temporary folder, so
	// Output gets nothing of one that is refused. An MP4 has its index first.
	Output io.Writer
	// Warn, if set, is given each of [Result.Warnings] as it arises. Those about
	// codecs and dropped streams come before the encoding starts.
	Warn func(message string)
	// Progress, if set, is told how many seconds of the file a stage has done.
	// total is zero if the length is unknown. No two calls of Warn or Progress
	// are concurrent.
	Progress func(stage Stage, done, total float64)
}

// Stage is a part of the work of [File].
type Stage string

// The stages, in their order.
const (
	Marking   Stage = "marking"
	Verifying Stage = "reading back"
)

func (o Options) check() error {
	switch {
	case !(o.Strength >= 0 && o.Strength <= maxStrength):
		return fmt.Errorf("the strength must be above 0 and at most %d, not %v", maxStrength, o.Strength)
	case o.Hold < 0 || o.Hold > format.MaxHold:
		return fmt.Errorf("the hold must be 1 to %d, not %d", format.MaxHold, o.Hold)
	case o.Only != "" && o.Only != media.Video && o.Only != media.Audio:
		return fmt.Errorf("the kind of stream to mark must be video or audio, not %q", o.Only)
	case o.Lossless && o.CRF != nil:
		return errors.New("lossless video cannot have a CRF")
	}
	return nil
}

// sequence checks the arguments, and returns the symbols to send.
func (o Options) sequence(key mark.Key, payload mark.Payload) (format.Sequence, error) {
	var none format.Sequence
	if err := o.check(); err != nil {
		return none, err
	}
	scheme, err := format.NewScheme(key, o.Code)
	if err != nil {
		return none, err
	}
	return scheme.Sequence(payload)
}

func (o Options) progress(stage Stage, done, total float64) {
	if o.Progress != nil {
		o.Progress(stage, done, total)
	}
}
