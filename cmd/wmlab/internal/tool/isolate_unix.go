//go:build unix

package tool

import (
	"os/exec"
	"syscall"
)

// isolate keeps a terminal's interrupt from the child, which would finish a
// shortened file that could be taken for a trial's clip. Cancelling kills it.
func isolate(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
