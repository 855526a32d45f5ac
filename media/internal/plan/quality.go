package plan

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
)

const presets = "ultrafast superfast veryfast faster fast medium slow slower veryslow placebo"

// By default a stream is encoded at constant quality, under a ceiling that
// keeps a heavily compressed source from swelling.
const (
	ceilingOverSource = 1.6
	leastBitsAPixel   = 0.06 // below this at 720p, a faint change does not survive
	bufferSeconds     = 3
)

func (r Request) checkQuality() error {
	switch {
	case r.Lossless && r.CRF != nil:
		return errors.New("lossless output takes no CRF")
	case r.CRF != nil && !(*r.CRF >= 0 && *r.CRF <= 63):
		return fmt.Errorf("CRF %g is not between 0 and 63", *r.CRF)
	case r.Preset != "" && !words(presets).has(r.Preset):
		return fmt.Errorf("unknown preset %q; the presets are %s", r.Preset, strings.ReplaceAll(presets, " ", ", "))
	}
	return nil
}

// ceiling returns the most bits a second that a default encode may take.
func (j *videoJob) ceiling() int {
	s := j.stream
	// Small pictures need more bits a pixel than large ones.
	const reference = 1280 * 720
	pixels := reference * math.Pow(float64(s.Width*s.Height)/reference, 0.75)
	rate := s.FrameRate().Float()
	if mean := s.MeanRate.Float(); mean > 0 {
		rate = min(rate, mean)
	}
	return int(min(5e8, max(ceilingOverSource*j.Source.BitRate(s), leastBitsAPixel*pixels*rate)))
}

func (j *videoJob) crf(usual float64) float64 {
	if j.CRF != nil {
		return *j.CRF
	}
	return usual
}

func (j *videoJob) preset(usual string) string {
	if j.Preset != "" {
		return j.Preset
	}
	return usual
}

// speed translates the preset for an encoder that counts, given its number for each.
func (j *videoJob) speed(numbers ...int) string {
	return strconv.Itoa(numbers[slices.Index(strings.Fields(presets), j.preset("medium"))])
}

func (j *videoJob) setEncoder(ctx context.Context) error {
	switch j.codec {
	case "h264", "hevc":
		return j.setX26x()
	case "vp8", "vp9":
		j.setVPX()
	case "av1":
		return j.setAV1(ctx)
	case "prores":
		profile := slices.Index([]string{"Proxy", "LT", "Standard", "HQ", "4444", "XQ"}, j.stream.Profile)
		j.set("c", "prores_ks", "profile", strconv.Itoa(profile), "vendor", "apl0")
	case "dnxhd":
		return j.setDNx()
	case "ffv1":
		level := "3"
		if !j.format.WholeChroma(j.stream.Width, j.stream.Height) {
			level = "1" // in slices, the last chroma column or row would be lost
		}
		j.set("c", "ffv1", "level", level, "g", "1")
	case "rawvideo":
		if j.container.muxer == "yuv4mpegpipe" {
			j.set("c", "wrapped_avframe")
		} else {
			j.set("c", "rawvideo")
		}
	case "hap":
		j.set("c", "hap", "format", cmp.Or(map[string]string{"Hap5": "hap_alpha", "HapM": "hap_alpha", "HapY": "hap_q"}[j.stream.CodecTag], "hap"))
	case "theora":
		j.set("c", "libtheora", "q", "9")
	case "flv1":
		j.setQscale("flv")
	case "msmpeg4v3":
		j.setQscale("msmpeg4")
	default:
		if qscaleCodecs.has(j.codec) {
			j.setQscale(j.codec)
		} else {
			j.set("c", j.codec)
		}
	}
	return nil
}

func (j *videoJob) setX26x() error {
	s := j.stream
	if j.crf(0) > 51 {
		return fmt.Errorf("CRF %g is not between 0 and 51, as %s needs", *j.CRF, j.codec)
	}
	encoder, list, preset := "libx264", "x264-params", "medium"
	switch {
	case j.codec == "hevc":
		encoder, list, preset = "libx265", "x265-params", "fast"
		j.params = append(j.params, "log-level=error")
	case j.format.RGB:
		encoder = "libx264rgb"
	case j.codec == s.Codec && j.CRF == nil && !j.Lossless && words("Baseline Constrained* Main").has(s.Profile):
		// Whoever chose a lesser profile has players that need it.
		j.set("profile", strings.ToLower(strings.TrimPrefix(s.Profile, "Constrained ")))
	}
	// H.264 uses its 4:4:4 profile for 4:2:0 pictures only to be lossless.
	wasLossless := strings.HasPrefix(s.Profile, "High 4:4:4") && strings.Contains(s.PixelFormat, "420")
	switch lossless := j.Lossless || wasLossless && j.CRF == nil; {
	case lossless && j.codec == "hevc":
		j.params, preset = append(j.params, "lossless=1"), "veryfast"
	case lossless:
		j.set("qp", "0")
		preset = "veryfast"
	case j.CRF == nil:
		j.set("crf", "17", "maxrate", strconv.Itoa(j.ceiling()), "bufsize", strconv.Itoa(bufferSeconds*j.ceiling()))
	default:
		j.set("crf", fmt.Sprint(*j.CRF))
	}
	j.set("c", encoder, "preset", j.preset(preset))
	j.keepOrder()
	if len(j.params) > 0 {
		j.set(list, strings.Join(j.params, ":"))
	}
	return nil
}

