package join

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/cyclemark/cyclemark/internal/download"
	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/nut"
	"github.com/cyclemark/cyclemark/media/internal/still"
)

const (
	fewestFrames = 12 // fewer are of more use as screenshots
	frameRate    = 25 // pictures do not say theirs
	thumbSide    = 16
)

// sequences returns the families of pictures that are the frames of a film.
func sequences(ctx context.Context, folder *download.Folder) (tracks []track) {
	pictures := slices.DeleteFunc(slices.Clone(folder.Names), func(name string) bool {
		return peek(folder.Path(name), still.Sniff) == ""
	})
	for _, family := range download.Families(pictures) {
		t := track{frames: true}
		for _, name := range family.Names {
			t.paths = append(t.paths, folder.Path(name))
		}
		if len(t.paths) >= fewestFrames && followEachOther(ctx, t.paths) {
			tracks = append(tracks, t)
		}
	}
	return tracks
}

// followEachOther tells frames from numbered screenshots or photographs: at most of a
// few places, a frame is hardly different from the next, or much less so than from a distant one.
func followEachOther(ctx context.Context, paths []string) bool {
	const places, hardly, muchLess = 5, 0.02, 0.6
	votes := 0
	for place := range places {
		i := place * (len(paths) - 1) / places
		this := thumbnail(ctx, paths[i])
		near := distance(this, thumbnail(ctx, paths[i+1]))
		if near < hardly || near < muchLess*min(1, distance(this, thumbnail(ctx, paths[(i+len(paths)/2)%len(paths)]))) {
			votes++
		}
		if 2*votes > places {
			return true
		}
	}
	return false
}

type thumb struct {
	width, height int
	means         [thumbSide * thumbSide]float64 // from 0 to 1
}

func thumbnail(ctx context.Context, path string) (t thumb) {
	p, err := decode(ctx, path)
	if err != nil {
		return t
	}
	t.width, t.height = p.Width, p.Height
	for i := range p.Width * p.Height {
		t.means[i/p.Width*thumbSide/p.Height*thumbSide+i%p.Width*thumbSide/p.Width] += float64(p.Pix[2*i+1]) * thumbSide * thumbSide / 255 / float64(p.Width*p.Height)
	}
	return t
}

// distance is the mean absolute difference.
func distance(a, b thumb) (mean float64) {
	if a.width == 0 || a.width != b.width || a.height != b.height {
		return math.Inf(1)
	}
	for i := range a.means {
		mean += math.Abs(a.means[i]-b.means[i]) / float64(len(a.means))
	}
	return mean
}

func decode(ctx context.Context, path string) (still.Picture, error) {
	return still.Read(ctx, path, func(width, height int) error {
		if width*height > ffmpeg.MaxPixels {
			return fmt.Errorf("the picture is over the limit of %d pixels", ffmpeg.MaxPixels)
		}
		return nil
	})
}

// writeFrames makes a NUT file. JPEG and PNG go in as they are, and the luma of other
// formats as PNG. A damaged frame is left for the decoder to warn of.
func writeFrames(ctx context.Context, to io.Writer, paths []string) error {
	var first still.Picture
	var err error
	for _, path := range paths {
		if first, err = decode(ctx, path); err == nil {
			break
		}
	}
	if err != nil {
		return fmt.Errorf("%s: %w", filepath.Base(paths[len(paths)-1]), err)
	}
	format, rate := peek(paths[0], still.Sniff), nut.Ratio{Num: frameRate, Den: 1}
	stream := nut.Stream{Tag: "MPNG", TimeBase: nut.Ratio{Num: 1, Den: frameRate}, FrameRate: rate, Width: first.Width, Height: first.Height}
	if format == still.JPEG {
		stream.Tag = "MJPG"
	}
	out, err := nut.NewWriter(to, []nut.Stream{stream})
	for i := 0; i < len(paths) && err == nil; i++ {
		var data []byte
		if data, err = os.ReadFile(paths[i]); err == nil && format != still.JPEG && format != still.PNG {
			if p, err := decode(ctx, paths[i]); err == nil {
				data = greyPNG(p)
			}
		}
		if err == nil {
			err = errors.Join(out.Write(0, int64(i), data), ctx.Err())
		}
	}
	return err
}

func greyPNG(p still.Picture) []byte {
	grey := image.NewGray(image.Rect(0, 0, p.Width, p.Height))
	for i := range grey.Pix {
		grey.Pix[i] = p.Pix[2*i+1]
	}
	var out bytes.Buffer
	_ = (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&out, grey) // a buffer takes any picture that has pixels
	return out.Bytes()
}
