package still

import (
	"bytes"
	"errors"
	"image"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"testing"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"
)

// Whatever a file holds, its orientation is one of the eight, and a picture that is
// decoded is whole and within the limit.
func FuzzPicture(f *testing.F) {
	const exif = "MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00\x06\x00\x00"
	picture := image.NewRGBA(image.Rect(0, 0, 5, 3))
	var files [5]bytes.Buffer
	if err := errors.Join(png.Encode(&files[0], picture), jpeg.Encode(&files[1], picture, nil), gif.Encode(&files[2], picture, nil),
		bmp.Encode(&files[3], picture), tiff.Encode(&files[4], picture, nil)); err != nil {
		f.Fatal(err)
	}
	for _, file := range files {
		f.Add(file.Bytes())
	}
	f.Add([]byte("\xff\xd8\xff\xe1\x00\x1e" + exifPrefix + exif + files[1].String()[2:]))
	f.Add([]byte("RIFF\x00\x00\x00\x00WEBPEXIF\x16\x00\x00\x00" + exif))
	f.Add([]byte("\x00\x00\x00\x10ftypheic\x00\x00\x00\x00\x00\x00\x00\x09irot\x01\x00\x00\x00\x09imir\x01"))
	const limit = 64
	f.Fuzz(func(t *testing.T, data []byte) {
		file := io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
		format := Sniff(file)
		turns, _ := orientation(inspect(file, format).exif)
		if heifTurns, _ := heifOrientation(data); min(turns, heifTurns) < 0 || max(turns, heifTurns) > 3 {
			t.Errorf("it is turned %d or %d times", turns, heifTurns)
		}
		if format.codec().decode == nil {
			return
		}
		p, err := decode(file, format, func(width, height int) error {
			if max(width, height) > limit {
				return errors.New("too large")
			}
			return nil
		})
		if err == nil && (len(p.Pix) != 2*p.Width*p.Height || len(p.Pix) == 0 || max(p.Width, p.Height) > limit) {
			t.Errorf("%d×%d pixels have %d bytes", p.Width, p.Height, len(p.Pix))
		}
	})
}
