// Package probe asks ffprobe what a file holds.
package probe

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
)

// sampledPackets is how many packets are listed, to tell the frame rates and
// bit rates that a header leaves out.
const sampledPackets = "160"

// File is ffprobe's account of a file.
type File struct {
	Path     string
	Version  ffmpeg.Version
	Format   Format
	Streams  []*Stream
	Programs []Program
	Chapters []Facts
	Guessed  bool // durations are estimates from the bit rate

	deep bool // its streams are found only by reading far into it
}

// Format describes the container.
type Format struct {
	Name     string `json:"format_name"`
	Start    Number `json:"start_time"`
	Duration Number `json:"duration"`
	BitRate  Number `json:"bit_rate"`
	Tags     Tags   `json:"tags"`
	Facts    Facts  `json:"-"`
}

// Program is a channel of a transport stream.
type Program struct {
	Number  int  `json:"program_num"`
	Tags    Tags `json:"tags"`
	Streams []struct {
		Index int `json:"index"`
	} `json:"streams"`
	Facts Facts `json:"-"`
}

type report struct {
	Programs  []Program `json:"programs"`
	Format    Format    `json:"format"`
	Streams   []*Stream `json:"streams"`
	Packets   []packet  `json:"packets"`
	Libraries []struct {
		Name  string `json:"name"`
		Major int    `json:"major"`
		Minor int    `json:"minor"`
	} `json:"library_versions"`
}

// Open describes the file at path.
func Open(ctx context.Context, path string) (*File, error) {
	f, err := ask(ctx, &File{Path: path})
	if err != nil || !f.Discontinuous() {
		return f, err
	}
	// A piece of a broadcast may begin long before its first key frame.
	if slices.ContainsFunc(f.Streams, func(s *Stream) bool { return s.Timed() && s.Codec != "" && !s.Decodable() }) {
		return ask(ctx, &File{Path: path, deep: true})
	}
	return f, nil
}

// Input returns the options that open the file so that it shows the same streams.
func (f *File) Input() []string {
	if f.deep {
		return append([]string{"-probesize", "100M", "-analyzeduration", "60M"}, ffmpeg.Input(f.Path)...)
	}
	return ffmpeg.Input(f.Path)
}

func ask(ctx context.Context, how *File) (*File, error) {
	args := append(ffmpeg.PixelLimit(), "-of", "json=compact=1", "-show_format", "-show_streams", "-show_chapters", "-show_programs",
		"-show_library_versions", "-show_entries", "packet=stream_index,pts,size", "-read_intervals", "%+#"+sampledPackets)
	out, log, err := ffmpeg.Output(ctx, "ffprobe", append(args, how.Input()...)...)
	if log.Find("exceeds specified max pixel count") != "" {
		return nil, fmt.Errorf("the picture is over the limit of %d pixels", ffmpeg.MaxPixels)
	}
	if log.Find("max_streams") != "" {
		return nil, fmt.Errorf("it has more than the limit of %d streams", ffmpeg.MaxStreams)
	}
	if err != nil {
		return nil, explain(ctx, err, log)
	}
	f, err := Parse(out)
	if err != nil {
		return nil, err
	}
	if f.Version < ffmpeg.V5_0 {
		return nil, errors.New("the installed ffmpeg is too old: version 5 or later is needed")
	}
	f.Path, f.deep, f.Guessed = how.Path, how.deep, log.Find("Estimating duration from bitrate") != ""
	return f, nil
}

func explain(ctx context.Context, err error, log *ffmpeg.Log) error {
	switch {
	case ctx.Err() != nil || errors.Is(err, ffmpeg.ErrDied) || errors.Is(err, ffmpeg.ErrStalled):
		return err
	case log.Find("not on whitelist") != "":
		return errors.New("not a self-contained video or audio file: playlists, scripts and still pictures are not opened")
	case log.Find("moov atom not found") != "":
		return errors.New("not a video or audio file, or an MP4 that was cut short before its index")
	case log.Find("Invalid data found", "End of file", "Invalid argument") != "":
		return errors.New("not a video or audio file, or too damaged to open")
	}
	return err
}

// Parse reads ffprobe's JSON.
func Parse(text []byte) (*File, error) {
	var r report
	var facts allFacts
	if err := errors.Join(json.Unmarshal(text, &r), json.Unmarshal(text, &facts)); err != nil {
		return nil, fmt.Errorf("reading ffprobe's answer: %w", err)
	}
	f := &File{Format: r.Format, Streams: r.Streams, Programs: r.Programs, Chapters: facts.Chapters}
	f.Format.Facts = facts.Format
	for i := range min(len(f.Programs), len(facts.Programs)) {
		f.Programs[i].Facts = facts.Programs[i]
	}
	f.Format.Name, _, _ = strings.Cut(f.Format.Name, ",")
	for _, library := range r.Libraries {
		if library.Name == "libavformat" {
			f.Version = ffmpeg.Version(1000*library.Major + library.Minor)
		}
	}
	counts := map[string]int{}
	for i, s := range f.Streams {
		if s == nil || s.Index != i || i >= len(facts.Streams) {
			return nil, errors.New("reading ffprobe's answer: the streams are out of order")
		}
		if s.Type == Video && s.Disposition["attached_pic"] == 1 {
			s.Type = Cover
		}
		if s.Type == "" {
			s.Type = Data
		}
		s.Name = fmt.Sprintf("%s:%d", s.Type, counts[s.Type])
		counts[s.Type]++
		s.Facts = facts.Streams[i]
		s.measure(r.Packets)
	}
	return f, nil
}

// Discontinuous reports whether the container's times may start again in mid-file.
func (f *File) Discontinuous() bool {
	return f.Format.Name == "mpegts" || f.Format.Name == "mpeg" || f.Format.Name == "ogg"
}

// Length returns a stream's own duration in seconds, or 0 if it states none.
func (f *File) Length(s *Stream) float64 {
	var hours, minutes, seconds float64
	if f.Format.Name == "matroska" {
		// Matroska has it only as a tag, which gives the time of the stream's end.
		if _, err := fmt.Sscanf(s.Tags.Get("DURATION"), "%f:%f:%f", &hours, &minutes, &seconds); err != nil {
			return 0
		}
		return max(0, min(3600*hours+60*minutes+seconds, float64(f.Format.Duration))-float64(s.Start))
	}
	return max(0, float64(s.Duration))
}

// BitRate returns a stream's bits a second as well as they can be told, or 0.
func (f *File) BitRate(s *Stream) float64 {
	if s.Type != Video {
		if s.BitRate > 0 {
			return float64(s.BitRate)
		}
		return s.sampledBitRate
	}
	// MPEG video states its ceiling, not its mean.
	if s.BitRate > 0 && !f.Discontinuous() {
		return float64(s.BitRate)
	}
	rest := float64(f.Format.BitRate)
	for _, other := range f.Streams {
		if other.Type == Audio {
			rest -= f.BitRate(other)
		}
	}
	if rest > 0 {
		return rest
	}
	return s.sampledBitRate
}
