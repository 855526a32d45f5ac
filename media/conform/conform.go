// Package conform decodes a master into the shapes that every player takes: upright,
// progressive 8-bit 4:2:0 at a constant frame rate, sound in stereo or 5.1, and WebVTT.
// It shares the decoder of package media, and its caution with untrusted files.
package conform

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/decode"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// Master is a file to conform. It is safe for concurrent use. The errors of its
// methods begin with its path.
type Master struct{ file *probe.File }

// Open describes the file at path.
func Open(ctx context.Context, path string) (*Master, error) {
	file, err := probe.Open(ctx, path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &Master{file}, nil
}

// Tag returns one of the file's tags, such as "title", or "".
func (m *Master) Tag(name string) string {
	value := m.file.Format.Tags.Get(name)
	if value == "" && m.file.Format.Name == "ogg" && len(m.file.Streams) > 0 { // it has only those of streams
		value = m.file.Streams[0].Tags.Get(name)
	}
	return ffmpeg.Printable(value)
}

// Track is a stream of any kind, or the closed captions within a picture.
type Track struct {
	// Name is its kind and its number among that kind, such as "audio:1".
	Name string
	// Kind is "video", "audio", "subtitle", "captions" or "cover".
	Kind            string
	Codec           string // as ffmpeg names it
	Language, Title string // as the file states them
	// Usable says that it can be decoded and, of subtitles, that they are text.
	Usable bool
	// Flags has its dispositions, as ffmpeg names them: "default", "comment" and so on.
	Flags []string
	// Start and End are seconds from the file's beginning, of picture and sound.
	Start, End float64
	// Seekable says that its times never jump, so that a part of it can be decoded alone.
	Seekable bool
}

// textCodecs are the subtitles that ffmpeg decodes to text.
const textCodecs = "subrip srt ass ssa webvtt mov_text text eia_608 microdvd mpl2 jacosub sami realtext stl subviewer subviewer1 vplayer pjs"

// Tracks lists the file's tracks. It decodes one frame at most, but reads the packets
// of a file whose header does not state their length.
func (m *Master) Tracks(ctx context.Context) (tracks []Track, err error) {
	lengths, err := m.lengths(ctx)
	if err != nil {
		return nil, m.failure(ctx, err)
	}
	for _, s := range m.file.Streams {
		if s.Type == probe.Data || s.Type == probe.Attachment {
			continue
		}
		t := Track{
			Name: s.Name, Kind: s.Type, Codec: ffmpeg.Printable(cmp.Or(s.Codec, s.CodecTag)),
			Language: ffmpeg.Printable(s.Tags.Get("language")), Title: ffmpeg.Printable(cmp.Or(s.Tags.Get("title"), s.Tags.Get("name"))),
			Usable: s.Decodable() && lengths[s] > 0 || s.Type == probe.Cover || slices.Contains(strings.Fields(textCodecs), s.Codec),
		}
		for flag, set := range s.Disposition {
			if set == 1 {
				t.Flags = append(t.Flags, flag)
			}
		}
		slices.Sort(t.Flags)
		if s.Timed() {
			t.Start = max(0, float64(s.Start-m.file.Format.Start))
			t.End = t.Start + lengths[s]
			t.Seekable = s.HasTimes() && (!m.file.Discontinuous() || near(t.End, float64(m.file.Format.Duration)))
		}
		tracks = append(tracks, t)
		if s.Type == probe.Video && t.Usable {
			first, err := m.file.FirstFrame(ctx, s)
			if err != nil {
				return nil, m.failure(ctx, err)
			}
			if _, found := probe.Find(first.SideData, "ATSC A53 Part 4 Closed Captions"); found {
				tracks = append(tracks, Track{Name: captionsPrefix + strings.TrimPrefix(s.Name, probe.Video), Kind: captionsPrefix, Codec: "eia_608", Usable: true})
			}
		}
	}
	return tracks, nil
}

func (m *Master) stream(name, kind string) (*probe.Stream, error) {
	at := slices.IndexFunc(m.file.Streams, func(s *probe.Stream) bool { return s.Name == name && s.Type == kind })
	if at < 0 || m.file.Streams[at].Timed() && !m.file.Streams[at].Decodable() {
		return nil, fmt.Errorf("it has no %s stream %q", kind, name)
	}
	return m.file.Streams[at], nil
}

// run decodes, and says what was wrong with the file's data, if anything.
func (m *Master) run(ctx context.Context, job *decode.Job) (damage string, err error) {
	job.Source, job.Watchdog, job.Progress = m.file, &ffmpeg.Watchdog{}, func(float64) {}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go job.Watchdog.Watch(ctx, ffmpeg.StallTimeout, "", stop)
	report, err := job.Run(ctx)
	if report.GaveUp != nil {
		return report.GaveUp.Error(), err
	}
	return report.Damage, err
}

// failure names the file, and lets a cancellation stand for whatever it caused.
func (m *Master) failure(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", m.file.Path, cmp.Or(context.Cause(ctx), err))
}

// mostMissing is the seconds that a damaged track may lack at its end.
const mostMissing = 1

func cutShort(t Track, end float64, damage string) error {
	return fmt.Errorf("only %.0f s of the %.0f s of %s can be read (%s)", end, t.End, t.Name, damage)
}
