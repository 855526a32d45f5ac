package media

import (
	"context"
	"os"

	"github.com/cyclemark/cyclemark/media/internal/still"
)

// ErrNotPicture reports that a path is not that of a still picture. [Open] may take it.
var ErrNotPicture = still.ErrOther

// ReadPicture decodes the luma of a still picture, as it is stored, and says how it
// is shown. It knows PNG, JPEG, WebP, GIF, BMP and TIFF by their contents, and such
// AVIF and HEIC as the installed ffmpeg decodes. Alpha is ignored.
//
// For anything else, be it a video, an animation, a folder, a pipe or a missing
// file, the error wraps [ErrNotPicture], and nothing has been taken from a pipe.
func ReadPicture(ctx context.Context, path string) (shown Picture, luma Plane, err error) {
	shown, planes, err := ReadColourPicture(ctx, path)
	if err != nil {
		return Picture{}, Plane{}, err
	}
	return shown, planes[0], nil
}

// ReadColourPicture is [ReadPicture], with Cb and Cr after the luma. A grey picture,
// AVIF and HEIC give the luma alone.
func ReadColourPicture(ctx context.Context, path string) (shown Picture, planes []Plane, err error) {
	p, err := readPicture(ctx, path)
	if err != nil {
		return Picture{}, nil, failure(ctx, path, err)
	}
	shown = Picture{Width: p.Width, Height: p.Height, PixelAspect: 1, Turns: p.Turns, Mirrored: p.Mirrored}
	planes = []Plane{{Pix: p.Pix, Width: p.Width, Height: p.Height, Stride: 2 * p.Width, Depth: 16, FullRange: true}}
	for _, pix := range p.Chroma {
		if len(pix) > 0 {
			planes = append(planes, Plane{Pix: pix, Width: p.Width, Height: p.Height, Stride: p.Width, Depth: 8, FullRange: true})
		}
	}
	return shown, planes, nil
}

func readPicture(ctx context.Context, path string) (still.Picture, error) {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return still.Picture{}, ErrNotPicture
	}
	return still.Read(ctx, forChild(path), func(width, height int) error {
		return Stream{Name: "the picture", Kind: Video, Picture: Picture{Width: width, Height: height}}.checkLimits()
	})
}
