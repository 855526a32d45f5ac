//go:build unix

package pgtest

import (
	"os"
	"os/exec"
	"syscall"
)

// dropPrivileges gives a command and its folder to the user nobody, if we are root:
// PostgreSQL refuses to run as root.
func dropPrivileges(cmd *exec.Cmd) error {
	const nobody = 65534
	if os.Geteuid() != 0 {
		return nil
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	return os.Chown(cmd.Dir, nobody, nobody)
}
