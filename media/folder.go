package media

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/cyclemark/cyclemark/internal/download"
	"github.com/cyclemark/cyclemark/media/internal/join"
)

// Parts returns the files that this folder stands for when [Open] is given it: HLS or
// DASH fragments with their init segments, segments of bare sound, and numbered frames.
// Some may be in folders below it that a playlist in it mentions.
func Parts(ctx context.Context, folder string) []string {
	d := join.Folder(ctx, download.List(folder, true))
	if parts := d.Parts(); parts != nil {
		return append(parts, d.Spare...)
	}
	return nil
}

func openFolder(ctx context.Context, path string) (*File, error) {
	folder := download.List(path, true)
	d := join.Folder(ctx, folder)
	if len(d.Parts()) == 0 {
		d = join.Segments(folder)
	}
	return openJoined(ctx, path, d, "it is a folder")
}

// openPlaylist follows no link, so that a playlist reaches nothing outside its folder.
func openPlaylist(ctx context.Context, path string) (*File, error) {
	folder, name := filepath.Split(path)
	const none = "none of its segments is in its folder, and playlists open nothing elsewhere"
	return openJoined(ctx, path, join.Playlist(download.List(folder, false), name), none)
}

func openJoined(ctx context.Context, name string, d join.Download, ifEmpty string) (*File, error) {
	if len(d.Parts()) == 0 {
		return nil, named(name, errors.New(ifEmpty))
	}
	if err := d.Check(); err != nil {
		return nil, named(name, err)
	}
	handle, err := os.CreateTemp("", "cyclemark-*")
	if err != nil {
		return nil, fmt.Errorf("%s: joining its pieces: %w", name, err)
	}
	f := &File{Name: name, handle: handle, spooled: true, Parts: d.Parts(), assumed: d.Warnings()}
	if err := d.Write(ctx, handle); err != nil {
		_ = f.Close()
		return nil, failure(ctx, name, fmt.Errorf("joining its pieces: %w", err))
	}
	return describe(ctx, f)
}
