//go:build !(linux || darwin || freebsd || windows)

package blob

// Room cannot tell a disk's room on this system.
func Room(string) (bytes int64, known bool) { return 0, false }
