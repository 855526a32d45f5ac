package ffmpeg

import "strconv"

// Limits on a file, well above real use.
const (
	MaxPixels  = 1 << 27
	MaxStreams = 256
)

// demuxers lists the formats that hold their own data. Playlists and scripts
// (hls, dash, concat, imf, sdp) and formats that open files beside them
// (image2, mlv, vobsub) are left out on purpose.
const demuxers = "aac,ac3,aiff,amr,ape,apng,asf,au,av1,avi,caf,dhav,dirac,dnxhd,dsf,dts,dtshd,dv,eac3,flac,flv,gif,gxf," +
	"h261,h263,h264,hevc,ivf,live_flv,loas,m4v,matroska,mjpeg,mlp,mov,mp3,mpc,mpc8,mpeg,mpegts,mpegvideo,mpjpeg,mxf," +
	"nistsphere,nsv,nut,obu,ogg,oma,rm,shn,tak,truehd,tta,vc1,voc,vvc,w64,wav,wtv,wv,xwma,yuv4mpegpipe"

// Input returns the options that open an untrusted file and nothing else.
func Input(path string) []string {
	return []string{
		"-protocol_whitelist", "file", "-format_whitelist", demuxers,
		"-max_streams", strconv.Itoa(MaxStreams), "-i", URL(path),
	}
}

// PixelLimit returns the input option that stops a decoder at an oversized picture.
func PixelLimit() []string { return []string{"-max_pixels", strconv.Itoa(MaxPixels)} }

// URL keeps a colon or a leading dash in a path from meaning anything to ffmpeg.
func URL(path string) string { return "file:" + path }

// Seconds formats a time for an option.
func Seconds(t float64) string { return strconv.FormatFloat(t, 'f', 6, 64) }

// Version is that of libavformat, which snapshots of ffmpeg also have, as
// 1000 times its major number plus its minor.
type Version int

// The releases at which behaviour changed, from ffmpeg's source and runs of 5.1, 7.1 and 9.0.
const (
	V5_0 Version = 59016
	// -fps_mode replaces -vsync. AV1 may use SVT-AV1.
	V5_1 Version = 59027
	// Matroska states an audio encoder's lead-in. FLAC may have 32 bits.
	V6_0 Version = 60003
	// Matroska keeps rotation. The TrueHD encoder takes planar samples. An error's
	// exit code is its number, so 255 may mean an error as well as a signal.
	V6_1 Version = 60016
	// Filters fail on a reserved colour matrix. Key frames may be listed in a file.
	// The Speex decoder doubles the samples, and AC-3 in MP4 falls short of its stated length.
	V7_0 Version = 61001
	// A container's cropping is applied when decoding, unless that is turned off.
	V7_1 Version = 61007
	// The Speex decoder is mended.
	V8_0 Version = 62003
	// AC-3's length is mended. MPEG-2's DC precision has another option, and v410 is a
	// raw pixel format, not a codec.
	V9_0 Version = 63001
)

// KeepFrames returns the output options that stop ffmpeg from dropping or repeating frames.
func (v Version) KeepFrames() []string {
	if v < V5_1 {
		return []string{"-vsync", "passthrough"}
	}
	return []string{"-fps_mode", "passthrough"}
}
