//go:build !linux

package ffmpeg

import "os"

func pipe() (r, w *os.File, err error) { return os.Pipe() }
