// Package scan reads a file's coded packets from end to end, without decoding
// them, for what no header says: key frames, peaks of the bit rate, user data,
// and how AC-3 is to be played.
package scan

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/nut"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// interCodecs are those in which frames depend on others.
const interCodecs = "h264 hevc vp8 vp9 av1 mpeg1video mpeg2video mpeg4 msmpeg4v2 msmpeg4v3 wmv1 wmv2 wmv3 vc1 flv1 h263 theora"

// Result holds what was found in each stream. One that has nothing to find, or
// whose packets ffmpeg cannot pass on, is missing.
type Result struct {
	Pictures map[*probe.Stream]*Picture
	Sounds   map[*probe.Stream]*Sound
}

// collector takes a stream's packets in the order of decoding.
type collector interface {
	add(header nut.Stream, time float64, key bool, data []byte)
}

// Run scans some streams of a file.
func Run(ctx context.Context, file *probe.File, streams []*probe.Stream) (Result, error) {
	r := Result{map[*probe.Stream]*Picture{}, map[*probe.Stream]*Sound{}}
	pictures, sounds := &pass{file: file}, &pass{file: file}
	for _, s := range streams {
		if s.Type == probe.Video && slices.Contains(strings.Fields(interCodecs), s.Codec) {
			r.Pictures[s] = newPicture(s)
			pictures.streams, pictures.into = append(pictures.streams, s), append(pictures.into, r.Pictures[s])
		} else if s.Codec == "ac3" || s.Codec == "eac3" {
			r.Sounds[s] = &Sound{}
			sounds.streams, sounds.into = append(sounds.streams, s), append(sounds.into, r.Sounds[s])
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return pictures.run(ctx) })
	group.Go(func() error { return sounds.run(ctx) })
	err := group.Wait()
	for s, p := range r.Pictures {
		if !pictures.whole || len(p.frames) == 0 {
			delete(r.Pictures, s)
		} else {
			p.finish()
		}
	}
	for s, sound := range r.Sounds {
		if len(sound.counts) == 0 {
			delete(r.Sounds, s)
		}
	}
	return r, err
}

// pass is one ffmpeg that copies packets to a pipe.
type pass struct {
	file    *probe.File
	streams []*probe.Stream
	into    []collector
	whole   bool
}

func (p *pass) command() []string {
	args := []string{"-fflags", "+genpts"}
	if !p.file.Discontinuous() {
		args = append(args, "-copyts")
	}
	args = append(args, p.file.Input()...)
	for i, s := range p.streams {
		// Some containers state only when a frame is decoded, and ffmpeg guesses the rest only for MPEG-4 and older.
		pts := `if(eq(PTS\,NOPTS)\,DTS\,PTS)`
		if untimed(s) {
			pts = "DTS"
		}
		args = append(args, "-map", "0:"+strconv.Itoa(s.Index), "-bsf:"+strconv.Itoa(i), "setts=dts=DTS:pts="+pts)
	}
	return append(args, "-c", "copy", "-map_metadata", "-1", "-map_chapters", "-1",
		"-max_muxing_queue_size", "65536", "-max_interleave_delta", "1", "-output_ts_offset", strconv.Itoa(nut.TimeOffset),
		"-avoid_negative_ts", "disabled", "-write_index", "0", "-f", "nut", "pipe:1")
}

// zero returns the file's time that ffmpeg calls zero. Where times may jump it
// mends them, and counts from the first stream in use.
func (p *pass) zero() float64 {
	if !p.file.Discontinuous() {
		return 0
	}
	first := math.Inf(1)
	for _, s := range p.streams {
		first = min(first, float64(s.Start))
	}
	return max(first, float64(p.file.Format.Start))
}

// run fails only for a fault that is not the file's. The decoder reports those that are.
func (p *pass) run(parent context.Context) error {
	if len(p.streams) == 0 {
		return nil
	}
	ctx, stop := context.WithCancelCause(parent)
	defer stop(nil)
	dog := &ffmpeg.Watchdog{}
	go dog.Watch(ctx, ffmpeg.StallTimeout, "", stop)
	process, pipe, err := ffmpeg.Producer(ctx, p.command())
	if err != nil {
		return err
	}
	defer pipe.Close() //nolint:errcheck // it was only read
	unreadable := errors.New("unreadable packets")
	if err := p.read(pipe, dog); !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		stop(unreadable)
	}
	err = process.Wait()
	if errors.Is(err, ffmpeg.ErrDied) || errors.Is(err, ffmpeg.ErrStalled) || parent.Err() != nil {
		return err
	}
	p.whole = err == nil && ctx.Err() == nil
	return nil
}

func (p *pass) read(pipe io.Reader, dog *ffmpeg.Watchdog) error {
	const largestPacket = 1 << 28
	in, err := nut.NewReader(pipe)
	if err != nil {
		return err
	}
	var data []byte
	for zero := p.zero(); ; dog.Beat() {
		packet, err := in.Next()
		if err != nil {
			return err
		}
		if packet.Stream >= len(p.into) || packet.Size > largestPacket {
			return errors.New("an unexpected packet")
		}
		data = slices.Grow(data[:0], packet.Size)[:packet.Size]
		if err := in.Data(data); err != nil {
			return err
		}
		header := in.Streams[packet.Stream]
		p.into[packet.Stream].add(header, header.Seconds(packet.PTS)+zero, packet.Key, data)
	}
}
