package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/media/internal/probe"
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

// sourceRate returns the source's mean bits a second.
func (j *videoJob) sourceRate() float64 {
	if j.packets != nil {
		return j.packets.BitRate()
	}
	return j.Source.BitRate(j.stream)
}

// floor returns the bits a second that a faint change needs.
func (j *videoJob) floor() float64 {
	s := j.stream
	// Small pictures need more bits a pixel than large ones.
	const reference = 1280 * 720
	pixels := reference * math.Pow(float64(s.Width*s.Height)/reference, 0.75)
	rate := s.FrameRate().Float()
	if mean := s.MeanRate.Float(); mean > 0 {
		rate = min(rate, mean)
	}
	return leastBitsAPixel * pixels * rate
}

// ceiling returns the most bits a second that a default encode may take.
func (j *videoJob) ceiling() int {
	return int(min(5e8, max(ceilingOverSource*j.sourceRate(), j.floor())))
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

func (j *videoJob) setEncoder() error {
	switch j.codec {
	case "h264", "hevc":
		return j.setX26x()
	case "vp8", "vp9":
		j.setVPX()
	case "av1":
		j.setAV1()
	case "prores":
		profile := slices.Index([]string{"Proxy", "LT", "Standard", "HQ", "4444", "XQ"}, j.stream.Profile)
		j.set("profile", strconv.Itoa(profile), "vendor", "apl0")
	case "dnxhd":
		return j.setDNx()
	case "ffv1":
		level := "3"
		if !j.format.WholeChroma(j.stream.Width, j.stream.Height) {
			level = "1" // in slices, the last chroma column or row would be lost
		}
		j.set("level", level, "g", "1")
	case "hap":
		j.set("format", cmp.Or(map[string]string{"Hap5": "hap_alpha", "HapM": "hap_alpha", "HapY": "hap_q"}[j.stream.CodecTag], "hap"))
	case "theora":
		j.set("q", "9")
	default:
		if qscaleCodecs.has(j.codec) {
			j.setQscale()
		}
	}
	return nil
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
		j.set("qmin", "0", "crf", fmt.Sprint(math.Round(j.crf(6))), "b", ceiling)
	} else if j.set("row-mt", "1"); j.Lossless {
		j.set("lossless", "1")
	} else {
		j.set("crf", fmt.Sprint(math.Round(j.crf(18))), "b", ceiling)
	}
	j.set("deadline", "good", "cpu-used", j.speed(5, 5, 5, 4, 4, 3, 2, 1, 0, 0))
	if j.format.Alpha {
		j.set("auto-alt-ref", "0")
	}
}

func (j *videoJob) setAV1() {
	j.set("crf", fmt.Sprint(math.Round(j.crf(18))))
	if j.encoder == "libsvtav1" {
		j.set("preset", j.speed(12, 11, 10, 9, 8, 7, 6, 4, 2, 0))
		return
	}
	j.set("b", "0", "row-mt", "1", "cpu-used", j.speed(8, 8, 7, 7, 6, 6, 4, 3, 2, 0))
	if j.keepsKeyFrames() && len(j.packets.Keys) > 1 {
		j.set("lag-in-frames", "0") // with any, it repeats each forced key frame
	}
	if len(j.params) > 0 {
		j.warn("%s loses its %s, which libaom cannot write", j.stream.Title(), "HDR mastering metadata")
		j.excuse(j.stream, probe.MasteringDisplay, probe.LightLevel)
	}
}

// setDNx keeps the profile. The older DNxHD names its profiles by a nominal
// bit rate, which the fixed size of a frame gives away.
func (j *videoJob) setDNx() error {
	s := j.stream
	if profile, found := strings.CutPrefix(s.Profile, "DNXHR "); found {
		j.set("profile", "dnxhr_"+strings.ToLower(profile))
		return nil
	}
	nominal, found := map[int]string{
		1835008: "350M", 917504: "185M", 606208: "120M", 458752: "90M", 417792: "63M", 303104: "60M", 212992: "42M", 188416: "36M",
	}[s.PacketSize]
	if !found {
		return fmt.Errorf("%s has a profile that ffmpeg cannot write; ask for lossless output or a CRF", s.Title())
	}
	j.set("b", nominal)
	return nil
}
