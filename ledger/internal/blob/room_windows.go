package blob

import "golang.org/x/sys/windows"

// Room returns the bytes that can still be written in a folder, if the system tells.
func Room(folder string) (bytes int64, known bool) {
	var free uint64
	name, err := windows.UTF16PtrFromString(folder)
	if err != nil || windows.GetDiskFreeSpaceEx(name, &free, nil, nil) != nil {
		return 0, false
	}
	return int64(free), true
}
