package attack

import (
	"fmt"
	"math"
	"strings"
)

const atMostStereo = "aformat=channel_layouts=mono|stereo"

func audioCodecs() []Step {
	encoder := func(name, about string, usual float64, ending, library string) Step {
		return Step{Name: name, About: about + " at N kbit/s", Default: usual, Least: 8, Most: 256, build: func(c *builder, n float64) {
			c.encode(codec{ending, []string{"-c:a", library, "-b:a", fmt.Sprintf("%.0f", 1000*n)}, atMostStereo})
		}}
	}
	return []Step{
		{Name: "none", About: "the cut alone"},
		encoder("mp3", "MP3", 128, ".mp3", "libmp3lame"),
		encoder("aac", "AAC", 64, ".m4a", "aac"),
		encoder("opus", "Opus", 32, ".opus", "libopus"),
		{Name: "vorbis", About: "Vorbis at quality N", Default: 2, Least: -1, Most: 10, build: func(c *builder, n float64) {
			c.encode(codec{".ogg", []string{"-c:a", "libvorbis", "-q:a", decimal(n)}, atMostStereo})
		}},
		{Name: "mulaw", About: "G.711 µ-law at 8 kHz", build: func(c *builder, _ float64) {
			c.encode(codec{".wav", []string{"-c:a", "pcm_mulaw"}, "aformat=channel_layouts=mono:sample_rates=8000"})
		}},
	}
}

func soundSteps() []Step {
	return []Step{
		{Name: "noise", About: "white noise, N dB below the sound", Default: 30, Least: -20, Most: 100, build: addHiss},
		{Name: "lowpass", About: "cut above N Hz", Default: 4000, Least: 200, Most: 20000, build: filtered("aresample=48000,lowpass={N},lowpass={N}")},
		{Name: "highpass", About: "cut below N Hz", Default: 500, Least: 20, Most: 20000, build: filtered("aresample=48000,highpass={N},highpass={N}")},
		{Name: "resample", About: "resampled to N Hz", Default: 16000, Least: 4000, Most: 192000, build: func(c *builder, n float64) {
			c.filter(fmt.Sprintf("aresample=%.0f", n))
		}},
		{Name: "mono", About: "mixed down to one channel", build: filtered("aformat=channel_layouts=mono")},
		{Name: "volume", About: "N dB louder, and clipped", Default: -12, Least: -60, Most: 40, build: filtered("volume={N}dB,aformat=s16")},
		{Name: "compress", About: "dynamic range compressed 6 to 1", build: filtered("acompressor=threshold=0.05:ratio=6:makeup=2")},
		{Name: "denoise", About: "spectral denoising by N dB", Default: 12, Least: 1, Most: 97, build: filtered("afftdn=nr={N}:nf=-40")},
		{Name: "echo", About: "an echo after N ms", Default: 60, Least: 1, Most: 2000, build: filtered("aecho=0.8:0.9:{N}:0.4")},
		{Name: "speed", About: "played N times as fast, which moves the pitch", Default: 1.05, Least: 0.5, Most: 2, build: changeSpeed},
		{Name: "tempo", About: "played N times as fast, at the same pitch", Default: 1.05, Least: 0.5, Most: 2, build: filtered("atempo={N}")},
		{Name: "pitch", About: "N semitones higher, at the same tempo", Default: 3, Least: -12, Most: 12, build: changePitch},
		{Name: "backwards", About: "played backwards", build: filtered("areverse")},
		{Name: "invert", About: "as stereo, with the right channel inverted", build: filtered("aformat=channel_layouts=stereo,pan=stereo|c0=c0|c1=-1*c1")},
		{Name: "air", About: "a simulated loudspeaker, room that rings for N s, and microphone", Default: 0.3, Least: 0.05, Most: 3, simulated: true, build: playInRoom},
	}
}

func changeSpeed(c *builder, factor float64) {
	c.filter(fmt.Sprintf("aresample=48000,asetrate=%.0f,aresample=%d", 48000*factor, c.Stream.Sound.SampleRate))
}

