package plan

import (
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/media/internal/pixel"
	"github.com/cyclemark/cyclemark/media/internal/probe"
	"github.com/cyclemark/cyclemark/media/internal/scan"
)

const (
	tunableCodecs  words = "h264 hevc vp9 av1 vp8" // they take a CRF and a preset
	losslessCodecs words = "ffv1 ffvhuff huffyuv utvideo magicyuv qtrle png rawvideo v210 v308 v408 v410 r210 r10k flashsv"
	qscaleCodecs   words = "mpeg1video mpeg2video mpeg4 mjpeg msmpeg4v2 msmpeg4v3 wmv1 wmv2 flv1 h263 speedhq" // they take a quantiser
	otherCodecs    words = "prores dnxhd dvvideo cfhd theora jpeg2000 hap"
	videoCodecs    words = tunableCodecs + " " + losslessCodecs + " " + qscaleCodecs + " " + otherCodecs
	rgbCodecs      words = "h264 hevc ffv1 utvideo qtrle png rawvideo"
	alphaCodecs    words = "ffv1 ffvhuff huffyuv utvideo magicyuv qtrle png rawvideo prores vp8 vp9 cfhd jpeg2000 hap v408"
)

// videoJob is one changed video stream on its way to its encoder.
type videoJob struct {
	*Plan
	output
	stream   *probe.Stream
	packets  *scan.Picture // nil if they were not scanned
	codec    string
	encoder  string
	format   pixel.Format
	tick     probe.Ratio
	filters  []string
	flags    string
	params   []string // for x264's, x265's or SVT-AV1's own option list
	metadata []string // for the filter that edits H.264's or HEVC's headers
}

// fixedRate reports whether frames can only lie on the grid of one frame rate.
func (p *Plan) fixedRate(codec string) bool {
	return words("mpeg1video mpeg2video dvvideo theora").has(codec) || words("avi mxf dv yuv4mpegpipe h264 hevc").has(p.container.muxer)
}

func (p *Plan) chooseVideoCodec(s *probe.Stream, format pixel.Format) (string, error) {
	usable, why := videoCodecs, "cannot be encoded by ffmpeg"
	switch {
	case p.Lossless:
		usable, why = "h264 hevc vp9 "+losslessCodecs, "cannot be written without loss"
	case p.CRF != nil || p.Preset != "":
		usable, why = tunableCodecs, "takes no CRF or preset"
	}
	odd := !format.WholeChroma(s.Width, s.Height)
	if usable.has(s.Codec) {
		why = "cannot be written with this picture's size or transparency"
	}
	return p.substitute(s, func(codec string) bool {
		switch {
		case !usable.has(codec), odd && words("h264 hevc").has(codec), format.Alpha && !alphaCodecs.has(codec):
			return false
		case codec == s.Codec:
			return true
		case format.RGB:
			return rgbCodecs.has(codec)
		}
		return codec != "png" && codec != "qtrle"
	}, why)
}

// Format returns the pixel format in which a stream's frames travel.
func Format(s *probe.Stream) pixel.Format {
	if s.SideAlpha() {
		return pixel.Planar("yuva420p")
	}
	return pixel.Planar(s.PixelFormat)
}

func (p *Plan) encodeVideo(s *probe.Stream, o output) error {
	j := &videoJob{Plan: p, output: o, stream: s, packets: p.survey.Pictures[s], format: Format(s)}
	var err error
	if j.codec, err = p.chooseVideoCodec(s, j.format); err != nil {
		return err
	}
	j.encoder, j.tick = p.encoderName(s, j.codec), j.timeBase()
	userData := j.carriedUserData()
	if len(userData) > 0 {
		j.output = output{new([]string), "0"}
	}
	for _, step := range []func() error{j.keepAppearance, j.setEncoder, j.keepKeyFrames} {
		if err := step(); err != nil {
			return err
		}
	}
	j.setCollected()
	if len(userData) > 0 {
		j.addStage(o, userData)
	}
	const tagged words = "hvc1 hev1 HEVC H265 h265 xvid XVID DIVX DX50 xd5* xdv* hdv* 2vuy UYVY YUY2"
	switch {
	case j.codec == s.Codec && p.SameContainer() && tagged.has(s.CodecTag):
		o.set("tag", s.CodecTag)
	case j.codec == "hevc" && p.container.isMP4():
		o.set("tag", "hvc1") // the one that Apple's players take
	case j.codec == "hevc" && p.container.muxer == "avi":
		o.set("tag", "HEVC") // ffmpeg has none of its own for it
	}
	p.Timings = append(p.Timings, Timing{TimeBase: j.tick})
	return nil
}

