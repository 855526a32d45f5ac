package conform

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/probe"
	"github.com/cyclemark/cyclemark/media/internal/scan"
)

const captionsPrefix = "captions"

// Subtitles returns text tracks and closed captions as ffmpeg writes WebVTT, in one pass
// over the file for all of the former. Times count from the file's beginning.
func (m *Master) Subtitles(ctx context.Context, tracks []Track) ([][]byte, error) {
	texts, err := m.subtitles(ctx, tracks)
	return texts, m.failure(ctx, err)
}

func (m *Master) subtitles(ctx context.Context, tracks []Track) ([][]byte, error) {
	dir, err := os.MkdirTemp("", "cyclemark-*")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // it is only scratch
	texts, path := make([][]byte, len(tracks)), func(i int) string { return filepath.Join(dir, strconv.Itoa(i)) }
	var outputs []string
	for i, t := range tracks {
		if number, is := strings.CutPrefix(t.Name, captionsPrefix); is {
			if texts[i], err = m.captions(ctx, probe.Video+number); err != nil {
				return nil, err
			}
			continue
		}
		s, err := m.stream(t.Name, probe.Subtitle)
		if err != nil {
			return nil, err
		}
		outputs = append(outputs, "-map", "0:"+strconv.Itoa(s.Index), "-f", "webvtt", ffmpeg.URL(path(i)))
	}
	if len(outputs) == 0 {
		return texts, nil
	}
	if _, err := ffmpeg.Run(ctx, nil, slices.Concat([]string{"-max_error_rate", "1"}, m.file.Input(), outputs)); err != nil {
		return nil, err
	}
	for i, t := range tracks {
		if t.Kind == probe.Subtitle && err == nil {
			texts[i], err = os.ReadFile(path(i))
		}
	}
	return texts, err
}

// captions takes CEA-608's first channel from a picture's packets, without decoding them.
// It writes the byte pairs as Scenarist captions, which ffmpeg reads.
func (m *Master) captions(ctx context.Context, picture string) ([]byte, error) {
	s, err := m.stream(picture, probe.Video)
	if err != nil {
		return nil, err
	}
	found, err := scan.Run(ctx, m.file, []*probe.Stream{s})
	if err != nil || found.Pictures[s] == nil {
		return nil, err
	}
	const head = "Scenarist_SCC V1.0\n\n"
	text := []byte(head)
	for _, message := range found.Pictures[s].UserData {
		for _, pair := range message.Line21() {
			if pair[0]&0x7f != 0 || pair[1]&0x7f != 0 { // else it is padding
				seconds, part := math.Modf(max(0, message.Time-float64(m.file.Format.Start)))
				whole := int(seconds)
				text = fmt.Appendf(text, "%02d:%02d:%02d:%02d\t%x\n\n", whole/3600, whole/60%60, whole%60, int(30*part), pair)
			}
		}
	}
	if len(text) == len(head) {
		return nil, nil
	}
	return WebVTT(ctx, "scc", text)
}

// WebVTT converts subtitles in UTF-8, whose format is "srt", "ass" or "scc", as [Master.Subtitles] does.
func WebVTT(ctx context.Context, format string, text []byte) ([]byte, error) {
	if !slices.Contains([]string{"srt", "ass", "scc"}, format) {
		return nil, fmt.Errorf("%q is no format of subtitles", format)
	}
	process, in, out, err := ffmpeg.Filter(ctx, []string{"-copyts", "-f", format, "-i", "pipe:0", "-f", "webvtt", "pipe:1"})
	if err != nil {
		return nil, err
	}
	defer out.Close() //nolint:errcheck // it was only read
	go func() {
		_, _ = io.Copy(in, bytes.NewReader(text)) // if ffmpeg stops reading, it says why
		_ = in.Close()
	}()
	converted, readErr := io.ReadAll(out)
	if err := process.Wait(); err != nil {
		return nil, err
	}
	return converted, readErr
}

// Cover returns cover art as a JPEG file, of at most so many pixels a side.
func (m *Master) Cover(ctx context.Context, t Track, side int) ([]byte, error) {
	s, err := m.stream(t.Name, probe.Cover)
	if err != nil {
		return nil, m.failure(ctx, err)
	}
	picture, _, err := ffmpeg.Output(ctx, "ffmpeg", slices.Concat(ffmpeg.PixelLimit(), m.file.Input(), strings.Fields(fmt.Sprintf(
		"-nostdin -map 0:%d -vf scale='min(iw,%[2]d)':'min(ih,%[2]d)':force_original_aspect_ratio=decrease -pix_fmt yuvj420p "+
			"-frames:v 1 -q:v 3 -bitexact -f mjpeg pipe:1", s.Index, side)))...)
	return picture, m.failure(ctx, err)
}
