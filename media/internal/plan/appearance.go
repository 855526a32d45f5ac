package plan

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// keepAppearance carries over what says how the samples are shown, which raw frames lose.
func (j *videoJob) keepAppearance() error {
	first := j.survey.first[j.stream]
	j.keepColour(first, j.keepFields(first))
	j.keepOrientation()
	return j.keepSideData(slices.Concat(first.SideData, j.stream.SideData))
}

// keepColour puts back the tags that raw frames lose. The filter tells ffmpeg
// 7, which converts between differing tags, that nothing differs.
func (j *videoJob) keepColour(first probe.Frame, fieldMode string) {
	s := j.stream
	settings := []string{"field_mode=" + fieldMode}
	colourRange := s.Range
	if s.FullRange() {
		colourRange = "pc"
	}
	for _, tag := range [][3]string{
		{"range", "color_range", colourRange}, {"colorspace", "colorspace", cmp.Or(s.Matrix, first.Matrix)},
		{"color_primaries", "color_primaries", cmp.Or(s.Primaries, first.Primaries)},
		{"color_trc", "color_trc", cmp.Or(s.Transfer, first.Transfer)},
	} {
		if words("unknown reserved unspecified gbr").has(tag[2]) || tag[2] == "" {
			continue
		}
		settings = append(settings, tag[0]+"="+tag[2])
		j.set(tag[1], optionSpelling(tag[1], tag[2]))
	}
	j.keepOddColour()
	if s.ChromaLocation != "" && s.ChromaLocation != "unspecified" {
		j.set("chroma_sample_location", s.ChromaLocation)
	}
	j.filters = append(j.filters, "setparams="+strings.Join(settings, ":"))
}

// keepOddColour writes the tags of devices that leave the fields at zero or at
// a reserved value. Filters and encoders refuse those, or would convert by them.
func (j *videoJob) keepOddColour() {
	s := j.stream
	var fields []string
	for _, tag := range [][2]string{{"colour_primaries", s.Primaries}, {"transfer_characteristics", s.Transfer}, {"matrix_coefficients", s.Matrix}} {
		if tag[1] == "reserved" {
			fields = append(fields, tag[0]+"=3")
		} else if tag[1] == "gbr" && !j.format.RGB {
			fields = append(fields, tag[0]+"=0")
		}
	}
	if j.codec == s.Codec && words("h264 hevc").has(j.codec) {
		j.metadata = append(j.metadata, fields...)
	}
}

// optionSpelling turns the two transfer names that encoders spell differently from ffprobe.
func optionSpelling(option, value string) string {
	if option == "color_trc" {
		return strings.NewReplacer("bt470m", "gamma22", "bt470bg", "gamma28").Replace(value)
	}
	return value
}

// keepFields returns the frames' field mode. It believes a frame over the
// header: ffprobe calls all interlaced H.264 in a transport stream top field first.
func (j *videoJob) keepFields(first probe.Frame) (mode string) {
	order := j.stream.FieldOrder
	if shown := []string{"bb", "tt"}[first.TopFirst&1]; first.Interlaced == 1 && !strings.HasPrefix(order, shown[:1]) {
		order = shown
	} else if !j.stream.Interlaced() && first.Interlaced == 0 {
		return "prog"
	}
	j.set("field_order", order)
	switch {
	case words("h264 mpeg2video mpeg4").has(j.codec):
		j.flags += "+ildct+ilme"
	case words("prores dnxhd dvvideo").has(j.codec):
		j.flags += "+ildct"
	}
	return order[:1] + "ff"
}

// keepOrientation sets an MP4's matrix afterwards, which works alike in every
// ffmpeg and for mirrors too. Where nothing can state it, the frames are turned.
func (j *videoJob) keepOrientation() {
	matrix, found := j.stream.Transform()
	turns, mirrored := j.stream.Orientation()
	switch {
	case found && j.container.isMP4():
		j.matrices[j.mapped-1] = matrix
	case turns == 0 && !mirrored:
	case j.container.demuxer == "matroska" && j.Source.Version >= ffmpeg.V6_1:
		stream := ":" + strconv.Itoa(len(j.Timings))
		j.pipeArgs = append(j.pipeArgs, "-display_rotation"+stream, strconv.Itoa(-90*turns))
		if mirrored {
			j.pipeArgs = append(j.pipeArgs, "-display_hflip"+stream)
		}
	default:
		j.warn("%s is stored upright, since ffmpeg cannot write its rotation into %s", j.stream.Title(), j.target())
		j.excuse(j.stream, "width", "height", "sample_aspect_ratio", probe.DisplayMatrix)
		j.filters = append(j.filters, []string{"null", "transpose=clock", "hflip,vflip", "transpose=cclock"}[turns])
		if mirrored {
			j.filters = append(j.filters, "hflip")
		}
	}
}

// keepSideData hands static HDR metadata to the encoder, and names what cannot be kept.
func (j *videoJob) keepSideData(sideData []probe.SideData) error {
	s := j.stream
	seen := map[string]bool{"Stereo 3D": j.container.demuxer == "matroska" && s.Tags.Get("stereo_mode") != ""} // the tag says it
	for _, data := range sideData {
		if data.Type == probe.DolbyVision && data.DolbyProfile == 5 {
			return fmt.Errorf("%s is Dolby Vision profile 5, whose colours cannot be kept; use its HDR10 or SDR version", s.Title())
		}
		if !seen[data.Type] && !j.keepHDR(data) && matters(data.Type) && !j.restores(s, data.Type) && !slices.Contains(j.expected[s].excused, data.Type) {
			j.warn("%s loses its %s, which ffmpeg cannot write", s.Title(), strings.Replace(data.Type, probe.DolbyVision, "Dolby Vision metadata", 1))
			j.excuse(s, data.Type)
			if data.Type == probe.DolbyVision {
				j.excuse(s, "Dolby Vision RPU Data", "Dolby Vision Metadata")
			}
		}
		seen[data.Type] = true
	}
	return nil
}

// matters reports whether a type of side data changes how the picture is shown.
func matters(kind string) bool {
	return words("DOVI* Mastering* Content* HDR* Spherical* Stereo* ICC* Ambient*").has(kind) || kind == "Frame Cropping"
}

func (j *videoJob) keepHDR(d probe.SideData) bool {
	if !words("h264 hevc av1").has(j.codec) {
		return false
	}
	switch d.Type {
	case probe.MasteringDisplay:
		// x264 and x265 count in steps of 0.00002 and of 0.0001 cd/m²; SVT-AV1 takes plain values.
		layout, xy, nits := "G(%.0f,%.0f)B(%.0f,%.0f)R(%.0f,%.0f)WP(%.0f,%.0f)L(%.0f,%.0f)", probe.Number(50000), probe.Number(10000)
		name := "mastering-display="
		switch j.codec {
		case "av1":
			layout, xy, nits = strings.ReplaceAll(layout, ".0f", ".5f"), 1, 1
		case "hevc":
			name = "master-display="
		}
		j.params = append(j.params, name+fmt.Sprintf(layout, d.GreenX*xy, d.GreenY*xy, d.BlueX*xy, d.BlueY*xy,
			d.RedX*xy, d.RedY*xy, d.WhiteX*xy, d.WhiteY*xy, d.MaxLuminance*nits, d.MinLuminance*nits))
	case probe.LightLevel:
		name := map[string]string{"h264": "cll", "hevc": "max-cll", "av1": "content-light"}[j.codec]
		j.params = append(j.params, fmt.Sprintf("%s=%.0f,%.0f", name, d.MaxContent, d.MaxAverage))
	default:
		return false
	}
	return true
}
