//go:build !unix

package pgtest

import "os/exec"

func dropPrivileges(*exec.Cmd) error { return nil }
