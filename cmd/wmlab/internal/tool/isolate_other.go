//go:build !unix

package tool

import "os/exec"

func isolate(*exec.Cmd) {}
