package probe

import (
	"math"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
)

// The types of stream.
const (
	Video      = "video"
	Audio      = "audio"
	Subtitle   = "subtitle"
	Data       = "data"
	Attachment = "attachment"
	Cover      = "cover" // a still picture, which ffmpeg lists as video
)

// Stream is ffprobe's account of a stream.
type Stream struct {
	Name        string         `json:"-"` // such as "audio:1"
	Index       int            `json:"index"`
	ID          string         `json:"id"`
	Type        string         `json:"codec_type"`
	Codec       string         `json:"codec_name"`
	CodecTag    string         `json:"codec_tag_string"`
	Profile     string         `json:"profile"`
	Level       int            `json:"level"`
	TimeBase    Ratio          `json:"time_base"`
	Start       Number         `json:"start_time"`
	Duration    Number         `json:"duration"`
	BitRate     Number         `json:"bit_rate"`
	Bits        Number         `json:"bits_per_raw_sample"`
	Frames      Number         `json:"nb_frames"`
	Disposition map[string]int `json:"disposition"`
	Tags        Tags           `json:"tags"`
	SideData    []SideData     `json:"side_data_list"`
	Facts       Facts          `json:"-"`

	Width          int    `json:"width"`
	Height         int    `json:"height"`
	PixelFormat    string `json:"pix_fmt"`
	PixelAspect    Ratio  `json:"sample_aspect_ratio"`
	BaseRate       Ratio  `json:"r_frame_rate"`
	MeanRate       Ratio  `json:"avg_frame_rate"`
	FieldOrder     string `json:"field_order"`
	Range          string `json:"color_range"`
	Matrix         string `json:"color_space"`
	Transfer       string `json:"color_transfer"`
	Primaries      string `json:"color_primaries"`
	ChromaLocation string `json:"chroma_location"`
	Reordered      int    `json:"has_b_frames"` // frames that a decoder holds back

	SampleRate   Number `json:"sample_rate"`
	Channels     int    `json:"channels"`
	Layout       string `json:"channel_layout"`
	SampleFormat string `json:"sample_fmt"`

	PacketSize     int       `json:"-"` // bytes in one of the first packets
	sampledTimes   []float64 // sorted
	sampledBitRate float64
	sampledRate    float64 // one over the median step between frames
}

type packet struct {
	Stream int    `json:"stream_index"`
	PTS    *int64 `json:"pts"`
	Size   Number `json:"size"`
}

func (s *Stream) measure(packets []packet) {
	var times, steps []float64
	var bytes float64
	for _, p := range packets {
		if p.Stream == s.Index && p.PTS != nil {
			times = append(times, float64(*p.PTS)*s.TimeBase.Float())
			bytes += float64(p.Size)
			s.PacketSize = int(p.Size)
		}
	}
	slices.Sort(times)
	s.sampledTimes = times
	for i := 1; i < len(times); i++ {
		if step := times[i] - times[i-1]; step > 0 {
			steps = append(steps, step)
		}
	}
	if len(steps) < 2 {
		return
	}
	slices.Sort(steps)
	median := steps[len(steps)/2]
	s.sampledRate = 1 / median
	s.sampledBitRate = 8 * bytes / (times[len(times)-1] - times[0] + median)
}

// FrameRate returns the typical number of frames a second. A header's two
// rates are believed where they agree; otherwise the first frames decide.
func (s *Stream) FrameRate() Ratio {
	const fastest = 1000
	near := func(r Ratio, to float64) bool { return r.Float() < fastest && math.Abs(r.Float()-to) < 0.05*to }
	switch {
	case near(s.BaseRate, s.MeanRate.Float()):
		return s.BaseRate
	case s.Interlaced() && near(s.MeanRate, s.BaseRate.Float()/2):
		return s.MeanRate // the base rate counts fields, and so may the packets
	case near(s.BaseRate, s.sampledRate):
		return s.BaseRate
	case near(s.MeanRate, s.sampledRate):
		return s.MeanRate
	case s.sampledRate >= 1 && s.sampledRate < fastest-1:
		return Ratio{int64(math.Round(s.sampledRate)), 1}
	case near(s.MeanRate, s.MeanRate.Float()):
		return s.MeanRate
	case near(s.BaseRate, s.BaseRate.Float()):
		return s.BaseRate
	}
	return Ratio{30, 1}
}

// HasTimes reports whether the container says when the first frames are shown.
func (s *Stream) HasTimes() bool { return len(s.sampledTimes) > 0 }

// OnGrid reports whether the first frames all fall on the ticks of a frame rate.
func (s *Stream) OnGrid(rate Ratio) bool {
	return !slices.ContainsFunc(s.sampledTimes, func(time float64) bool {
		return math.Abs(math.Remainder(time-s.sampledTimes[0], 1/rate.Float())) > 0.002
	})
}

// Interlaced reports whether frames are pairs of fields.
func (s *Stream) Interlaced() bool {
	return slices.Contains([]string{"tt", "bb", "tb", "bt"}, s.FieldOrder)
}

// FullRange reports whether YUV or grey samples span their whole range.
func (s *Stream) FullRange() bool {
	return s.Range == "pc" || strings.HasPrefix(s.PixelFormat, "yuvj") ||
		s.Range != "tv" && strings.HasPrefix(s.PixelFormat, "gray")
}

// SideAlpha reports whether VP8 or VP9 has an alpha plane, which Matroska
// stores beside the frames and only libvpx decodes.
func (s *Stream) SideAlpha() bool {
	return (s.Codec == "vp8" || s.Codec == "vp9") && s.PixelFormat == "yuv420p" && s.Tags.Get("alpha_mode") == "1"
}

// NamedLayout returns the channel layout if it is one that a filter can be given, or "".
func (s *Stream) NamedLayout() string {
	layout := s.Layout
	if _, list, found := strings.Cut(layout, " channels ("); found {
		layout = strings.TrimSuffix(list, ")")
	}
	if layout == "unknown" || strings.ContainsAny(layout, " ,;:'[]\\=|@") {
		return ""
	}
	return layout
}

// Timed reports whether this is moving pictures or sound.
func (s *Stream) Timed() bool { return s.Type == Video || s.Type == Audio }

// Decodable reports whether this is video or audio whose parameters are
// known. Only a decoder knows the format of pixels or samples.
func (s *Stream) Decodable() bool {
	if s.Codec == "" || s.TimeBase.Num == 0 {
		return false
	}
	return s.Type == Video && s.Width > 0 && s.Height > 0 && s.PixelFormat != "" ||
		s.Type == Audio && s.SampleRate > 0 && s.Channels > 0 && s.SampleFormat != ""
}

// Title names the stream and its codec for a message.
func (s *Stream) Title() string {
	codec := s.Codec
	if codec == "" || codec == "bin_data" {
		codec = s.CodecTag
	}
	return s.Name + " (" + ffmpeg.Printable(codec) + ")"
}
