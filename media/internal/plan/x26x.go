package plan

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/media/internal/bitstream"
)

// aimOverSource is the mean rate aimed at under a stated buffer, whose rate
// cannot also be the ceiling. It is the middle of what the ceiling allows.
const aimOverSource = 1.3

// lossless reports whether H.264 or HEVC is to lose nothing. H.264 uses its
// 4:4:4 profile for 4:2:0 pictures only to be lossless.
func (j *videoJob) lossless() bool {
	s := j.stream
	return j.Lossless || j.CRF == nil && strings.HasPrefix(s.Profile, "High 4:4:4") && strings.Contains(s.PixelFormat, "420")
}

func (j *videoJob) setX26x() error {
	if j.crf(0) > 51 {
		return fmt.Errorf("CRF %g is not between 0 and 51, as %s needs", *j.CRF, j.codec)
	}
	preset := "medium"
	if j.codec == "hevc" {
		j.params, preset = append(j.params, "log-level=error"), "fast"
	}
	switch {
	case j.lossless() && j.codec == "hevc":
		j.params, preset = append(j.params, "lossless=1"), "veryfast"
	case j.lossless():
		j.set("qp", "0")
		preset = "veryfast"
	case j.crf(1) < 1 && j.codec == "h264":
		j.set("crf", fmt.Sprint(*j.CRF)) // lossless too, which has a profile of its own
	default:
		j.keepProfile()
		j.setX26xRate(j.findLimits())
	}
	j.set("preset", j.preset(preset))
	j.keepOrder()
	if format := j.survey.syntax[j.stream]["video_format"]; format > 0 && format < 5 {
		j.params = append(j.params, "videoformat="+[]string{1: "pal", "ntsc", "secam", "mac"}[format])
	}
	return nil
}

// keepProfile keeps the profile, the tier and the level, which say where a stream can be played.
func (j *videoJob) keepProfile() {
	s := j.stream
	switch {
	case j.codec != s.Codec:
	case j.codec == "hevc":
		j.params = append(j.params, "high-tier="+strconv.Itoa(j.survey.syntax[s]["general_tier_flag"]))
		if s.Level > 0 {
			// x265 declares the lowest level that fits, and fails if it is given a source's that is too low.
			j.metadata = append(j.metadata, "level="+strconv.Itoa(s.Level))
		}
	default:
		if words("Baseline Constrained* Main").has(s.Profile) && !j.format.RGB {
			j.set("profile", strings.ToLower(strings.TrimPrefix(s.Profile, "Constrained ")))
		}
		if bitstream.H264Limits(s.Level, s.Profile).Rate > 0 {
			j.set("level", strconv.Itoa(s.Level))
		}
	}
}

func (j *videoJob) setX26xRate(l limits) {
	buffer := l.level
	switch ceiling := j.ceiling(); {
	case j.CRF != nil:
		j.set("crf", fmt.Sprint(*j.CRF))
	case l.stated.Rate > 0:
		buffer = l.stated
		j.keepHRD(l)
	default:
		j.set("crf", "17")
		buffer = buffer.Within(bitstream.Buffer{Rate: ceiling, Size: bufferSeconds * ceiling})
		if float64(l.settings.Rate) >= j.floor() {
			buffer = buffer.Within(l.settings)
		}
	}
	if buffer.Rate > 0 {
		j.set("maxrate", strconv.Itoa(buffer.Rate), "bufsize", strconv.Itoa(buffer.Size))
	}
}

// keepHRD has the copy state the same hypothetical reference decoder as its source.
func (j *videoJob) keepHRD(l limits) {
	signal := map[string]string{"h264": "nal-hrd=vbr", "hevc": "hrd=1"}[j.codec]
	switch {
	case l.constant:
		j.set("b", strconv.Itoa(l.stated.Rate))
		signal = map[string]string{"h264": "nal-hrd=cbr", "hevc": "hrd=1:strict-cbr=1"}[j.codec]
	case l.stated.Rate <= j.ceiling():
		j.set("crf", "17")
	default:
		j.set("b", strconv.Itoa(int(max(aimOverSource*j.sourceRate(), j.floor()))))
	}
	j.params = append(j.params, signal)
}

// keepOrder limits how far H.264 and HEVC reorder frames. A container with no
// times of display shows the picture late by as many frames as the decoder
// holds back, and ffmpeg gives reordered H.264 the wrong times in MXF.
func (j *videoJob) keepOrder() {
	s, untimed := j.stream, words("avi asf").has(j.container.muxer)
	switch {
	case j.container.muxer == "mxf", untimed && (s.Reordered == 0 || !j.SameContainer()):
		j.params = append(j.params, "bframes=0")
	case untimed && s.Reordered == 1:
		j.params = append(j.params, "b-pyramid=0")
	}
}
