package ffmpeg

import (
	"os"

	"golang.org/x/sys/unix"
)

// pipe returns a pair of local sockets. They move a frame for about half the
// processor time of a pipe, which handles each page on its own.
func pipe() (r, w *os.File, err error) {
	ends, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return os.Pipe()
	}
	_ = unix.SetsockoptInt(ends[1], unix.SOL_SOCKET, unix.SO_SNDBUF, 1<<20) // a small buffer is only slower
	return os.NewFile(uintptr(ends[0]), "pipe"), os.NewFile(uintptr(ends[1]), "pipe"), nil
}
