//go:build unix

package ffmpeg

import (
	"os/exec"
	"syscall"
)

// isolate gives the child a process group of its own. A terminal's interrupt
// then reaches only us, and cancelling also ends the ffmpeg behind a wrapper script.
func isolate(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error {
		if syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) != nil {
			return cmd.Process.Kill()
		}
		return nil
	}
}
