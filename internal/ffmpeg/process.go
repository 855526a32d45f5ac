// Package ffmpeg runs ffmpeg and ffprobe as child processes: confined to one
// file, with their messages kept, and ended when they stall or are not wanted.
package ffmpeg

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"
)

// ErrMissing reports that ffmpeg or ffprobe is not on the PATH.
var ErrMissing = errors.New("ffmpeg is not installed")

// ErrDied reports that a signal or a crash ended the program, which says
// nothing about the file it was working on.
var ErrDied = errors.New("ended abruptly")

// Process is a running ffmpeg or ffprobe.
type Process struct {
	Log Log

	ctx  context.Context
	name string
	cmd  *exec.Cmd
}

func command(ctx context.Context, name string, args []string) *Process {
	p := &Process{ctx: ctx, name: name}
	p.cmd = exec.CommandContext(ctx, name, append([]string{"-hide_banner", "-loglevel", "repeat+level+warning"}, args...)...)
	p.cmd.Stderr = &p.Log
	p.cmd.Env = append(os.Environ(), "AV_LOG_FORCE_NOCOLOR=1", "SVT_LOG=1")
	p.cmd.WaitDelay = 2 * time.Second
	isolate(p.cmd)
	return p
}

func (p *Process) start() error {
	switch err := p.cmd.Start(); {
	case errors.Is(err, exec.ErrNotFound):
		return fmt.Errorf("%w (no %s on the PATH); install it with: %s", ErrMissing, p.name, installCommand())
	case err != nil && p.ctx.Err() != nil:
		return context.Cause(p.ctx)
	case err != nil:
		return fmt.Errorf("starting %s: %w", p.name, err)
	}
	return nil
}

func start(ctx context.Context, name string, args []string, stdin io.Reader, stdout io.Writer) (*Process, error) {
	p := command(ctx, name, args)
	p.cmd.Stdin, p.cmd.Stdout = stdin, stdout
	if err := p.start(); err != nil {
		return nil, err
	}
	return p, nil
}

func installCommand() string {
	switch runtime.GOOS {
	case "darwin":
		return "brew install ffmpeg"
	case "windows":
		return "winget install Gyan.FFmpeg"
	}
	return "sudo apt-get install ffmpeg"
}

// Producer starts ffmpeg and returns its standard output, which the caller closes.
func Producer(ctx context.Context, args []string) (*Process, *os.File, error) {
	ours, theirs, err := pipe()
	if err != nil {
		return nil, nil, err
	}
	p, err := start(ctx, "ffmpeg", append([]string{"-nostdin", "-nostats"}, args...), nil, theirs)
	return handOver(p, ours, theirs, err)
}

// Consumer starts ffmpeg and returns its standard input, which the caller closes.
func Consumer(ctx context.Context, args []string) (*Process, *os.File, error) {
	theirs, ours, err := pipe()
	if err != nil {
		return nil, nil, err
	}
	p, err := start(ctx, "ffmpeg", append([]string{"-nostdin", "-nostats"}, args...), theirs, nil)
	return handOver(p, ours, theirs, err)
}

// Filter starts ffmpeg and returns its standard input and output, which the caller closes.
func Filter(ctx context.Context, args []string) (p *Process, in, out *os.File, err error) {
	theirIn, in, err := pipe()
	if err != nil {
		return nil, nil, nil, err
	}
	out, theirOut, err := pipe()
	if err == nil {
		p, err = start(ctx, "ffmpeg", append([]string{"-nostdin", "-nostats"}, args...), theirIn, theirOut)
		p, out, err = handOver(p, out, theirOut, err)
	}
	p, in, err = handOver(p, in, theirIn, err)
	return p, in, out, err
}

// handOver drops our copy of the child's end of a pipe, so that the child's exit closes it.
func handOver(p *Process, ours, theirs *os.File, err error) (*Process, *os.File, error) {
	_ = theirs.Close()
	if err != nil {
		_ = ours.Close()
		return nil, nil, err
	}
	return p, ours, nil
}

// Run runs ffmpeg to its end, however long that takes, and returns the processor
// time that it used. stdin may be nil.
func Run(ctx context.Context, stdin io.Reader, args []string) (time.Duration, error) {
	p, err := start(ctx, "ffmpeg", append([]string{"-nostdin", "-nostats"}, args...), stdin, nil)
	if err != nil {
		return 0, err
	}
	if err := p.Wait(); err != nil {
		return 0, err
	}
	return p.cmd.ProcessState.UserTime() + p.cmd.ProcessState.SystemTime(), nil
}

// Release returns the version that ffmpeg gives itself, such as "7.1.5".
func Release(ctx context.Context) (string, error) {
	text, _, err := Output(ctx, "ffmpeg", "-version")
	release, _, _ := strings.Cut(strings.TrimPrefix(string(text), "ffmpeg version "), " ")
	return release, err
}

// Output runs a short job of "ffmpeg" or "ffprobe" and returns what it printed.
// The log is never nil.
func Output(ctx context.Context, name string, args ...string) ([]byte, *Log, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, StallTimeout, stalled(name, StallTimeout))
	defer cancel()
	var out bytes.Buffer
	p, err := start(ctx, name, args, nil, &out)
	if err != nil {
		return nil, &Log{}, err
	}
	err = p.Wait()
	return out.Bytes(), &p.Log, err
}

// Wait waits for the program to exit, and explains a failure in its own words.
// If the context ended it, the error is the context's cause.
func (p *Process) Wait() error {
	err := p.cmd.Wait()
	var exit *exec.ExitError
	switch {
	case err == nil:
		return nil
	case p.ctx.Err() != nil:
		return context.Cause(p.ctx)
	case !errors.As(err, &exit):
		return fmt.Errorf("%s: %w", p.name, err)
	}
	if abrupt(exit.ExitCode(), &p.Log) || p.Log.Errors() == 0 {
		return fmt.Errorf("%s %w (%w)", p.name, ErrDied, err)
	}
	return fmt.Errorf("%s failed: %s", p.name, p.Log.Summary())
}

// abrupt tells the exit codes of signals and crashes from those of errors,
// which are 1 up to ffmpeg 6.0 and the negative error number later.
func abrupt(code int, log *Log) bool {
	const killed, caughtSignal, caughtSeveral, windowsCrash = -1, 255, 123, 0xC
	if code == caughtSignal && log.Find("Operation not permitted") != "" {
		return false // the error -1, which many muxers and encoders give for any refusal
	}
	return code == killed || code == caughtSignal || code == caughtSeveral || uint32(code)>>28 == windowsCrash
}
