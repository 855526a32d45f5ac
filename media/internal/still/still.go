// Package still tells still pictures from other files, and decodes their luma.
package still

import (
	"bufio"
	"errors"
	"fmt"
	"image"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"strings"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"
	"golang.org/x/image/webp"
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
	Pix           []byte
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

// Decode decodes a picture in any format but HEIC and AVIF.
func Decode(file *io.SectionReader, format Format, check SizeCheck) (Picture, error) {
	notes := inspect(file, format)
	if notes.moving {
		return Picture{}, fmt.Errorf("it is an animated %s, which cannot be read; save one frame of it, or convert it to a video", format)
	}
	whole := func() io.Reader { return bufio.NewReader(io.NewSectionReader(file, 0, file.Size())) }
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
	p.Turns, p.Mirrored = orientation(notes.exif)
	return p, nil
}

func explain(format Format, err error) error {
	text := strings.TrimPrefix(err.Error(), strings.ToLower(string(format))+": ")
	switch {
	case errors.Is(err, io.EOF) || strings.Contains(text, "EOF") || strings.Contains(text, "short") || strings.Contains(text, "not enough"):
		return fmt.Errorf("the %s picture is cut short", format)
	case strings.Contains(text, "unsupported"):
		return fmt.Errorf("the %s picture is of a kind that cannot be read (%s); save it as a PNG", format, text)
	}
	return fmt.Errorf("the %s picture is damaged (%s)", format, text)
}
