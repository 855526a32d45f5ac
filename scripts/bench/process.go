package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
)

// job is a command line and the exit status that it should have.
type job struct {
	args   []string
	status int
}

// cost is what one run of a job took.
type cost struct {
	seconds          float64
	processorSeconds float64 // with its children
	peakMB           float64 // of the process itself, without its children; zero if unknown
}

func plainFFmpeg(options string, files ...string) job {
	return job{args: append(strings.Fields("ffmpeg -y "+options), files...)}
}

func convert(in, options, out string) job {
	return plainFFmpeg("-i", append(append([]string{in}, strings.Fields(options)...), out)...)
}

func (b *bench) ours(command, options string, files ...string) job {
	args := append([]string{filepath.Join("bin", command), "--key", b.path("key")}, strings.Fields(options)...)
	return job{args: append(args, files...)}
}

func (b *bench) embed(options, in, out string) job {
	return b.ours("wmembed", "--payload c0ffee42 --force "+options, in, out)
}

func (j job) run() (cost, error) {
	if j.args[0] != "ffmpeg" {
		return j.runOurs()
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt) // a terminal's does not reach ffmpeg
	defer stop()
	start := time.Now()
	processor, err := ffmpeg.Run(ctx, nil, j.args[1:])
	return cost{seconds: time.Since(start).Seconds(), processorSeconds: processor.Seconds()}, err
}

func (j job) runOurs() (cost, error) {
	var complaints bytes.Buffer
	command := exec.Command(j.args[0], j.args[1:]...)
	command.Stderr = &complaints
	start := time.Now()
	if err := command.Start(); err != nil {
		return cost{}, err
	}
	ended := make(chan error, 1)
	go func() { ended <- command.Wait() }()
	var c cost
	for {
		select {
		case <-time.After(20 * time.Millisecond):
			c.peakMB = max(c.peakMB, peakMB(command.Process.Pid))
		case err := <-ended:
			c.seconds = time.Since(start).Seconds()
			c.processorSeconds = (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds()
			if command.ProcessState.ExitCode() != j.status {
				return c, fmt.Errorf("%s: expected exit status %d: %w\n%s", strings.Join(j.args, " "), j.status, cmp.Or(err, errors.New("it succeeded")), &complaints)
			}
			return c, nil
		}
	}
}

// peakMB reads Linux's high-water mark. The figure that wait gives will not do,
// since it includes ffmpeg.
func peakMB(pid int) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kilobytes float64
	if _, err := fmt.Sscan(rest, &kilobytes); err != nil {
		return 0
	}
	return kilobytes * 1024 / 1e6
}

func runAll(jobs ...job) ([]cost, error) {
	costs := make([]cost, len(jobs))
	for i, j := range jobs {
		var err error
		if costs[i], err = j.run(); err != nil {
			return nil, err
		}
	}
	return costs, nil
}