func changePitch(c *builder, semitones float64) {
	factor := math.Exp2(semitones / 12)
	changeSpeed(c, factor)
	c.filter(fmt.Sprintf("atempo=%.6f", 1/factor))
}

// addHiss adds the same noise to each channel.
func addHiss(c *builder, snr float64) {
	peak := min(1, math.Sqrt(3)*c.Level*math.Pow(10, -snr/20)) // of uniform noise
	s := c.Stream.Sound
	noise := fmt.Sprintf("anoisesrc=r=%d:a=%.9f:seed=%d,pan=%dc", s.SampleRate, peak, c.seed(), s.Channels)
	for channel := range s.Channels {
		noise += fmt.Sprintf("|c%d=c0", channel)
	}
	c.filter(c.branch(noise) + "amix=duration=first:normalize=0")
}

// playInRoom imitates a small loudspeaker about a metre from a microphone.
// ringing is the time in which the reverberation falls by 60 dB.
func playInRoom(c *builder, ringing float64) {
	const (
		rate          = 48000
		reverbShare   = 0.5 // of the direct sound's energy
		firstEcho     = 0.004
		backgroundSNR = 30
		clockError    = 2 // samples a second
	)
	c.filter(fmt.Sprintf("aformat=channel_layouts=mono,aresample=%d,highpass=180,lowpass=9000,equalizer=%.0f:q:2:5,equalizer=%.0f:q:2:-5,asoftclip=tanh",
		rate, c.between(1500, 3500), c.between(500, 1200)))

	background := c.branch(fmt.Sprintf("anoisesrc=r=%d:c=pink:a=%.9f:seed=%d", rate, min(1, pinkPeak*c.Level*math.Pow(10, -backgroundSNR/20.0)), c.seed()))
	c.filter(background + "amix=duration=first:normalize=0")

	decay := math.Log(1000) / ringing
	size := math.Sqrt(reverbShare * 3 * 2 * decay / rate) // uniform noise has a power of a third
	response := c.branch(fmt.Sprintf("anoisesrc=r=%d:d=%g:seed=%d,aeval='eq(n,0)+gte(t,%g)*val(0)*%.6f*exp(-%.3f*(t-%[4]g))':c=same",
		rate, ringing, c.seed(), firstEcho, size, decay))
	// afir's one gain that ffmpeg 5 to 7 share divides by the response's Σ|h|.
	gain := (1 + size/2*rate/decay) / math.Sqrt(1+reverbShare)
	c.filter(response + fmt.Sprintf("afir,volume=%.4f,aformat=channel_layouts=mono", gain))
	c.filter(fmt.Sprintf("volume=0.3,highpass=80,asetrate=%d,aresample=%d", rate+clockError, rate))
}

// pinkPeak is the amplitude at which ffmpeg's pink noise has an rms of 1.
const pinkPeak = 5.1

func audioCopySteps() []Step {
	return []Step{
		{Name: "splice", About: "each clip's second half taken from another recipient's copy", copies: two, needsCut: true, build: func(c *builder, _ float64) {
			half := decimal(c.Length / 2)
			c.filter("atrim=end=" + half)
			c.filter(c.branch(c.copies[1]+"atrim=start="+half+",asetpts=PTS-STARTPTS") + "concat=v=0:a=1")
		}},
		{Name: "average", About: "the mean of N recipients' copies", Default: 2, Least: 2, Most: 8, copies: whole, build: func(c *builder, _ float64) {
			c.filter(fmt.Sprintf("%samix=inputs=%d", strings.Join(c.copies[1:], ""), len(c.copies)))
		}},
	}
}

func audioChains() []Step {
	return []Step{
		short("telephone", "a telephone line", "highpass:300+lowpass:3400+mulaw"),
		short("upload", "a video site", "aac:128+compress+opus:96"),
		short("messenger", "a voice message", "mono+resample:16000+opus:24"),
		short("room", "a simulated recording of a loudspeaker", "air:0.3+aac:96"),
	}
}
