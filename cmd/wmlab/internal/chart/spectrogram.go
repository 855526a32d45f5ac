package chart

import (
	"bytes"
	"fmt"
	"image/png"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
)

// Spectrogram puts axes around a PNG file, which spans start to end seconds and
// 0 to hertz.
func Spectrogram(file []byte, start, end, hertz float64) ([]byte, error) {
	picture, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		return nil, fmt.Errorf("drawing a spectrogram: %w", err)
	}
	p := newPlot("", "Seconds", "kHz")
	p.Add(plotter.NewImage(picture, start, 0, end, hertz/1000))
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(roundTicks), plot.TickerFunc(roundTicks)
	canvas, area := newCanvas(280, 180)
	p.Draw(area)
	// SVG would keep the picture's own shape, and it would not match the axes.
	return bytes.Replace(encode(canvas), []byte("<image "), []byte(`<image preserveAspectRatio="none" `), 1), nil
}
