//go:build linux || darwin || freebsd

package blob

import "golang.org/x/sys/unix"

// Room returns the bytes that can still be written in a folder, if the system tells.
func Room(folder string) (bytes int64, known bool) {
	var stat unix.Statfs_t
	if unix.Statfs(folder, &stat) != nil || stat.Blocks == 0 {
		return 0, false
	}
	return int64(float64(stat.Bavail) * float64(stat.Bsize)), true
}
