// Package tool runs ffmpeg for the lab.
package tool

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"

	"github.com/cyclemark/cyclemark/media"
)

// FFmpeg runs ffmpeg to its end. Its filters get one thread: the lab runs a job
// on each core, and results must not depend on how many there are.
func FFmpeg(ctx context.Context, args ...string) error {
	_, err := output(ctx, args)
	return err
}

func output(ctx context.Context, args []string) (string, error) {
	common := []string{"-nostdin", "-nostats", "-hide_banner", "-y", "-loglevel", "error", "-filter_threads", "1", "-filter_complex_threads", "1"}
	cmd := exec.CommandContext(ctx, "ffmpeg", append(common, args...)...)
	cmd.Env = append(os.Environ(), "AV_LOG_FORCE_NOCOLOR=1", "SVT_LOG=1")
	var log bytes.Buffer
	cmd.Stdout, cmd.Stderr = &log, &log
	isolate(cmd)
	switch err := cmd.Run(); {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case errors.Is(err, exec.ErrNotFound):
		return "", fmt.Errorf("%w, and the attacks need it", media.ErrNoFFmpeg)
	case err != nil:
		return "", fmt.Errorf("ffmpeg failed (%w): %s", err, firstLines(log.String()))
	}
	return log.String(), nil
}

// firstLines keeps the start of a log, where ffmpeg names the cause.
func firstLines(log string) string {
	lines := strings.Split(strings.TrimSpace(log), "\n")
	return strings.Join(lines[:min(len(lines), 3)], "; ")
}

// Input returns the options that open a local file, whatever its name.
func Input(path string) []string {
	return []string{"-threads", "1", "-protocol_whitelist", "file", "-i", URL(path)}
}

// InputFrom is Input from so many seconds on.
func InputFrom(path string, seconds float64) []string {
	if seconds <= 0 {
		return Input(path) // some formats lose their first frames to any seek
	}
	return append([]string{"-ss", fmt.Sprintf("%.6f", seconds)}, Input(path)...)
}

// FirstStream specifies an input's first stream of a kind, cover art apart.
func FirstStream(kind media.Kind) string {
	if kind == media.Video {
		return "V:0"
	}
	return "a:0"
}

// Quote joins words into a line that a POSIX shell reads back as those words.
func Quote(words []string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/"
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = word
		if word == "" || strings.Trim(word, plain) != "" {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// URL keeps a colon or a leading dash in a path from meaning anything to ffmpeg.
func URL(path string) string { return "file:" + path }

// Version returns ffmpeg's release.
func Version(ctx context.Context) (string, error) {
	text, err := output(ctx, []string{"-version"})
	if err != nil {
		return "", err
	}
	version, _, _ := strings.Cut(strings.TrimPrefix(text, "ffmpeg version "), " ")
	return version, nil
}
