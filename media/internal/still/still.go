// Package still tells still pictures from other files, and decodes them.
package still

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"os"
	"strings"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"
	"golang.org/x/image/webp"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
)

// Format is a kind of picture file, under its usual name.
type Format string

// The formats that are known. HEIC and AVIF need ffmpeg.
const (
	PNG  Format = "PNG"
	JPEG Format = "JPEG"
	GIF  Format = "GIF"
	WebP Format = "WebP"
	BMP  Format = "BMP"
	TIFF Format = "TIFF"
	HEIC Format = "HEIC"
	AVIF Format = "AVIF"
)

// Picture is luma as it is stored: 16 bits a sample, little-endian, in full range and with no padding.
type Picture struct {
	Pix []byte
	// Chroma is Cb and Cr, of 8 bits, at the same size. It is empty for some kinds of file.
	Chroma        [2][]byte
	Width, Height int
	Turns         int  // quarter turns clockwise that show it upright
	Mirrored      bool // shown flipped left to right, after turning
}

// SizeCheck refuses a picture before memory is set aside for it.
type SizeCheck func(width, height int) error

type codec struct {
	header func(io.Reader) (image.Config, error)
	decode func(io.Reader) (image.Image, error)
}

func (f Format) codec() codec {
	return map[Format]codec{
		PNG:  {png.DecodeConfig, png.Decode},
		JPEG: {jpeg.DecodeConfig, jpeg.Decode},
		GIF:  {gif.DecodeConfig, gif.Decode},
		WebP: {webp.DecodeConfig, webp.Decode},
		BMP:  {bmp.DecodeConfig, bmp.Decode},
		TIFF: {tiff.DecodeConfig, tiff.Decode},
	}[f]
}

// ErrOther reports a file that is not a still picture.
var ErrOther = errors.New("it is not a still picture")

// Read decodes the picture in a regular file.
func Read(ctx context.Context, path string, check SizeCheck) (Picture, error) {
	handle, err := os.Open(path)
	if err != nil {
		return Picture{}, err
	}
	defer handle.Close() //nolint:errcheck // it was only read
	info, err := handle.Stat()
	if err != nil {
		return Picture{}, err
	}
	file := io.NewSectionReader(handle, 0, info.Size())
	format := Sniff(file)
	switch format {
	case "":
		return Picture{}, ErrOther
	case HEIC, AVIF:
		p, err := decodeHEIF(ctx, path, format, check)
		p.Turns, p.Mirrored = heifOrientation(read(file, 0, mostExif))
		return p, err
	}
	notes := inspect(file, format)
	if notes.moving {
		return Picture{}, fmt.Errorf("it is an animated %s, which cannot be read; save one frame of it, or convert it to a video", format)
	}
	p, err := decode(file, format, check)
	if errors.Is(err, errUnsupported) {
		if converted := convert(ctx, path, format); len(converted) > 0 {
			p, err = decode(io.NewSectionReader(bytes.NewReader(converted), 0, int64(len(converted))), PNG, check)
		}
	}
	p.Turns, p.Mirrored = orientation(notes.exif)
	return p, err
}

func decode(file *io.SectionReader, format Format, check SizeCheck) (Picture, error) {
	// TIFF's decoder reads at offsets, and the others buffer for themselves.
	whole := func() io.Reader { return io.NewSectionReader(file, 0, file.Size()) }
	header, err := format.codec().header(whole())
	if err != nil {
		return Picture{}, explain(format, err)
	}
	if err := check(header.Width, header.Height); err != nil {
		return Picture{}, err
	}
	decoded, err := format.codec().decode(whole())
	if err != nil {
		return Picture{}, explain(format, err)
	}
	if decoded.Bounds().Empty() {
		return Picture{}, fmt.Errorf("the %s picture has no pixels", format)
	}
	p := luma(decoded, format == WebP)
	p.Chroma = chroma(decoded)
	return p, nil
}

// convert has ffmpeg make a grey PNG of a rare kind, such as a TIFF in YCbCr. It returns nothing if that fails.
func convert(ctx context.Context, path string, format Format) []byte {
	out, log, err := ffmpeg.Output(ctx, "ffmpeg", append(ffmpeg.PixelLimit(), "-nostdin", "-noautorotate", "-protocol_whitelist", "file",
		"-f", strings.ToLower(string(format))+"_pipe", "-i", ffmpeg.URL(path),
		"-vf", "scale=out_range=full,format=gray16be", "-frames:v", "1", "-c", "png", "-compression_level", "1", "-f", "image2pipe", "-")...)
	if err != nil || log.Errors() > 0 {
		return nil
	}
	return out
}

var errUnsupported = errors.New("of a kind that cannot be read")

func explain(format Format, err error) error {
	text := strings.TrimPrefix(err.Error(), strings.ToLower(string(format))+": ")
	switch {
	case errors.Is(err, io.EOF) || strings.Contains(text, "EOF") || strings.Contains(text, "short") || strings.Contains(text, "not enough"):
		return fmt.Errorf("the %s picture is cut short", format)
	case strings.Contains(text, "unsupported"):
		return fmt.Errorf("the %s picture is %w (%s); save it as a PNG", format, errUnsupported, text)
	}
	return fmt.Errorf("the %s picture is damaged (%s)", format, text)
}
