package measure

import (
	"image"
	"image/color"
	"math"
	"math/cmplx"

	"github.com/mjibson/go-dsp/fft"
	"github.com/mjibson/go-dsp/window"
	"gonum.org/v1/plot/palette/moreland"
)

// A spectrogram's extent. Its colours span SpectrogramRange dB below the
// source's loudest point, and the difference is raised by DifferenceGain dB.
const (
	SpectrogramRange = 80
	DifferenceGain   = 20

	spectrogramSeconds, spectrogramHertz = 4, 10000
	spectrogramColumns                   = 400
	spectrogramWindow                    = 0.021 // seconds, about
)

// Spectrograms is a [Comparison] of sounds. Time runs from Start to End seconds
// and frequency from 0 to Hertz, both linearly.
type Spectrograms struct {
	Comparison
	Start, End, Hertz float64
}

// CompareSounds draws the middle of a sound before and after marking, and the
// difference, each mixed to one channel.
func CompareSounds(source, marked Sound) Spectrograms {
	seconds := min(source.Seconds(), spectrogramSeconds)
	s := Spectrograms{Start: (source.Seconds() - seconds) / 2}
	s.End = s.Start + seconds
	rate := float64(source.SampleRate)
	size := 1 << max(4, int(math.Round(math.Log2(spectrogramWindow*rate))))
	bins := min(size/2, int(spectrogramHertz/rate*float64(size)))
	s.Hertz = float64(bins) * rate / float64(size)

	before := s.levels(source, size, bins)
	loudest := math.Inf(-1)
	for _, column := range before {
		for _, level := range column {
			loudest = max(loudest, level)
		}
	}
	s.Comparison = compare(paint(before, loudest), paint(s.levels(marked, size, bins), loudest),
		paint(s.levels(marked.Minus(source), size, bins), loudest-DifferenceGain))
	return s
}

// levels returns the decibels of each bin in each column.
func (s Spectrograms) levels(sound Sound, size, bins int) [][]float64 {
	taper, frame := window.Hann(size), make([]float64, size)
	columns := make([][]float64, spectrogramColumns)
	for x := range columns {
		first := int((s.Start+(s.End-s.Start)*float64(x)/spectrogramColumns)*float64(sound.SampleRate)) - size/2
		clear(frame)
		for i := max(0, -first); i < min(size, sound.Len()-first); i++ {
			for _, sample := range sound.Samples[(first+i)*sound.Channels:][:sound.Channels] {
				frame[i] += taper[i] * float64(sample)
			}
		}
		for _, bin := range fft.FFTReal(frame)[:bins] {
			columns[x] = append(columns[x], 20*math.Log10(cmplx.Abs(bin)+1e-12))
		}
	}
	return columns
}

func paint(levels [][]float64, top float64) image.Image {
	const shades = 64
	colours := color.Palette(moreland.ExtendedBlackBody().Palette(shades).Colors())
	bins := len(levels[0])
	picture := image.NewPaletted(image.Rect(0, 0, len(levels), bins), colours)
	for x, column := range levels {
		for bin, level := range column {
			share := min(max(1+(level-top)/SpectrogramRange, 0), 1)
			picture.SetColorIndex(x, bins-1-bin, uint8(share*(shades-1)))
		}
	}
	return picture
}
