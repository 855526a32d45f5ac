package conform

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// near reports whether two ends of a file, in seconds, may be the same.
func near(a, b float64) bool { return math.Abs(a-b) < 2 }

// lengths returns the seconds of each picture and sound. Only some containers' headers
// can be believed; in the others the length is a guess, or is missing.
func (m *Master) lengths(ctx context.Context) (map[*probe.Stream]float64, error) {
	lengths := map[*probe.Stream]float64{}
	var unknown []*probe.Stream
	for _, s := range m.file.Streams {
		if !s.Decodable() {
			continue
		}
		if lengths[s] = m.file.Length(s); lengths[s] == 0 || !slices.Contains([]string{"mov", "matroska", "mxf", "flac"}, m.file.Format.Name) {
			unknown = append(unknown, s)
		}
	}
	if len(unknown) == 0 {
		return lengths, nil
	}
	spans, err := m.packetSpans(ctx, unknown)
	for i, span := range spans {
		lengths[unknown[i]] = max(0, span.end-span.start)
	}
	return lengths, err
}

type span struct{ start, end, tick float64 }

// packetSpans has ffmpeg list the packets of some streams, with their times mended as a decoder's are.
func (m *Master) packetSpans(ctx context.Context, streams []*probe.Stream) ([]span, error) {
	args, spans := append([]string{"-fflags", "+genpts"}, m.file.Input()...), make([]span, len(streams))
	for i, s := range streams {
		args, spans[i] = append(args, "-map", "0:"+strconv.Itoa(s.Index)), span{start: math.Inf(1), end: math.Inf(-1)}
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var dog ffmpeg.Watchdog
	go dog.Watch(ctx, ffmpeg.StallTimeout, "", stop)
	process, pipe, err := ffmpeg.Producer(ctx, append(args, strings.Fields("-c copy -copyinkf -max_muxing_queue_size 65536 -f framecrc pipe:1")...))
	if err != nil {
		return nil, err
	}
	defer pipe.Close() //nolint:errcheck // it was only read
	lines := bufio.NewScanner(pipe)
	for ; lines.Scan(); dog.Beat() {
		var i int
		var top, bottom, dts, pts, length int64
		if _, err := fmt.Sscanf(lines.Text(), "%d, %d, %d, %d", &i, &dts, &pts, &length); err == nil && i < len(spans) {
			if pts == math.MinInt64 { // unknown
				pts = dts
			}
			s := &spans[i]
			seconds := float64(length) * s.tick
			if length == 0 && streams[i].Type == probe.Video {
				seconds = 1 / streams[i].FrameRate().Float()
			}
			s.start, s.end = min(s.start, float64(pts)*s.tick), max(s.end, float64(pts)*s.tick+seconds)
		} else if _, err := fmt.Sscanf(lines.Text(), "#tb %d: %d/%d", &i, &top, &bottom); err == nil && i < len(spans) {
			spans[i].tick = float64(top) / float64(bottom)
		}
	}
	if lines.Err() != nil {
		stop(lines.Err())
	}
	// What a damaged file gave until ffmpeg failed is what it holds.
	if err = process.Wait(); errors.Is(err, ffmpeg.ErrDied) || ctx.Err() != nil || math.IsInf(spans[0].start, 1) {
		return spans, err
	}
	return spans, nil
}
