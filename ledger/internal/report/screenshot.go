package report

import (
	"bytes"
	"context"
	"html/template"
	"image"
	"image/jpeg"
	"net/http"
	"os"
	"slices"

	"github.com/cyclemark/cyclemark/ledger/internal/index"
	"github.com/cyclemark/cyclemark/media"
)

const (
	// largestScreenshot is in bytes. It keeps a report small enough for e-mail.
	largestScreenshot = 4 << 20
	greySide          = 960
)

// screenshot returns a still picture as it is. One that is large, or that not every
// browser shows, comes shrunk and in grey.
func screenshot(ctx context.Context, path string) template.URL {
	if info, err := os.Stat(path); err == nil && info.Size() <= largestScreenshot {
		data, err := os.ReadFile(path)
		if kind := http.DetectContentType(data); err == nil && slices.Contains([]string{"image/png", "image/jpeg", "image/webp", "image/gif"}, kind) {
			return dataURL(kind, data)
		}
	}
	shown, luma, err := media.ReadPicture(ctx, path)
	if err != nil {
		return ""
	}
	factor := (max(shown.Width, shown.Height)-1)/greySide + 1
	rows, cols := max(shown.Height/factor, 1), max(shown.Width/factor, 1)
	if shown.Turns%2 == 1 {
		rows, cols = cols, rows
	}
	grey := image.NewGray(image.Rect(0, 0, cols, rows))
	for i, level := range index.Shrink(media.Frame{Planes: []media.Plane{luma}}, shown, rows, cols).Data {
		grey.Pix[i] = byte(min(level, 255))
	}
	var data bytes.Buffer
	if jpeg.Encode(&data, grey, &jpeg.Options{Quality: 90}) != nil {
		return ""
	}
	return dataURL("image/jpeg", data.Bytes())
}
