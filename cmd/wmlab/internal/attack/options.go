package attack

import (
	"slices"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media"
)

// Serial puts before args the options that give ffmpeg's filters one thread. The
// lab runs a job on each core, and results must not depend on how many there are.
func Serial(args ...string) []string {
	return slices.Concat([]string{"-y", "-filter_threads", "1", "-filter_complex_threads", "1"}, args)
}

// Input returns the options that decode a local file on one thread, from so many seconds on.
func Input(path string, seconds float64) []string {
	args := []string{"-threads", "1", "-protocol_whitelist", "file", "-i", ffmpeg.URL(path)}
	if seconds <= 0 {
		return args // some formats lose their first frames to any seek
	}
	return append([]string{"-ss", ffmpeg.Seconds(seconds)}, args...)
}

// FirstStream specifies an input's first stream of a kind, cover art apart.
func FirstStream(kind media.Kind) string {
	if kind == media.Video {
		return "V:0"
	}
	return "a:0"
}