// keepOrder limits how far H.264 and HEVC reorder frames. A container with no
// times of display shows the picture late by as many frames as the decoder
// holds back, and ffmpeg gives reordered H.264 the wrong times in MXF.
func (j *videoJob) keepOrder() {
	s, untimed := j.stream, words("avi asf").has(j.container.muxer)
	switch {
	case j.codec == "h264" && j.CRF == nil && strings.HasSuffix(s.Profile, " Intra"):
		j.set("g", "1") // an editor's format, in which each frame stands alone
	case j.container.muxer == "mxf", untimed && (s.Reordered == 0 || !j.SameContainer()):
		j.params = append(j.params, "bframes=0")
	case untimed && s.Reordered == 1:
		j.params = append(j.params, "b-pyramid=0")
	}
}

func (j *videoJob) setVPX() {
	ceiling := "0"
	if j.CRF == nil && !j.Lossless {
		ceiling = strconv.Itoa(j.ceiling())
		j.set("qmax", map[string]string{"vp8": "20", "vp9": "36"}[j.codec]) // uneven frame times mislead its rate control
	}
	if j.codec == "vp8" {
		if j.CRF != nil {
			ceiling = "500M" // VP8 has no mode without a ceiling
		}
		j.set("c", "libvpx", "qmin", "0", "crf", fmt.Sprint(math.Round(j.crf(6))), "b", ceiling)
	} else if j.set("c", "libvpx-vp9", "row-mt", "1"); j.Lossless {
		j.set("lossless", "1")
	} else {
		j.set("crf", fmt.Sprint(math.Round(j.crf(18))), "b", ceiling)
	}
	j.set("deadline", "good", "cpu-used", j.speed(5, 5, 5, 4, 4, 3, 2, 1, 0, 0))
	if j.format.Alpha {
		j.set("auto-alt-ref", "0")
	}
}

func (j *videoJob) setAV1(ctx context.Context) error {
	encoders, _, err := ffmpeg.Output(ctx, "ffmpeg", "-encoders")
	if err != nil {
		return err
	}
	s, crf := j.stream, fmt.Sprint(math.Round(j.crf(18)))
	suitsSVT := words("yuv420p yuvj420p yuv420p10le").has(j.format.Name) && s.Width%2+s.Height%2 == 0 && min(s.Width, s.Height) >= 64
	switch {
	case suitsSVT && j.Source.Version >= ffmpeg.V5_1 && bytes.Contains(encoders, []byte(" libsvtav1 ")):
		j.set("c", "libsvtav1", "crf", crf, "preset", j.speed(12, 11, 10, 9, 8, 7, 6, 4, 2, 0))
		if len(j.params) > 0 {
			j.set("svtav1-params", strings.Join(j.params, ":"))
		}
	case bytes.Contains(encoders, []byte(" libaom-av1 ")):
		j.set("c", "libaom-av1", "crf", crf, "b", "0", "row-mt", "1", "cpu-used", j.speed(8, 8, 7, 7, 6, 6, 4, 3, 2, 0))
		if len(j.params) > 0 {
			j.warn("%s loses its %s, which libaom cannot write", s.Title(), "HDR mastering metadata")
		}
	default:
		return fmt.Errorf("%s cannot be written: this ffmpeg has neither libsvtav1 nor libaom", s.Title())
	}
	return nil
}

// setQscale serves the codecs of MPEG-2's generation: a rate to aim at, and
// bounds on the quantiser so that neither quality nor size runs away.
func (j *videoJob) setQscale(encoder string) {
	s, ceiling := j.stream, j.ceiling()
	least, most := "2", "5"
	// These encoders take every tick for a frame. On a finer clock they cannot aim, and get one quantiser.
	if rate := s.FrameRate().Float(); rate*j.tick.Float() < 0.9 {
		bitsAPixel := j.Source.BitRate(s) / rate / float64(s.Width*s.Height)
		plenty, _ := slices.BinarySearch([]float64{0.1, 0.25}, bitsAPixel)
		least = strconv.Itoa(4 - plenty)
		most = least
	} else if j.codec == "mjpeg" || j.codec == "speedhq" {
		least = "1"
	}
	j.set("c", encoder, "b", strconv.Itoa(ceiling), "bt", strconv.Itoa(min(4*ceiling, math.MaxInt32)), "qmin", least, "qmax", most)
	switch j.codec {
	case "mjpeg":
		j.set("strict", "unofficial", "lmin", "118") // so that the range can be a tag
	case "mpeg1video", "mpeg2video":
		j.set("g", "15", "bf", "2", "strict", "unofficial") // for rates such as 15 a second
	case "mpeg4":
		j.set("g", "250")
		if s.Reordered > 0 && j.container.muxer == "avi" && j.SameContainer() {
			j.set("bf", "2") // see keepOrder
		}
	}
}

// setDNx keeps the profile. The older DNxHD names its profiles by a nominal
// bit rate, which the fixed size of a frame gives away.
func (j *videoJob) setDNx() error {
	s := j.stream
	if profile, found := strings.CutPrefix(s.Profile, "DNXHR "); found {
		j.set("c", "dnxhd", "profile", "dnxhr_"+strings.ToLower(profile))
		return nil
	}
	nominal, found := map[int]string{
		1835008: "350M", 917504: "185M", 606208: "120M", 458752: "90M", 417792: "63M", 303104: "60M", 212992: "42M", 188416: "36M",
	}[s.PacketSize]
	if !found {
		return fmt.Errorf("%s has a profile that ffmpeg cannot write; ask for lossless output or a CRF", s.Title())
	}
	j.set("c", "dnxhd", "b", nominal)
	return nil
}
