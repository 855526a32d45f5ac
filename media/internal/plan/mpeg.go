package plan

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// setQscale serves the codecs of MPEG-2's generation: a rate to aim at, and
// bounds on the quantiser so that neither quality nor size runs away.
func (j *videoJob) setQscale() {
	s, aim, l := j.stream, j.ceiling(), j.findLimits()
	least, most := "2", "5"
	switch rate := s.FrameRate().Float(); {
	case rate*j.tick.Float() < 0.9:
		// These encoders take every tick for a frame. On a finer clock they cannot aim, and get one quantiser.
		plenty, _ := slices.BinarySearch([]float64{0.1, 0.25}, j.sourceRate()/rate/float64(s.Width*s.Height))
		least = strconv.Itoa(4 - plenty)
		most = least
	case l.constant:
		aim, least, most = l.stated.Rate, "1", "31"
		j.set("minrate", strconv.Itoa(aim), "maxrate", strconv.Itoa(aim), "bufsize", strconv.Itoa(l.stated.Size), "lmin", lambda)
	case l.stated.Rate > 0:
		// Only a free quantiser can keep the buffer from running out.
		aim, most = min(aim, l.stated.Rate/20*19), "31"
		j.set("maxrate", strconv.Itoa(l.stated.Rate), "bufsize", strconv.Itoa(l.stated.Size))
	case j.codec == "mjpeg" || j.codec == "speedhq":
		least = "1"
	}
	j.set("b", strconv.Itoa(aim), "bt", strconv.Itoa(min(4*aim, math.MaxInt32)), "qmin", least, "qmax", most)
	switch j.codec {
	case "mjpeg":
		j.set("strict", "unofficial", "lmin", lambda) // so that the range can be a tag
	case "mpeg1video", "mpeg2video":
		j.set("strict", "unofficial") // for rates such as 15 a second
		j.keepMPEGStructure()
	case "mpeg4":
		if s.Reordered > 0 && j.codec == s.Codec && (j.container.muxer == "avi" && j.SameContainer() || s.Profile == "Advanced Simple Profile" && j.container.muxer != "asf") {
			j.set("bf", "2") // see keepOrder; they also make the profile
		}
	}
}

// lambda is ffmpeg's Lagrange multiplier for a quantiser of 1.
const lambda = "118"

// keepMPEGStructure keeps what discs and broadcasters prescribe of MPEG-1 and MPEG-2.
func (j *videoJob) keepMPEGStructure() {
	s, syntax := j.stream, j.survey.syntax[j.stream]
	if j.packets == nil || j.codec != s.Codec {
		j.set("bf", "2")
		return
	}
	const mostBFrames = 4
	j.set("bf", strconv.Itoa(min(j.packets.BFrames, mostBFrames)))
	if !j.packets.OpenGOP && len(j.packets.Keys) > 1 {
		j.flags += "+cgop"
		j.set("sc_threshold", "1000000000") // the encoder closes no GOP at a cut
	}
	j.keepGOPTimecode()
	if profile := slices.Index([]string{"4:2:2", "High", "", "", "Main", "Simple"}, s.Profile); profile >= 0 && s.Profile != "" && s.Level > 0 {
		j.set("profile", strconv.Itoa(profile), "level", strconv.Itoa(s.Level))
	}
	if precision := syntax["intra_dc_precision"]; precision > 0 && j.Source.Version >= ffmpeg.V9_0 {
		j.set("intra_dc_precision", strconv.Itoa(precision))
	} else if precision > 0 {
		j.set("dc", strconv.Itoa(8+precision))
	}
	if format, found := syntax["video_format"]; found && format < 5 {
		j.set("video_format", strconv.Itoa(format), "seq_disp_ext", "always")
	}
}

// keepGOPTimecode starts the timecode where the first GOP's header has it. ffprobe
// gives that of the latest header, which is the second one's if the first GOP is short.
func (j *videoJob) keepGOPTimecode() {
	data, _ := probe.Find(j.survey.first[j.stream].SideData, probe.GOPTimecode)
	text := data.Timecode
	bits, parsed := j.survey.syntax[j.stream]["time_code"]
	if parsed {
		text = fmt.Sprintf("%02d:%02d:%02d%c%02d", bits>>19&31, bits>>13&63, bits>>6&63, ":;"[bits>>24&1], bits&63)
	}
	if text == "" || strings.Contains(text, ";") && (j.tick.Num != 1001 || j.tick.Den%30000 != 0) {
		return // frames are dropped from the count only at NTSC's rates
	}
	if j.set("gop_timecode", text); parsed {
		j.excuse(j.stream, probe.GOPTimecode)
	}
}
