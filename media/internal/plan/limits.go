package plan

import (
	"math"

	"github.com/cyclemark/cyclemark/media/internal/bitstream"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// limits are the bounds on the bit rate that a source promises to a decoder. One
// that the source itself breaks is left out, since the copy would starve under it.
type limits struct {
	level    bitstream.Buffer // follows from the profile and the level
	stated   bitstream.Buffer // in the headers: H.264's and HEVC's HRD, or MPEG's VBV
	constant bool             // the stated rate is also the least
	settings bitstream.Buffer // in the encoder's note of its settings
}

// slack is by how much a source may break its stated buffer and still be held
// to it. ffmpeg's own MPEG-2 encoder does so on heavy grain.
const slack = 1.25

func (j *videoJob) findLimits() (l limits) {
	s, packets, syntax := j.stream, j.packets, j.survey.syntax[j.stream]
	if packets == nil || j.codec != s.Codec || j.lossless() {
		return l
	}
	switch s.Codec {
	case "h264":
		l.level = bitstream.H264Limits(s.Level, s.Profile)
	case "hevc":
		l.level = bitstream.HEVCLimits(s.Level, syntax["general_tier_flag"] == 1, s.PixelFormat)
	case "mpeg1video", "mpeg2video":
		l.stated = statedVBV(s)
		// A disc may run at its peak rate throughout. Broadcasts and MXF leave the delay unstated at a constant rate too.
		const unstatedDelay = 0xFFFF
		l.constant = packets.Constant(l.stated) && (syntax["vbv_delay"] != unstatedDelay || j.Source.Format.Name != "mpeg")
	}
	if value, found := syntax["bit_rate_value_minus1[0]"]; found {
		// H.264 E.2.2 and H.265 E.3.3. The encoders count in thousands.
		thousands := func(value, shift int) int { return 1000 * int(math.Round(math.Ldexp(float64(value+1), shift)/1000)) }
		l.stated = bitstream.Buffer{Rate: thousands(value, 6+syntax["bit_rate_scale"]), Size: thousands(syntax["cpb_size_value_minus1[0]"], 4+syntax["cpb_size_scale"])}
		l.constant = syntax["cbr_flag[0]"] == 1 && packets.BitRate() > float64(l.stated.Rate)/2
	}
	if !packets.Fits(l.level) || packets.BitRate() > float64(l.level.Rate) {
		l.level = bitstream.Buffer{}
	}
	if !packets.Fits(l.stated.Times(slack)) || l.stated.Rate == 0 || max(l.stated.Rate, l.stated.Size) > math.MaxInt32 {
		l.stated, l.constant = bitstream.Buffer{}, false
	}
	if packets.Fits(packets.Settings.Times(slack)) {
		l.settings = packets.Settings
	}
	for _, limit := range []bitstream.Buffer{l.level, l.stated, l.settings} {
		if limit.Rate > 0 && packets.Fits(limit) && (limit != l.level || l.stated.Rate == 0) {
			j.expected[s].buffers = append(j.expected[s].buffers, limit)
		}
	}
	return l
}

// statedVBV returns the rate and the buffer in an MPEG-1 or MPEG-2 sequence header.
func statedVBV(s *probe.Stream) bitstream.Buffer {
	const variable = 0x3FFFF * 400 // the rate's field with every bit set
	data, _ := probe.Find(s.SideData, probe.BufferProperties)
	rate := data.MaxBitRate
	if s.Codec == "mpeg1video" && rate == 0 {
		rate = s.BitRate
	}
	if rate == 0 || rate == variable || data.BufferSize == 0 {
		return bitstream.Buffer{}
	}
	return bitstream.Buffer{Rate: int(rate), Size: int(data.BufferSize)}
}
