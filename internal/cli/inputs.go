package cli

import (
	"fmt"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Input is a file to read.
type Input struct {
	Path string
	// Optional is set for a file that was only found in a folder, and whose
	// ending does not promise media. It is no error if it holds none.
	Optional bool
}

const mediaEndings = ".3gp .aac .ac3 .aif .aiff .asf .avi .caf .eac3 .flac .flv .m2ts .m4a .m4b .m4v .mka .mkv .mov " +
	".mp2 .mp3 .mp4 .mpeg .mpg .mts .mxf .oga .ogg .ogv .opus .ts .vob .w64 .wav .webm .wma .wmv .y4m"

// Inputs yields the argument, or for a folder the files below it, sorted by name.
// It leaves out hidden entries, and does not follow links to folders.
func Inputs(arg string) iter.Seq2[Input, error] {
	return func(yield func(Input, error) bool) {
		if info, err := os.Stat(arg); arg != "-" && err == nil && info.IsDir() {
			walk(arg, yield)
		} else {
			yield(Input{Path: arg}, nil)
		}
	}
}

func walk(folder string, yield func(Input, error) bool) (more bool) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return yield(Input{Path: folder}, fmt.Errorf("%s: %w", folder, Cause(err)))
	}
	// Join would clean "./-" into the name for standard input.
	prefix := strings.TrimSuffix(folder, string(filepath.Separator)) + string(filepath.Separator)
	for _, entry := range entries {
		path := prefix + entry.Name()
		more = true
		switch {
		case strings.HasPrefix(entry.Name(), "."):
		case entry.IsDir():
			more = walk(path, yield)
		case isFile(path, entry):
			promising := slices.Contains(strings.Fields(mediaEndings), strings.ToLower(filepath.Ext(path)))
			more = yield(Input{Path: path, Optional: !promising}, nil)
		}
		if !more {
			return false
		}
	}
	return true
}

// isFile rules out pipes and devices, which may never end. A broken link counts,
// so that it is reported.
func isFile(path string, entry fs.DirEntry) bool {
	if entry.Type()&fs.ModeSymlink == 0 {
		return entry.Type().IsRegular()
	}
	target, err := os.Stat(path)
	return err != nil || target.Mode().IsRegular()
}
