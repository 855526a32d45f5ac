// Package audio holds the signal that carries a mark in sound, direct-sequence
// spread spectrum on the magnitudes of a short-time Fourier transform (STFT), the embedder that
// adds it under a masking model, and the front end that turns sound back into
// symbol scores. docs/format.md specifies the signal.
package audio

import (
	"math/bits"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/keystream"
	"github.com/cyclemark/cyclemark/mark"
)

// The format's grid in time and frequency. Frame n is centred (n+½) hops after
// the stream's first sample.
const (
	// HopSeconds is the time between frames, which are twice as long.
	HopSeconds = 0.0065
	// SuperframeHops is the number of frames in a superframe, the time that a pattern covers.
	SuperframeHops = 16
	// SuperframeSeconds is the length of a superframe, and so of a symbol that is not held.
	SuperframeSeconds = SuperframeHops * HopSeconds
	// BinHertz is the distance between the bins of a frame.
	BinHertz = 1 / (2 * HopSeconds)
	// Bins is the number of bins below 8 kHz.
	Bins = 104
	// CellBins is the number of neighbouring bins that move together.
	CellBins = 3
	// Bands is the number of cells in a frame.
	Bands = 32
	// Chips is the number of values in a pattern. Each is sent in two cells.
	Chips = Bands * SuperframeHops / 2

	firstBin = 3
	endBin   = firstBin + Bands*CellBins
)

// The sample rates, in hertz, of sound that can be marked and read.
const (
	LowestRate  = 1000
	HighestRate = 768000
)

// MiddleBin returns the bin in the middle of a band.
func MiddleBin(band int) int { return firstBin + band*CellBins + CellBins/2 }

// Cell is one patch of a superframe's short-time spectrum.
type Cell struct {
	Hop, Band int
	Sign      float32 // ±1
}

// Patterns is the keyed layout of a superframe: for each chip, a cell in the lower
// half of the bands and one in the upper. The lower half alone, which is about
// what a telephone passes, therefore still has orthogonal patterns.
type Patterns [Chips][2]Cell

// NewPatterns draws the layout that belongs to a key.
func NewPatterns(key mark.Key) *Patterns {
	stream, p := keystream.New(key, "audio cells"), new(Patterns)
	for half := range 2 {
		for i, chip := range stream.Perm(Chips) {
			p[chip][half] = Cell{
				Hop:  i % SuperframeHops,
				Band: (half*Chips + i) / SuperframeHops,
				Sign: float32(1 - 2*stream.IntN(2)),
			}
		}
	}
	return p
}

// Reversed returns the layout as it is heard when the sound is played backwards.
func (p *Patterns) Reversed() *Patterns {
	r := *p
	for chip := range r {
		for half := range r[chip] {
			r[chip][half].Hop = SuperframeHops - 1 - r[chip][half].Hop
		}
	}
	return &r
}

// Templates returns the patterns as the columns of a matrix, with a row for each
// cell, frame by frame. Columns of zeros make up whole vectors.
func (p *Patterns) Templates() dsp.Matrix {
	m := dsp.NewMatrix(SuperframeHops*Bands, Chips+16)
	for chip := range p {
		for _, c := range &p[chip] {
			for pattern := range Chips + 1 {
				m.Row(c.Hop*Bands + c.Band)[pattern] = c.Sign * chipSign(pattern, chip)
			}
		}
	}
	return m
}

// chipSign returns a pattern's value in a chip. Patterns 0 to 255 are the Walsh
// rows, and 256 is a bent function, which is equally far from all of them.
func chipSign(pattern, chip int) float32 {
	if pattern == Chips {
		pattern = chip >> 4
	}
	return float32(1 - 2*(bits.OnesCount(uint(chip&pattern))&1))
}

// bins returns a cell's values in a frame.
func (c Cell) bins(frame []float32) *[CellBins]float32 {
	return (*[CellBins]float32)(frame[firstBin+c.Band*CellBins:])
}

// paint writes a pattern, times sign, into the superframe that starts at the given row.
func (p *Patterns) paint(dst dsp.Matrix, row, pattern int, sign float32) {
	for chip := range p {
		for _, c := range &p[chip] {
			v := sign * c.Sign * chipSign(pattern, chip)
			*c.bins(dst.Row(row + c.Hop)) = [CellBins]float32{v, v, v}
		}
	}
}

// opposed reports whether two channels cancel each other, given the energies of
// their sum and their difference. Such a pair is heard with one of them inverted.
func opposed(sum, difference float32) bool { return 100*sum < difference }
