//go:build !unix

package folder

import "os"

func lock(*os.File) bool { return true }
