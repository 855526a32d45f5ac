// Package inputs finds the files to read in a folder, alike for a command and for an upload.
package inputs

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/internal/download"
	"github.com/cyclemark/cyclemark/media"
)

// Input is a file to read.
type Input struct {
	Path string
	// Optional is set for a file that was only found in a folder, and whose
	// ending does not promise media. It is no error if it holds none.
	Optional bool
	// Run is set by [Leaks] for a segment of a transport stream that has neighbours.
	Run *download.Run
}

const mediaEndings = ".3gp .aac .ac3 .aif .aiff .asf .avi .caf .eac3 .flac .flv .m2ts .m4a .m4b .m4v .mka .mkv .mov " +
	".mp2 .mp3 .mp4 .mpeg .mpg .mts .mxf .oga .ogg .ogv .opus .ts .vob .w64 .wav .webm .wma .wmv .y4m"

// IsPicture reports whether a file's ending promises a still picture.
func IsPicture(path string) bool {
	return slices.Contains(strings.Fields(".png .jpg .jpeg .webp .avif .heic .gif .bmp .tif .tiff"), strings.ToLower(filepath.Ext(path)))
}

// Files yields the argument, or for a folder the files below it, in natural order.
// It leaves out hidden entries, and does not follow links to folders.
func Files(arg string) iter.Seq2[Input, error] { return walker{}.inputs(arg) }

// Leaks is [Files], but knows what downloaders leave. In place of the pieces that
// [media.Open] joins, it yields their folder. The playlists beside pieces are left out.
// Transport stream segments stay apart, unless they are to be read together.
func Leaks(ctx context.Context, arg string, together bool) iter.Seq2[Input, error] {
	return walker{together: together, parts: func(folder string) []string { return media.Parts(ctx, folder) }}.inputs(arg)
}

func (w walker) inputs(arg string) iter.Seq2[Input, error] {
	return func(yield func(Input, error) bool) {
		if info, err := os.Stat(arg); arg != "-" && err == nil && info.IsDir() {
			w.yield, w.covered, w.runs = yield, map[string]bool{}, map[string]*download.Run{}
			w.walk(arg)
		} else {
			yield(Input{Path: arg}, nil)
		}
	}
}

type walker struct {
	together bool
	yield    func(Input, error) bool
	parts    func(folder string) []string // nil if downloads are not looked for
	covered  map[string]bool              // paths that another input stands for
	runs     map[string]*download.Run     // by the paths of their segments
}

func (w walker) walk(folder string) (more bool) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return w.yield(Input{Path: folder}, fmt.Errorf("%s: %w", folder, atomicfile.Cause(err)))
	}
	if w.parts != nil && w.gather(folder) && !w.yield(Input{Path: folder}, nil) {
		return false
	}
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return download.Compare(a.Name(), b.Name()) })
	for _, entry := range entries {
		path := download.Prefix(folder) + entry.Name()
		more = true
		switch {
		case strings.HasPrefix(entry.Name(), "."), w.covered[path]:
		case entry.IsDir():
			more = w.walk(path)
		case isFile(path, entry):
			promising := slices.Contains(strings.Fields(mediaEndings), strings.ToLower(filepath.Ext(path)))
			more = w.yield(Input{Path: path, Optional: !promising, Run: w.runs[path]}, nil)
		}
		if !more {
			return false
		}
	}
	return true
}

// gather notes a folder's download, and reports whether it has parts that no folder above it had.
func (w walker) gather(folder string) (joined bool) {
	listing, parts := download.List(folder, true), w.parts(folder)
	runs := listing.Runs()
	if w.together && len(parts) == 0 {
		for _, run := range runs {
			if run.Continuous() {
				parts = append(parts, run.Paths...)
			}
		}
	}
	for _, path := range parts {
		joined, w.covered[path] = joined || !w.covered[path], true
	}
	for _, run := range runs {
		for _, path := range run.Paths {
			w.runs[path] = cmp.Or(w.runs[path], run)
		}
	}
	for _, p := range listing.Playlists {
		// An encrypted one stays, to say so.
		if len(parts)+len(runs)+len(p.Tracks) > 0 && (joined || !p.Encrypted) {
			w.covered[listing.Path(p.Name)] = true
		}
	}
	return joined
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
