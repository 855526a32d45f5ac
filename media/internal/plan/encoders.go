package plan

import (
	"cmp"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// encoderName returns the encoder that writes a stream in a codec, which this ffmpeg may lack.
func (p *Plan) encoderName(s *probe.Stream, codec string) string {
	if s.Type == probe.Audio {
		e, _ := findAudioEncoder(codec, int(s.SampleRate))
		return e.name
	}
	switch format := Format(s); {
	case codec == "h264" && format.RGB:
		return "libx264rgb"
	case codec == "rawvideo" && p.container.muxer == "yuv4mpegpipe":
		return "wrapped_avframe"
	case codec == "av1":
		suitsSVT := words("yuv420p yuvj420p yuv420p10le").has(format.Name) && s.Width%2+s.Height%2 == 0 && min(s.Width, s.Height) >= 64
		if suitsSVT && p.Source.Version >= ffmpeg.V5_1 && p.encoders["libsvtav1"] {
			return "libsvtav1"
		}
		return "libaom-av1"
	}
	return cmp.Or(map[string]string{
		"h264": "libx264", "hevc": "libx265", "vp8": "libvpx", "vp9": "libvpx-vp9", "theora": "libtheora",
		"prores": "prores_ks", "flv1": "flv", "msmpeg4v3": "msmpeg4",
	}[codec], codec)
}

// encodable reports whether this ffmpeg can write a stream in its own codec.
func (p *Plan) encodable(s *probe.Stream) bool {
	_, found := findAudioEncoder(s.Codec, int(s.SampleRate))
	return (found || videoCodecs.has(s.Codec)) && p.encoders[p.encoderName(s, s.Codec)]
}

// substitute picks the codec of a changed stream: its own if that can be
// written here, otherwise the container's first that can.
func (p *Plan) substitute(s *probe.Stream, suits func(codec string) bool, why string) (string, error) {
	codecs := p.container.codecs(s.Type)
	usable := func(codec string) bool { return suits(codec) && p.encoders[p.encoderName(s, codec)] }
	switch {
	case !codecs.has(s.Codec):
		why = "cannot go into " + p.target()
	case usable(s.Codec):
		return s.Codec, nil
	case suits(s.Codec):
		why = "needs the encoder " + p.encoderName(s, s.Codec) + ", which this ffmpeg lacks"
	}
	for _, codec := range codecs.list() {
		if usable(codec) {
			p.warn("%s is written as %s", s.Title()+" "+why+", so it", codec)
			return codec, nil
		}
	}
	lacking := " takes no other codec that will do"
	for _, codec := range codecs.list() {
		if codec != s.Codec && suits(codec) {
			lacking = " needs " + p.encoderName(s, codec) + ", which this ffmpeg lacks"
			break
		}
	}
	return "", p.refuse("%s %s, and %s%s", s.Title(), why, p.target(), lacking)
}
