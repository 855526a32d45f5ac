//go:build unix

package folder

import (
	"errors"
	"os"
	"syscall"
)

// lock reports whether nobody else holds the file. The lock ends with the
// process, however that ends. A file system without locks counts as free.
func lock(file *os.File) bool {
	return !errors.Is(syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}
