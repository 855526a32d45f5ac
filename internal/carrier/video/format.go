// Package video is the picture's carrier, direct-sequence spread spectrum on DCT
// coefficients: the keyed patterns and pilot that
// make up the format, the embedder that hides them, and the filters that bring
// them out again. docs/format.md specifies the signal.
package video

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/keystream"
	"github.com/cyclemark/cyclemark/mark"
)

// The format's constants. Lengths are in cells, and a frequency f is the DCT
// index: f half-cycles across the tile.
const (
	// TileCells is the number of cells across the short side of the source.
	TileCells = 128
	// PilotPeriod is the number of symbols in which the pilot turns once.
	PilotPeriod = 6
	// PilotWaves is the number of plane waves in the pilot.
	PilotWaves = 32
	// LabelWaves is the number of plane waves that tell the source's rate.
	LabelWaves = 12
	// WaveHigh bounds the frequencies of pilot and label waves, which start at waveLow.
	WaveHigh = 48
	waveLow  = 16
	// No two waves are closer than this in frequency, so that a cropped picture
	// still tells them apart.
	waveSpacing = 5

	// Symbols lie on the frequencies from bandLow up to bandHigh.
	bandLow, bandHigh = 10, 48
	// Each coefficient is dealt to one of walshSize bins, and a pattern is a
	// Walsh row over the bins, so one transform scores all patterns.
	walshSize = 512
	// maxSymbolRate is the most symbols a second at the default hold.
	maxSymbolRate = 40
)

// Signals are the patterns and the pilot of one key. They are read-only.
type Signals struct {
	coefficients []coefficient
	still        []coefficient        // with no bins or signs
	rows         [format.Alphabet]int // the Walsh row of each pattern
	Pilot        [PilotWaves]Wave
	// Labels holds each label's waves. Labels differ only in their phases.
	Labels [labelCount][LabelWaves]Wave
}

// coefficient is a DCT basis function that carries symbols.
type coefficient struct {
	u, v, bin int
	sign      float32
}

// Wave is the plane wave cos(π(U·x + V·y)/TileCells + Phase + turn), with x and
// y in cells from the centre of the source.
type Wave struct{ U, V, Phase float64 }

// NewSignals derives the signals from the key.
func NewSignals(key mark.Key) *Signals {
	s := &Signals{coefficients: pairs(bandLow, bandHigh), still: pairs(stillLow, stillHigh)}
	stream := keystream.New(key, "video patterns")
	for i, place := range stream.Perm(len(s.coefficients)) {
		s.coefficients[i].bin = place % walshSize
	}
	for i := range s.coefficients {
		s.coefficients[i].sign = float32(1 - 2*stream.IntN(2))
	}
	copy(s.rows[:], stream.Perm(walshSize))
	s.drawWaves(keystream.New(key, "video pilot"))
	return s
}

// drawWaves draws whole eighths, so that every machine makes the same choices.
func (s *Signals) drawWaves(stream *keystream.Stream) {
	frequency := func() float64 { return float64(stream.IntN(16*WaveHigh))/8 - WaveHigh }
	phase := func() float64 { return 2 * math.Pi * float64(stream.IntN(256)) / 256 }
	var waves []Wave
	for len(waves) < PilotWaves+LabelWaves {
		u, v := frequency(), frequency()
		fits := u*u+v*v >= waveLow*waveLow && u*u+v*v < WaveHigh*WaveHigh
		for _, w := range waves {
			// A real picture has the frequencies f and −f alike.
			for _, side := range []float64{1, -1} {
				du, dv := u-side*w.U, v-side*w.V
				fits = fits && du*du+dv*dv >= waveSpacing*waveSpacing
			}
		}
		if fits {
			waves = append(waves, Wave{U: u, V: v})
		}
	}
	for k, w := range waves[:PilotWaves] {
		s.Pilot[k] = Wave{w.U, w.V, phase()}
	}
	for label := range s.Labels {
		for k, w := range waves[PilotWaves:] {
			s.Labels[label][k] = Wave{w.U, w.V, phase()}
		}
	}
}

// A label names a standard frame rate and a divisor of it. Label 0 names none.
const (
	standardRates = 5
	maxDivisor    = 12
	labelCount    = 1 + standardRates*maxDivisor
)

// The shares of the mark's power that do not go to the symbol.
const pilotShare, labelShare = 0.14, 0.03

// LabelAmplitude is the amplitude of a label wave, relative to a pilot wave.
func LabelAmplitude() float64 { return math.Sqrt(labelShare / LabelWaves * PilotWaves / pilotShare) }

// LabelRate returns the symbols a second that a label stands for, or 0.
func LabelRate(label int) float64 {
	if label == 0 {
		return 0
	}
	rates := [standardRates]float64{24000.0 / 1001, 24, 25, 30000.0 / 1001, 30}
	return rates[(label-1)%standardRates] / float64(1+(label-1)/standardRates)
}

// labelOf returns the first label for a rate in symbols a second.
func labelOf(rate float64) int {
	for label := 1; label < labelCount; label++ {
		if math.Abs(rate/LabelRate(label)-1) < 5e-5 {
			return label
		}
	}
	return 0
}

// FramesPerSymbol is how many frames show each symbol at the given frames a
// second. hold multiplies the default; zero means 1.
func FramesPerSymbol(frameRate float64, hold int) int {
	return max(1, int(math.Ceil(frameRate/maxSymbolRate))) * max(1, hold)
}
