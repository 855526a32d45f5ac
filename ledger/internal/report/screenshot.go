package report

import (
	"context"
	"html/template"
	"net/http"
	"os"
	"slices"

	"github.com/cyclemark/cyclemark/media"
)

// largestScreenshot is in bytes. It keeps a report small enough for e-mail.
const largestScreenshot = 4 << 20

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
	return inGrey(media.Frame{Planes: []media.Plane{luma}}, shown)
}