// setCollected sets the options to which several steps add.
func (j *videoJob) setCollected() {
	format := j.pixelFormat()
	if layout, found := j.survey.syntax[j.stream]["chroma_format_idc"]; found && layout == 0 && j.encoder == "libx264" && !j.format.Grey() {
		// ffmpeg decodes monochrome H.264 with planes of neutral chroma.
		format, j.filters = j.format.Brightness().Name, slices.Insert(j.filters, 0, "extractplanes=y")
		if !j.stream.FullRange() {
			j.set("color_range", "tv")
		}
	}
	j.set("c", j.encoder, "pix_fmt", format, "enc_time_base", j.tick.String(), "filter", strings.Join(j.filters, ","))
	if j.flags != "" {
		j.set("flags", j.flags)
	}
	list := map[string]string{"libx264": "x264-params", "libx264rgb": "x264-params", "libx265": "x265-params", "libsvtav1": "svtav1-params"}[j.encoder]
	if list != "" && len(j.params) > 0 {
		j.set(list, strings.Join(j.params, ":"))
	}
	if len(j.metadata) > 0 {
		j.set("bsf", j.codec+"_metadata="+strings.Join(j.metadata, ":"))
	}
}

func (j *videoJob) timeBase() probe.Ratio {
	base := j.stream.TimeBase
	switch {
	case j.fixedRate(j.codec) && j.Source.Format.Name == "avi" && j.stream.MeanRate == j.stream.BaseRate:
	case j.fixedRate(j.codec):
		base = grid(j.stream).Inverse()
	case base == probe.NewRatio(1, 1000):
		// Browsers give several frames the same millisecond, and an encoder wants each after the last.
		base = probe.NewRatio(1, 16_000)
	case j.codec == "mpeg4" && base.Den > 65535:
		base = probe.NewRatio(1, 60_000)
	case base.Den/base.Num > 1_000_000:
		base = probe.NewRatio(1, 720_000) // raw streams and AVI-like clocks would overflow an MP4's durations
	}
	if j.codec == "mpeg4" {
		return base.Within(65535) // it counts ticks in 16 bits
	}
	return base
}

// grid returns the fixed rate that holds a stream's frames. Film on a DVD
// shows each for two fields or for three, and needs the rate of the fields.
func grid(s *probe.Stream) probe.Ratio {
	if fields := probe.NewRatio(60000, 1001); !s.OnGrid(s.FrameRate()) && s.OnGrid(fields) && !s.Interlaced() {
		return fields
	}
	return s.FrameRate()
}

func (j *videoJob) pixelFormat() string {
	name := j.stream.PixelFormat
	switch {
	case j.codec == "prores":
		return strings.Replace(name, "p12", "p10", 1) // ffmpeg decodes 4444 as 12 bits, and encodes it from 10
	case j.codec == "hap":
		return "rgba" // the only one that its encoder takes, with alpha or without
	case j.codec == "h264" && j.format.RGB:
		return "bgr0"
	case pixel.Coarse(name):
		j.warn("%s has too few colours for a faint change, so it is written %s", j.stream.Title(), "in 24-bit RGB")
		j.excuse(j.stream, "pix_fmt", "codec_tag_string", "Palette")
		if j.codec == "rawvideo" && j.container.muxer == "avi" {
			return "bgr24"
		}
		return "rgb24"
	case j.codec != j.stream.Codec && j.codec != "ffv1", j.stream.SideAlpha(), strings.HasPrefix(name, "yuvj"):
		// The range is a tag of its own, and asking for a yuvj format would convert it again.
		return strings.Replace(j.format.Name, "yuvj", "yuv", 1)
	}
	return name
}
