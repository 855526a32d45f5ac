// Package testserver runs a server's program for one test, on the loopback interface.
package testserver

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

// Find returns the path of a program that `scripts/setup.sh component` installs. It
// fails the test if the program is missing.
func Find(t testing.TB, component, program string) string {
	t.Helper()
	_, source, _, _ := runtime.Caller(0)
	working, _ := os.Getwd() // the source has no folder under -trimpath
	for _, folder := range []string{source, working} {
		for ; folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
			if path, err := exec.LookPath(filepath.Join(folder, ".tools", component, "bin", program)); err == nil {
				return path
			}
		}
	}
	path, err := exec.LookPath(program)
	if err != nil {
		t.Fatalf("%s is missing; scripts/setup.sh %s installs it", program, component)
	}
	return path
}

// Ports returns different ports that are free on 127.0.0.1.
func Ports(t testing.TB, count int) (ports []int) {
	t.Helper()
	for range count {
		listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
		if err != nil {
			t.Fatal(err)
		}
		defer listener.Close() //nolint:errcheck // nobody has connected
		ports = append(ports, listener.Addr().(*net.TCPAddr).Port)
	}
	return ports
}

// Process is a program that runs until it is stopped, or its test ends. Its methods
// are for one goroutine at a time.
type Process struct {
	folder, program string
	args            []string
	ready           func() bool

	running *os.Process
	ended   chan struct{}
}

// Start runs a program in a folder, and waits until ready reports true. The program
// gets none of the test's environment, from which it might take other settings.
func Start(t testing.TB, folder, program string, args []string, ready func() bool) *Process {
	t.Helper()
	p := &Process{folder: folder, program: program, args: args, ready: ready}
	t.Cleanup(p.Kill)
	p.Resume(t)
	return p
}

// Kill ends the program as a crash would. Its files stay.
func (p *Process) Kill() {
	if p.running != nil {
		_ = p.running.Kill() // it may have ended by itself
		<-p.ended
		p.running = nil
	}
}

// Resume starts the killed program again, and waits until it is ready.
func (p *Process) Resume(t testing.TB) {
	t.Helper()
	if p.running != nil {
		t.Fatalf("%s is still running", p.program)
	}
	var log strings.Builder
	cmd := exec.Command(p.program, p.args...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = p.folder, []string{"HOME=" + p.folder, "TMPDIR=" + p.folder}, &log, &log
	endWithParent(cmd)
	started, ended := make(chan error), make(chan struct{})
	go func() {
		defer close(ended)
		runtime.LockOSThread() // to Linux, the parent is this thread
		err := cmd.Start()
		if started <- err; err == nil {
			_ = cmd.Wait()
		}
	}()
	if err := <-started; err != nil {
		t.Fatal(err)
	}
	p.running, p.ended = cmd.Process, ended
	for late := time.After(3 * time.Minute); !p.ready(); {
		select {
		case <-ended:
			t.Fatalf("%s ended:\n%s", p.program, &log)
		case <-late:
			p.Kill()
			t.Fatalf("%s never became ready:\n%s", p.program, &log)
		case <-time.After(50 * time.Millisecond):
		}
	}
}
