package plan

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// words is a list of names with spaces between them. A name that ends in *
// stands for all that begin with it.
type words string

func (w words) has(name string) bool {
	for word := range strings.FieldsSeq(string(w)) {
		if prefix, open := strings.CutSuffix(word, "*"); word == name || open && strings.HasPrefix(name, prefix) {
			return true
		}
	}
	return false
}

func (w words) list() []string { return strings.Fields(string(w)) }

func (w words) first() string {
	word, _, _ := strings.Cut(string(w), " ")
	return word
}

// container says what a muxer takes. The first codec of each list is its usual one.
type container struct {
	extensions              words
	muxer                   string
	demuxer                 string // what ffprobe calls it
	video, audio, subtitles words
	covers                  bool
	oneSound                bool   // it holds a single audio stream
	fallback                string // extension of a sibling that devices write under this one's name
}

const (
	mp4Video      = "h264 hevc av1 vp9 mpeg4 mpeg2video mpeg1video mjpeg png jpeg2000 vc1"
	mp4Audio      = "aac mp3 mp2 ac3 eac3 alac opus flac vorbis dts truehd"
	legacyVideo   = " msmpeg4v2 msmpeg4v3 wmv1 wmv2 wmv3 flv1 h263 dvvideo dnxhd cfhd ffv1 ffvhuff huffyuv utvideo magicyuv rawvideo v210"
	captureVideo  = " r210 r10k v308 v408 v410 speedhq"
	littlePCM     = "pcm_s16le pcm_s24le pcm_s32le pcm_u8 pcm_f32le pcm_f64le"
	bigPCM        = "pcm_s16be pcm_s24be pcm_s32be pcm_s8 pcm_f32be pcm_f64be"
	waveAudio     = littlePCM + " pcm_alaw pcm_mulaw adpcm_ima_wav adpcm_ms adpcm_yamaha adpcm_g722 gsm_ms"
	matroskaVideo = mp4Video + legacyVideo + " vp8 theora prores"
	matroskaAudio = "flac " + mp4Audio + " " + waveAudio + " pcm_s16be pcm_s24be pcm_s32be wavpack tta mlp wmav2"
	matroskaText  = "subrip ass webvtt text dvd_subtitle dvb_subtitle hdmv_pgs_subtitle hdmv_text_subtitle"
	oggAudio      = "vorbis opus flac speex"
	streamVideo   = "h264 hevc mpeg2video mpeg1video mpeg4 vc1"
	streamAudio   = "aac ac3 eac3 mp2 mp3 opus dts truehd s302m aac_latm"
)

