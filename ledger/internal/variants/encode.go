package variants

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/ledger/internal/disk"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// encoding is one call of [Plan.Encode].
type encoding struct {
	Plan
	Part
	key     mark.Key
	options embed.Options
	master  *media.File
	stream  media.Stream
	seconds float64 // that have been encoded
	dog     ffmpeg.Watchdog
}

// coder is what differs between picture and sound.
type coder struct {
	decode, encode []string // ffmpeg's options
	// pump marks all that the decoder gives, and passes it to the encoder.
	pump func(from io.Reader, to io.Writer) error
}

// Encode writes one part to out, as an MP4 file that appears whole. A part whose
// mark does not read back is written too, since a silent track must still play;
// unreadable then says so.
func (p Plan) Encode(ctx context.Context, master, out string, key mark.Key, part Part, o embed.Options) (unreadable string, err error) {
	defer crash.Catch(func(cause error) { err = cause })
	e := &encoding{Plan: p, Part: part, key: key, options: o}
	if e.master, err = media.Open(ctx, master); err != nil {
		return "", err
	}
	defer e.master.Close() //nolint:errcheck // it was only read
	at := slices.IndexFunc(e.master.Streams, func(s media.Stream) bool { return s.Kind == part.Kind })
	if at < 0 {
		return "", fmt.Errorf("%s: it has no %s", master, part.Kind)
	}
	e.stream = e.master.Streams[at]
	newCoder := e.soundCoder
	if part.Kind == media.Video {
		newCoder = e.pictureCoder
	}
	c, err := newCoder(ctx)
	if err != nil {
		return "", fmt.Errorf("%s: %w", master, err)
	}
	draft := fmt.Sprintf("%s.%d.mp4", out, os.Getpid())
	defer os.Remove(draft) //nolint:errcheck // it has its new name, or is of no use
	if err := e.run(ctx, c, draft); err != nil {
		return "", fmt.Errorf("%s: %w", master, err)
	}
	if unreadable, err = e.readBack(ctx, draft); err != nil {
		return "", err
	}
	return unreadable, errors.Join(disk.Sync(draft), os.Rename(draft, out))
}

func (e *encoding) marked() bool { return e.options.Only == "" || e.options.Only == e.Kind }

// advance counts seconds of the stream as done.
func (e *encoding) advance(seconds float64) {
	e.dog.Beat()
	if e.seconds += seconds; e.options.Progress != nil {
		e.options.Progress(embed.Marking, e.seconds, e.master.Duration)
	}
}

func (e *encoding) run(ctx context.Context, c coder, out string) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go e.dog.Watch(ctx, ffmpeg.StallTimeout, out, stop)
	// ffmpeg counts time from the first of the streams that it uses, so each part uses both.
	both := strings.Fields("-map 0:V:0? -map 0:a:0? -c copy -f null -")
	decoder, from, err := ffmpeg.Producer(ctx, slices.Concat(ffmpeg.PixelLimit(), ffmpeg.Input(e.master.Name), c.decode, []string{"pipe:1"}, both))
	if err != nil {
		return err
	}
	defer from.Close() //nolint:errcheck // it was only read
	encoder, to, err := ffmpeg.Consumer(ctx, slices.Concat(c.encode, []string{"-f", "mp4", "-y", ffmpeg.URL(out)}))
	if err != nil {
		stop(err)
		return cmp.Or(decoder.Wait(), err)
	}
	pumpErr := c.pump(from, to)
	_ = to.Close()
	encodeErr := encoder.Wait()
	if pumpErr != nil {
		stop(pumpErr)
	}
	decodeErr := decoder.Wait()
	switch {
	case encoder.Log.Find("No space left on device") != "":
		return errors.New("the disk is full (no space left on device)")
	case pumpErr != nil:
		return cmp.Or(encodeErr, pumpErr)
	case decodeErr == nil && decoder.Log.Errors() > 0 && e.seconds < 0.95*e.stream.Duration-1:
		return fmt.Errorf("only %.0f s of its %.0f s can be read (%s)", e.seconds, e.stream.Duration, decoder.Log.Summary())
	}
	return cmp.Or(decodeErr, encodeErr)
}

// readBack reads the part up to its first answer, knowing only the key.
func (e *encoding) readBack(ctx context.Context, path string) (unreadable string, err error) {
	if !e.marked() {
		return "", nil
	}
	found, err := extract.File(ctx, path, e.key, extract.Options{})
	if err != nil {
		return "", fmt.Errorf("reading %s back: %w", e.Part, err)
	}
	if len(found.Marks) == 0 {
		return e.stream.Name + " carries no readable mark: it is too short, too plain or too compressed", nil
	}
	return "", e.refuseOthers(found.Marks)
}

func (e *encoding) refuseOthers(marks []extract.Mark) error {
	for _, m := range marks {
		if m.Payload != e.Payloads[e.Variant] {
			return fmt.Errorf("%w, with the payload %s", embed.ErrAlreadyMarked, m.Payload)
		}
	}
	return nil
}

// opening searches the master's first seconds for a mark, which the read-back would
// miss beneath the new one. One variant's search serves all.
type opening[Piece media.Frame | []float32] struct {
	*encoding
	length float64 // seconds
	search interface {
		Add(Piece) (bool, error)
		Finish() []extract.Mark
	}
}

func (o *opening[Piece]) add(next Piece) error {
	if o.search == nil || o.Variant > 0 {
		return nil
	}
	if found, err := o.search.Add(next); err != nil || !found && o.seconds < o.length {
		return err
	}
	marks := o.search.Finish()
	o.search = nil
	return o.refuseOthers(marks)
}

// fill reads until buffer is full or the stream ends.
func fill(from io.Reader, buffer []byte) (int, error) {
	n, err := io.ReadFull(from, buffer)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = nil
	}
	return n, err
}
