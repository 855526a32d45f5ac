// Package measure says how far a marked copy lies from its source, in decibels
// and in pictures.
package measure

import (
	"bytes"
	"image"
	"image/png"
	"math"
)

// Identical is the ratio, in dB, that is given where there is no difference.
const Identical = 120

func decibels(signal, noise float64) float64 {
	if noise == 0 {
		return Identical
	}
	return min(max(10*math.Log10(signal/noise), -Identical), Identical)
}

// Comparison holds three PNG files.
type Comparison struct {
	Source, Marked, Difference []byte
}

func compare(source, marked, difference image.Image) Comparison {
	encode := func(picture image.Image) []byte {
		var file bytes.Buffer
		_ = png.Encode(&file, picture) // fails only for an empty picture or a failing writer
		return file.Bytes()
	}
	return Comparison{encode(source), encode(marked), encode(difference)}
}