func containers() []container {
	return []container{
		{extensions: "mp4 m4v f4v", muxer: "mp4", demuxer: "mov", video: mp4Video, audio: mp4Audio,
			subtitles: "mov_text dvd_subtitle", covers: true, fallback: "mov"},
		{extensions: "m4a m4b m4r", muxer: "ipod", demuxer: "mov", video: "h264 mpeg4", audio: "aac alac ac3",
			subtitles: "mov_text", covers: true, fallback: "mp4"},
		{extensions: "mov qt", muxer: "mov", demuxer: "mov",
			video: "h264 hevc mpeg4 mpeg2video mpeg1video mjpeg png jpeg2000 prores qtrle hap h263 dvvideo dnxhd cfhd ffv1 rawvideo v210" + captureVideo,
			audio: "aac mp3 mp2 ac3 eac3 alac amr_nb pcm_alaw pcm_mulaw adpcm_ima_qt " + littlePCM + " " + bigPCM, subtitles: "mov_text eia_608"},
		{extensions: "3gp 3g2", muxer: "3gp", demuxer: "mov", video: "h264 h263 mpeg4", audio: "aac amr_nb amr_wb", subtitles: "mov_text", fallback: "mp4"},
		{extensions: "mkv mka mk3d", muxer: "matroska", demuxer: "matroska", video: matroskaVideo, audio: matroskaAudio, subtitles: matroskaText, covers: true},
		{extensions: "webm weba", muxer: "webm", demuxer: "matroska", video: "vp9 vp8 av1", audio: "opus vorbis", subtitles: "webvtt", fallback: "mkv"},
		{extensions: "ts m2t", muxer: "mpegts", demuxer: "mpegts", video: streamVideo, audio: streamAudio, subtitles: "dvb_subtitle dvb_teletext"},
		{extensions: "m2ts mts", muxer: "mpegts", demuxer: "mpegts", video: streamVideo, audio: streamAudio + " pcm_bluray", subtitles: "hdmv_pgs_subtitle dvb_subtitle"},
		{extensions: "mpg mpeg", muxer: "mpeg", demuxer: "mpeg", video: "mpeg2video mpeg1video h264 hevc mpeg4", audio: "mp2 mp3 ac3 dts pcm_dvd", subtitles: "dvd_subtitle"},
		{extensions: "vob mod", muxer: "vob", demuxer: "mpeg", video: "mpeg2video mpeg1video", audio: "ac3 mp2 dts pcm_dvd", subtitles: "dvd_subtitle"},
		{extensions: "avi", muxer: "avi", demuxer: "avi", video: "h264 hevc mpeg4 mpeg2video mpeg1video mjpeg png jpeg2000 vp8 vp9 hap" + legacyVideo + captureVideo,
			audio: "mp3 mp2 ac3 aac dts wmav2 adpcm_g726 " + waveAudio, subtitles: "xsub"},
		{extensions: "mxf", muxer: "mxf", demuxer: "mxf", video: "mpeg2video dnxhd prores h264 dvvideo jpeg2000", audio: "pcm_s24le pcm_s16le"},
		{extensions: "flv", muxer: "flv", demuxer: "flv", video: "h264 flv1 flashsv", audio: "aac mp3 nellymoser speex pcm_s16le", oneSound: true},
		{extensions: "wmv wma asf", muxer: "asf", demuxer: "asf", video: "wmv2 wmv1 wmv3 vc1 msmpeg4v3 mpeg4 h264", audio: "wmav2 wmav1 wmapro mp3 pcm_s16le"},
		{extensions: "nut", muxer: "nut", demuxer: "nut", video: matroskaVideo, audio: matroskaAudio},
		{extensions: "dv", muxer: "dv", demuxer: "dv", video: "dvvideo", audio: "pcm_s16le"},
		{extensions: "y4m", muxer: "yuv4mpegpipe", demuxer: "yuv4mpegpipe", video: "rawvideo"},
		{extensions: "ivf", muxer: "ivf", demuxer: "ivf", video: "vp9 vp8 av1"},
		{extensions: "h264 264", muxer: "h264", demuxer: "h264", video: "h264"},
		{extensions: "hevc h265 265", muxer: "hevc", demuxer: "hevc", video: "hevc"},
		{extensions: "ogg oga ogv spx", muxer: "ogg", demuxer: "ogg", video: "theora vp8", audio: oggAudio, covers: true},
		{extensions: "opus", muxer: "ogg", demuxer: "ogg", audio: "opus", covers: true},
		{extensions: "wav bwf", muxer: "wav", demuxer: "wav", audio: waveAudio + " mp3 mp2 adpcm_g726", oneSound: true},
		{extensions: "w64", muxer: "w64", demuxer: "w64", audio: waveAudio, oneSound: true},
		{extensions: "aiff aif aifc", muxer: "aiff", demuxer: "aiff", audio: bigPCM + " pcm_s16le pcm_alaw pcm_mulaw adpcm_ima_qt", covers: true, oneSound: true},
		{extensions: "caf", muxer: "caf", demuxer: "caf", audio: littlePCM + " " + bigPCM + " alac pcm_alaw pcm_mulaw adpcm_ima_qt", oneSound: true},
		{extensions: "au", muxer: "au", demuxer: "au", audio: bigPCM + " pcm_alaw pcm_mulaw", oneSound: true},
		{extensions: "flac", muxer: "flac", demuxer: "flac", audio: "flac", covers: true, oneSound: true},
		{extensions: "mp3", muxer: "mp3", demuxer: "mp3", audio: "mp3", covers: true, oneSound: true},
		{extensions: "mp2", muxer: "mp2", demuxer: "mp3", audio: "mp2", oneSound: true},
		{extensions: "aac", muxer: "adts", demuxer: "aac", audio: "aac", oneSound: true},
		{extensions: "ac3", muxer: "ac3", demuxer: "ac3", audio: "ac3", oneSound: true},
		{extensions: "eac3 ec3", muxer: "eac3", demuxer: "eac3", audio: "eac3", oneSound: true},
		{extensions: "wv", muxer: "wv", demuxer: "wv", audio: "wavpack", oneSound: true},
		{extensions: "tta", muxer: "tta", demuxer: "tta", audio: "tta", oneSound: true},
	}
}

