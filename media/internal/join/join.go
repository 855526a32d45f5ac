// Package join makes one file of the pieces that a downloader leaves in a folder:
// fragments with their init segments, a playlist's segments, or numbered frames.
// ffmpeg never sees a playlist, only the joined bytes.
package join

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"

	"github.com/cyclemark/cyclemark/internal/download"
	"github.com/cyclemark/cyclemark/internal/ffmpeg"
)

// Download is tracks that play side by side, or renditions of one programme.
type Download struct {
	Spare []string // init segments of which no fragment was fetched

	tracks    []track
	encrypted bool
}

// track is the paths that make one file.
type track struct {
	paths  []string
	frames bool
}

// Folder finds the fragments, the segments of bare sound and the numbered frames in a folder.
func Folder(ctx context.Context, folder *download.Folder) Download {
	d := fragments(folder)
	for _, t := range packedAudio(folder) {
		d.add(folder, t)
	}
	d.tracks = append(d.tracks, sequences(ctx, folder)...)
	return d
}

// Segments finds the continuous runs of transport stream segments in a folder.
func Segments(folder *download.Folder) (d Download) {
	for _, run := range folder.Runs() {
		if run.Continuous() {
			d.tracks = append(d.tracks, track{paths: run.Paths})
		}
	}
	return d
}

// Playlist finds the segments that the named playlist lists. A list of playlists and
// a DASH manifest stand for every stream in the folder.
func Playlist(folder *download.Folder, name string) (d Download) {
	i := slices.IndexFunc(folder.Playlists, func(p download.Playlist) bool { return p.Name == name })
	if i < 0 {
		return d
	}
	if p := folder.Playlists[i]; p.Media {
		d.encrypted = p.Encrypted
		for _, t := range p.Tracks {
			d.add(folder, t)
		}
		return d
	}
	d = fragments(folder)
	for _, p := range folder.Playlists {
		for _, t := range p.Tracks {
			if d.encrypted = d.encrypted || p.Encrypted; t.Init == "" {
				d.add(folder, t)
			}
		}
	}
	return d
}

func (d *Download) add(folder *download.Folder, t download.Track) {
	var paths []string
	for _, name := range append([]string{t.Init}, t.Segments...) {
		if name != "" {
			paths = append(paths, folder.Path(name))
		}
	}
	d.tracks = append(d.tracks, track{paths: paths})
}

// Parts returns the paths of all its pieces.
func (d Download) Parts() (paths []string) {
	for _, t := range d.tracks {
		paths = append(paths, t.paths...)
	}
	return paths
}

// Warnings says what had to be assumed.
func (d Download) Warnings() []string {
	if slices.ContainsFunc(d.tracks, func(t track) bool { return t.frames }) {
		return []string{fmt.Sprintf("pictures state no frame rate, so its times and speeds are those at %d frames a second", frameRate)}
	}
	return nil
}

// Check refuses what cannot be read.
func (d Download) Check() error {
	const mostTracks = 64
	switch {
	case d.encrypted:
		return errors.New("its segments are encrypted; decrypt them first")
	case len(d.tracks) > mostTracks:
		return fmt.Errorf("it has more than the limit of %d tracks", mostTracks)
	}
	return nil
}

// Write fills a file with the joined tracks. Several become the streams of one NUT file.
func (d Download) Write(ctx context.Context, to *os.File) error {
	// Frames go through ffmpeg even alone, which gives their file an index.
	if len(d.tracks) == 1 && !d.tracks[0].frames {
		return d.tracks[0].write(ctx, to)
	}
	var inputs, maps []string
	for i, t := range d.tracks {
		file, err := os.CreateTemp("", "cyclemark-*")
		if err != nil {
			return err
		}
		defer os.Remove(file.Name()) //nolint:errcheck // it is temporary
		if err := errors.Join(t.write(ctx, file), file.Close()); err != nil {
			return err
		}
		inputs = slices.Concat(inputs, ffmpeg.PixelLimit(), ffmpeg.Input(file.Name()))
		maps = append(maps, "-map", strconv.Itoa(i)+":V?", "-map", strconv.Itoa(i)+":a?")
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go new(ffmpeg.Watchdog).Watch(ctx, ffmpeg.StallTimeout, to.Name(), stop)
	_, err := ffmpeg.Run(ctx, nil, slices.Concat([]string{"-y"}, inputs, maps, []string{"-c", "copy", "-f", "nut", ffmpeg.URL(to.Name())}))
	return err
}

func (t track) write(ctx context.Context, to io.Writer) error {
	if t.frames {
		return writeFrames(ctx, to, t.paths)
	}
	return download.Concatenate(ctx, to, t.paths)
}

// peek calls a function on a file's bytes. It returns the zero value if they cannot be read.
func peek[T any](path string, look func(*io.SectionReader) T) (found T) {
	file, err := os.Open(path)
	if err != nil {
		return found
	}
	defer file.Close() //nolint:errcheck // it was only read
	if info, err := file.Stat(); err == nil {
		found = look(io.NewSectionReader(file, 0, info.Size()))
	}
	return found
}
