package media

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// children returns this process's children that have a text in their command line.
func children(text string) (ids []int) {
	lines, _ := filepath.Glob("/proc/[0-9]*/cmdline")
	for _, path := range lines {
		line, _ := os.ReadFile(path)
		if !bytes.Contains(line, []byte(text)) {
			continue
		}
		if status, _ := os.ReadFile(beside(path, "status")); strings.Contains(string(status), fmt.Sprintf("\nPPid:\t%d\n", os.Getpid())) {
			id, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
			ids = append(ids, id)
		}
	}
	return ids
}

func TestFaultsLeaveNothingBehind(t *testing.T) {
	t.Parallel()
	// Raw, it is far more than the pipes hold, so both ffmpegs outlive the first frame.
	data := load(t, generate(t, "film.mkv", "-f lavfi -i color=s=640x480:d=4 -preset ultrafast"))
	const decoder, encoder = "pipe:1", "pipe:0"
	for name, c := range map[string]struct {
		victim string
		signal syscall.Signal
		cause  string
	}{
		"the decoder dies":      {decoder, syscall.SIGKILL, "ended abruptly"},
		"the decoder is ended":  {decoder, syscall.SIGTERM, "ended abruptly"},
		"the decoder stalls":    {decoder, syscall.SIGSTOP, "stalled"},
		"the encoder dies":      {encoder, syscall.SIGKILL, "ended abruptly"},
		"the encoder stalls":    {encoder, syscall.SIGSTOP, "stalled"},
		"the caller interrupts": {cause: "context canceled"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := open(t, save(t, filepath.Join(t.TempDir(), "source.mkv"), data))
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			if c.signal == syscall.SIGSTOP {
				f.stallTimeout = 2 * time.Second
			}
			strike := sync.OnceFunc(func() {
				for _, id := range children(f.Name) {
					if line, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", id)); c.victim == "" {
						cancel()
					} else if bytes.Contains(line, []byte(c.victim)) {
						_ = syscall.Kill(id, c.signal)
					}
				}
			})
			copied := beside(f.Name, "copy.mkv")
			err := f.Rewrite(ctx, copied, RewriteOptions{Preset: "ultrafast", Video: map[string]func(Frame){"video:0": func(Frame) { strike() }}})
			if err == nil || !strings.Contains(err.Error(), c.cause) || !strings.HasPrefix(err.Error(), filepath.Dir(copied)) {
				t.Errorf("error %v, want %s", err, c.cause)
			}
			wantNoFile(t, copied)
			if left := children(f.Name); len(left) > 0 {
				t.Errorf("processes %v are left", left)
			}
		})
	}
}

func TestFullDisk(t *testing.T) {
	t.Parallel()
	video := generate(t, "film.mkv", film)
	for _, source := range []string{video, save(t, beside(video, "sound.wav"), waveFile(1, 8000, make([]byte, 800)))} {
		f, full := open(t, source), beside(source, "full"+filepath.Ext(source))
		if err := os.Symlink("/dev/full", full); err != nil {
			t.Fatal(err)
		}
		_, err := rewrite(t, f, full, unchanged(f, ""))
		wantError(t, err, full, "no space left")
		wantNoFile(t, full)
	}
}

func TestNamedPipe(t *testing.T) {
	t.Parallel()
	fed, silent := filepath.Join(t.TempDir(), "fed"), filepath.Join(t.TempDir(), "silent")
	if err := errors.Join(syscall.Mkfifo(fed, 0o600), syscall.Mkfifo(silent, 0o600)); err != nil {
		t.Fatal(err)
	}
	go func() { _ = os.WriteFile(fed, waveFile(1, 8000, make([]byte, 16000)), 0o600) }()
	if f := open(t, fed); f.Duration != 1 {
		t.Errorf("it lasts %g s", f.Duration)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Open(ctx, silent); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}