// Extension returns a name's extension in lower case, without the dot.
func Extension(name string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(name), "."))
}

func findContainer(match func(container) bool) (container, bool) {
	all := containers()
	if i := slices.IndexFunc(all, match); i >= 0 {
		return all[i], true
	}
	return container{}, false
}

// chooseContainer goes by the output's extension, or by the source's own
// container if the extension says nothing new.
func (p *Plan) chooseContainer() (container, error) {
	source, extension := p.Source, Extension(p.Name)
	same := extension == "" || extension == Extension(source.Path)
	c, found := findContainer(func(c container) bool { return c.extensions.has(extension) })
	if !found && same {
		c, found = findContainer(func(c container) bool { return c.demuxer == source.Format.Name && c.extensions.has(p.sibling(c)) })
	}
	if !found && extension == "" {
		return c, p.refuse("cannot write its container, %s", source.Format.Name)
	} else if !found {
		return c, p.refuse("cannot write the container %q", "."+extension)
	}
	// A codec that must change anyway is no reason to pick another container.
	staying := slices.DeleteFunc(slices.Clone(source.Streams), func(s *probe.Stream) bool {
		return !s.Decodable() || slices.Contains(p.Changed, s) && !p.encodable(s)
	})
	if same && !c.holds(staying) {
		return c.orAsDevicesWrite(source, staying), nil
	}
	return c, nil
}

// sibling returns the extension that the source's first bytes call for, among
// containers that ffprobe does not tell apart, or else one of c's.
func (p *Plan) sibling(c container) string {
	switch name, head := p.Source.Format.Name, p.Head; {
	case name == "matroska" && strings.Contains(head, "\x42\x82\x84webm"):
		return "webm"
	case name == "mov" && strings.Contains(head, "ftypqt"):
		return "mov"
	case name == "mov" && strings.Contains(head, "ftypM4A"):
		return "m4a"
	case name == "mov" && strings.Contains(head, "ftyp3g"):
		return "3gp"
	case name == "mpegts" && len(head) > 4 && head[0] != 'G' && head[4] == 'G':
		return "m2ts"
	}
	return c.extensions.first()
}

// orAsDevicesWrite serves a source whose streams belie its extension, as a
// browser's WebM named .wav does, or a camera's PCM in .mp4. It returns a
// container that can keep their codecs, or c if there is none.
func (c container) orAsDevicesWrite(source *probe.File, streams []*probe.Stream) container {
	own := func(o container) bool { return o.demuxer == source.Format.Name }
	sibling := func(o container) bool { return o.extensions.has(c.fallback) }
	for _, suits := range []func(container) bool{
		func(o container) bool { return own(o) && sibling(o) },
		// ffprobe calls WebM Matroska too, but not every browser plays the latter.
		func(o container) bool { return own(o) && o.muxer == "webm" && o.holds(source.Streams) },
		own, sibling,
	} {
		if other, found := findContainer(func(o container) bool { return suits(o) && o.holds(streams) }); found {
			return other
		}
	}
	return c
}

func (c container) codecs(streamType string) words {
	switch streamType {
	case probe.Video:
		return c.video
	case probe.Audio:
		return c.audio
	case probe.Subtitle:
		return c.subtitles
	}
	return ""
}

func (c container) holds(streams []*probe.Stream) bool {
	return !slices.ContainsFunc(streams, func(s *probe.Stream) bool { return !c.codecs(s.Type).has(s.Codec) })
}

func (c container) isMP4() bool { return c.demuxer == "mov" }
