package report

import (
	"bytes"
	"context"
	"html/template"
	"image"
	"image/jpeg"

	"github.com/cyclemark/cyclemark/ledger/internal/index"
	"github.com/cyclemark/cyclemark/media"
)

// greySide is the most pixels along a picture's longer side.
const greySide = 960

// greyFrame serves where ffmpeg cannot open a path by itself, as with a folder of segments.
func greyFrame(ctx context.Context, path, stream string, at float64) (picture template.URL) {
	file, err := media.Open(ctx, path)
	if err != nil {
		return ""
	}
	defer file.Close() //nolint:errcheck // it was only read
	for _, s := range file.Streams {
		if s.Name == stream {
			_ = file.Read(ctx, media.ReadOptions{Start: at, Video: map[string]func(media.Frame) bool{stream: func(f media.Frame) bool {
				picture = inGrey(f, s.Picture)
				return true
			}}})
		}
	}
	return picture
}

func inGrey(f media.Frame, shown media.Picture) template.URL {
	factor := (max(shown.Width, shown.Height)-1)/greySide + 1
	rows, cols := max(shown.Height/factor, 1), max(shown.Width/factor, 1)
	if shown.Turns%2 == 1 {
		rows, cols = cols, rows
	}
	grey := image.NewGray(image.Rect(0, 0, cols, rows))
	for i, level := range index.Shrink(f, shown, rows, cols).Data {
		grey.Pix[i] = byte(min(level, 255))
	}
	var data bytes.Buffer
	if jpeg.Encode(&data, grey, &jpeg.Options{Quality: 90}) != nil {
		return ""
	}
	return dataURL("image/jpeg", data.Bytes())
}
