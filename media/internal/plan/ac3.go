package plan

import (
	"fmt"
	"strconv"

	"github.com/cyclemark/cyclemark/media/internal/bitstream"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// bsiField is a field of AC-3's bit stream information, as ffmpeg's encoders take it.
type bsiField struct {
	name, option string
	value        string // "" if the stream does not state it
}

func bsiFields(b bitstream.BSI) []bsiField {
	pick := func(code int, values ...string) string {
		if code < 0 || code >= len(values) {
			return ""
		}
		return values[code]
	}
	level := func(code int) string {
		return pick(code, "1.414", "1.189", "1.0", "0.841", "0.707", "0.595", "0.5", "0")
	}
	mixingLevel := ""
	if b.Mixlevel >= 0 {
		mixingLevel = strconv.Itoa(80 + b.Mixlevel)
	}
	return []bsiField{
		{"dialogue level", "dialnorm", strconv.Itoa(-b.Dialnorm)},
		{"service type", "audio_service_type", pick(b.Bsmod, "", "ef", "vi", "hi", "di", "co", "em", "vo")},
		{"centre downmix level", "center_mixlev", pick(b.Cmixlev, "0.707", "0.595", "0.5")},
		{"surround downmix level", "surround_mixlev", pick(b.Surmixlev, "0.707", "0.5", "0")},
		{"preferred downmix", "dmix_mode", pick(b.Dmixmod, "", "ltrt", "loro", "dplii")},
		{"Lt/Rt centre level", "ltrt_cmixlev", level(b.Ltrtcmixlev)},
		{"Lt/Rt surround level", "ltrt_surmixlev", level(b.Ltrtsurmixlev)},
		{"Lo/Ro centre level", "loro_cmixlev", level(b.Lorocmixlev)},
		{"Lo/Ro surround level", "loro_surmixlev", level(b.Lorosurmixlev)},
		{"Dolby Surround mode", "dsur_mode", pick(b.Dsurmod, "", "off", "on")},
		{"Surround EX mode", "dsurex_mode", pick(b.Dsurexmod, "", "off", "on", "dpliiz")},
		{"headphone mode", "dheadphone_mode", pick(b.Dheadphonmod, "", "off", "on")},
		{"mixing level", "mixing_level", mixingLevel},
		{"room type", "room_type", pick(b.Roomtyp, "", "large", "small")},
		{"converter type", "ad_conv_type", pick(b.Adconvtyp, "", "hdcd")},
		{"copyright bit", "copyright", pick(b.Copyrightb, "0", "1")},
		{"original bit", "original", pick(b.Origbs, "0", "1")},
	}
}

// keepBSI hands an AC-3 or E-AC-3 encoder what the source tells a decoder about playing it.
func (p *Plan) keepBSI(s *probe.Stream, codec string, o output) {
	sound := p.survey.Sounds[s]
	if sound == nil {
		return
	}
	const neutralDialnorm = 31
	usual := sound.Usual()
	if codec != s.Codec {
		if usual.Dialnorm != neutralDialnorm {
			p.warn("%s loses its dialogue level, so a player that obeyed it plays the copy %s dB louder", s.Title(), strconv.Itoa(neutralDialnorm-usual.Dialnorm))
		}
		return
	}
	fields := bsiFields(usual)
	for _, field := range fields {
		// One code means voice-over in mono and karaoke otherwise. The encoder allows three services only in mono.
		if field.option == "audio_service_type" && s.Channels > 1 {
			field.value = map[string]string{"ef": "ef", "vi": "vi", "hi": "hi", "di": "di", "vo": "ka"}[field.value]
		}
		if field.value != "" {
			o.set(field.option, field.value)
		}
	}
	for i, field := range fields {
		for _, other := range sound.Others() {
			if value := bsiFields(other)[i].value; value != field.value && value != "" && field.value != "" {
				p.warn("%s changes its %s", s.Title(), fmt.Sprintf("%s in mid-stream, to %s; the copy has %s throughout", field.name, value, field.value))
				break
			}
		}
	}
	if usual.Compre {
		p.warn("%s loses its %s, which ffmpeg cannot write", s.Title(), "gains for dynamic range compression")
	}
}
