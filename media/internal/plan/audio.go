package plan

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// audioEncoder says how a codec is written.
type audioEncoder struct {
	name     string
	floor    int   // kbit/s a channel at which a faint change survives; 0 if there is no rate to set
	ceiling  int   // kbit/s a channel that the encoder takes at 48 kHz
	steps    []int // the only rates allowed, in kbit/s
	channels int   // the most it takes; 0 for any
	rates    []int // the only sample rates allowed
	priming  int   // samples that it puts before the sound, or swallows if negative
}

func findAudioEncoder(codec string, sampleRate int) (audioEncoder, bool) {
	broadcast := []int{32000, 44100, 48000}
	mpegLow := []int{8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}
	mpeg := func(steps ...int) []int {
		if sampleRate < 32000 {
			return mpegLow
		}
		return steps
	}
	switch codec {
	case "aac", "aac_latm":
		return audioEncoder{name: "aac", floor: 80, ceiling: 288, channels: 8, priming: 1024,
			rates: []int{7350, 8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000}}, true
	case "mp3":
		return audioEncoder{name: "libmp3lame", floor: 80, channels: 2, priming: 1105,
			steps: mpeg(32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
			rates: []int{8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000}}, true
	case "mp2":
		return audioEncoder{name: "mp2", floor: 112, channels: 2, priming: 481,
			steps: mpeg(64, 96, 112, 128, 160, 192, 224, 256, 320, 384), rates: []int{16000, 22050, 24000, 32000, 44100, 48000}}, true
	case "ac3":
		return audioEncoder{name: "ac3", floor: 96, channels: 6, priming: 256, rates: broadcast,
			steps: []int{96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640}}, true
	case "eac3":
		return audioEncoder{name: "eac3", floor: 96, ceiling: 1024, channels: 6, priming: 256, rates: broadcast}, true
	case "opus":
		return audioEncoder{name: "libopus", floor: 64, ceiling: 256, channels: 8, rates: []int{48000}}, true
	case "vorbis":
		return audioEncoder{name: "libvorbis", floor: 80, channels: 8}, true
	case "wmav1", "wmav2":
		return audioEncoder{name: codec, floor: 96, channels: 2, priming: -wmaFrame(codec, sampleRate),
			rates: []int{8000, 11025, 16000, 22050, 32000, 44100, 48000}}, true
	case "dts":
		return audioEncoder{name: "dca", floor: 384, steps: []int{768, 1024, 1280, 1411, 1536}, channels: 6, priming: 512, rates: broadcast}, true
	case "flac", "alac":
		return audioEncoder{name: codec, channels: 8}, true
	case "truehd":
		return audioEncoder{name: codec, channels: 6}, true
	case "gsm_ms":
		return audioEncoder{name: "libgsm_ms", channels: 1}, true
	case "adpcm_g726":
		return audioEncoder{name: "g726", channels: 1, rates: []int{8000}}, true
	case "adpcm_g722":
		return audioEncoder{name: "g722", channels: 1}, true
	}
	const plain words = "pcm_* wavpack tta s302m adpcm_ima_wav adpcm_ima_qt adpcm_ms adpcm_yamaha"
	return audioEncoder{name: codec}, plain.has(codec)
}

func wmaFrame(codec string, sampleRate int) int {
	switch {
	case sampleRate <= 16000:
		return 512
	case sampleRate <= 22050, sampleRate <= 32000 && codec == "wmav1":
		return 1024
	}
	return 2048
}

// isDeep reports whether a stream has more than 16 bits to keep.
func isDeep(s *probe.Stream) bool {
	return s.Bits > 16 || words("pcm_s24* pcm_s32* pcm_f*").has(s.Codec)
}

// isFloat reports whether a stream stores floating-point samples, which may go above full scale.
func isFloat(s *probe.Stream) bool {
	return strings.HasPrefix(s.Codec, "pcm_f") || s.Codec == "wavpack" && strings.HasPrefix(s.SampleFormat, "flt")
}

func holdsFloat(codec string) bool { return words("pcm_f* wavpack").has(codec) }

func (p *Plan) encodeAudio(s *probe.Stream, o output) error {
	rate := int(s.SampleRate)
	codec, err := p.substitute(s, func(codec string) bool {
		e, found := findAudioEncoder(codec, rate)
		shallow := isDeep(s) && codec != s.Codec && strings.HasPrefix(codec, "pcm_s16")
		clips := isFloat(s) && !holdsFloat(codec) && slices.ContainsFunc(p.container.audio.list(), holdsFloat)
		// DTS-HD is lossless or nearly, and ffmpeg writes only its core.
		lessened := codec == "dts" && strings.Contains(s.Profile, "HD")
		// Opus always plays at 48 kHz, so any rate can be converted for it.
		fitsRate := e.rates == nil || slices.Contains(e.rates, rate) || codec == "opus"
		return found && !shallow && !clips && !lessened && fitsRate && (e.channels == 0 || s.Channels <= e.channels)
	}, fmt.Sprintf("with %d channels at %d Hz cannot be encoded by ffmpeg", s.Channels, rate))
	if err != nil {
		return err
	}
	e, _ := findAudioEncoder(codec, rate)
	o.set("c", e.name)
	if layout := s.NamedLayout(); layout != "" {
		if codec == "opus" || codec == "vorbis" || e.name == "aac" {
			layout = strings.Replace(strings.Replace(layout, "5.1(side)", "5.1", 1), "5.0(side)", "5.0", 1)
		}
		o.set("filter", "channelmap=channel_layout="+layout) // NUT does not carry it
	}
	p.setAudioQuality(s, codec, e, o)
	p.keepBSI(s, codec, o)
	p.Timings = append(p.Timings, p.soundTiming(s, codec, e))
	return nil
}

// soundTiming makes up for how an encoder and a muxer move or shorten the sound.
func (p *Plan) soundTiming(s *probe.Stream, codec string, e audioEncoder) Timing {
	timing := Timing{TimeBase: probe.NewRatio(1, int64(s.SampleRate)), Clips: isFloat(s) && !holdsFloat(codec) && e.floor == 0}
	if codec == s.Codec && (p.playsPriming(s) || codec == "dts") || e.priming < 0 {
		timing.Priming = e.priming
	}
	switch {
	case codec == "dts":
		// Its encoder neither declares the lead-in nor makes up for it at the end.
		timing.Delay, timing.Padding = -float64(e.priming)/float64(s.SampleRate), timing.Priming
	case words("ac3 eac3").has(codec) && p.container.isMP4() && p.Source.Version >= ffmpeg.V7_0 && p.Source.Version < ffmpeg.V9_0:
		timing.Padding = e.priming // the stated length would lack as much
	case codec == "opus" && p.container.demuxer == "matroska" && p.Source.Version < ffmpeg.V6_0:
		timing.Delay = 312.0 / 48000 // this muxer has players take off the lead-in, which it has taken off already
	}
	return timing
}

// playsPriming reports whether the container cannot tell a player to skip an
// encoder's lead-in. The source then begins with such a lead-in too, and
// leaving out as much keeps every other sample at its place.
func (p *Plan) playsPriming(s *probe.Stream) bool {
	if p.container.demuxer == "matroska" {
		return p.SameContainer() && (p.Source.Version < ffmpeg.V6_0 || s.Start < 0) // later versions give it negative times
	}
	return p.SameContainer() && words("avi wav adts ac3 eac3 mp2 mpegts mpeg vob flv").has(p.container.muxer)
}

func (p *Plan) setAudioQuality(s *probe.Stream, codec string, e audioEncoder, o output) {
	switch codec {
	case "aac", "aac_latm":
		o.set("aac_pns", "0") // it would replace noisy bands, and any change to them, with noise of its own
		if s.SampleRate < 32000 {
			o.set("aac_coder", "fast") // the usual one distorts tones when it has bits to spare
		}
	case "adpcm_ima_wav", "adpcm_ms":
		// The last block is filled up, so only the source's block size keeps the number of samples.
		if size := p.BlockSize; codec == s.Codec && size >= 32 && size <= 8192 && size&(size-1) == 0 {
			o.set("block_size", strconv.Itoa(size))
		}
	case "adpcm_g726":
		o.set("b", strconv.Itoa(min(max(int(s.BitRate), 16_000), 40_000))) // 2 to 5 bits a sample
	case "flac", "alac", "wavpack", "tta", "truehd":
		p.keepDepth(s, codec, o)
	case "vorbis":
		// libvorbis refuses most bit rates at low sample rates; a quality always works.
		o.set("q", strconv.Itoa(vorbisQuality(p.audioRate(s, e)/s.Channels*44100/min(44100, int(s.SampleRate)))))
		return
	}
	if words("dts truehd s302m").has(codec) {
		o.set("strict", "experimental")
	}
	if e.floor > 0 {
		o.set("b", strconv.Itoa(p.audioRate(s, e))+"k")
	}
}

// keepDepth gives a lossless codec the source's depth, as far as its encoder goes.
func (p *Plan) keepDepth(s *probe.Stream, codec string, o output) {
	format, wide := "s16", s.Bits > 24 && !isFloat(s)
	switch {
	case codec == "wavpack" && isFloat(s):
		format = "flt"
	case codec == "wavpack" && wide:
		format = "s32"
		o.set("bits_per_raw_sample", "32")
	case codec == "flac" && wide && p.Source.Version >= ffmpeg.V6_0:
		format = "s32"
		o.set("bits_per_raw_sample", "32", "strict", "experimental")
	case isDeep(s):
		format = "s32"
		o.set("bits_per_raw_sample", "24")
	case codec == s.Codec && strings.HasPrefix(s.SampleFormat, "u8"):
		format = "u8"
	}
	if codec == "alac" || codec == "wavpack" || codec == "truehd" && p.Source.Version >= ffmpeg.V6_1 {
		format += "p"
	}
	o.set("sample_fmt", format)
}

// audioRate returns the source's own rate in kbit/s, or the encoder's floor if that is higher.
func (p *Plan) audioRate(s *probe.Stream, e audioEncoder) int {
	bandwidth := min(1, float64(s.SampleRate)/44100)
	// Surround channels share much, so each further one needs about half.
	channels := min(float64(s.Channels), 1+float64(s.Channels)/2)
	rate := int(float64(e.floor) * channels * max(bandwidth, 0.5))
	if own, lossy := findAudioEncoder(s.Codec, int(s.SampleRate)); lossy && own.floor > 0 {
		rate = max(rate, int(p.Source.BitRate(s)/1000+0.99))
	} else {
		rate = rate * 3 / 2
	}
	if e.ceiling > 0 {
		rate = min(rate, int(float64(e.ceiling*s.Channels)*min(1, float64(s.SampleRate)/48000)))
	}
	for _, step := range e.steps {
		// A measured rate may exceed the nominal one by its headers.
		if step >= rate*98/100 || step == e.steps[len(e.steps)-1] {
			return step
		}
	}
	return rate
}

// vorbisQuality returns the lowest quality whose nominal rate reaches the given kbit/s a channel.
func vorbisQuality(rate int) int {
	nominal := []int{32, 40, 48, 56, 64, 80, 96, 112, 128, 160}
	quality, _ := slices.BinarySearch(nominal, rate)
	return quality
}
