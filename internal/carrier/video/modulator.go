package video

import (
	"math"
	"math/bits"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

// Modulator draws the signals on a grid, under a view that runs along its axes. Each
// drawing has a mean square of 1. It is not safe for concurrent use.
type Modulator struct {
	signals           *Signals
	basis             basis
	spectrum, between dsp.Matrix
	// Pilot is the pilot at no turn, and at a quarter turn.
	Pilot [2]dsp.Matrix
}

// NewModulator returns a Modulator for the grid.
func NewModulator(s *Signals, g Grid, v View) *Modulator {
	b := newBasis(g, v)
	b.down, b.across = b.down.Transposed(), b.across.Transposed()
	return &Modulator{
		signals: s, basis: b, Pilot: waveImages(s.Pilot[:], g, v),
		spectrum: dsp.NewMatrix(bandHigh, bandHigh), between: dsp.NewMatrix(g.Rows, bandHigh),
	}
}

// Symbol draws a pattern, spread as sᵢ·Walsh(row, binᵢ) over the coefficients.
func (m *Modulator) Symbol(dst dsp.Matrix, pattern int) {
	row := m.signals.rows[pattern]
	for _, c := range m.signals.coefficients {
		m.spectrum.Data[m.basis.index(c)] = c.sign * float32(1-2*(bits.OnesCount(uint(row&c.bin))&1))
	}
	m.invert(dst, len(m.signals.coefficients))
}

// Still draws one pattern of the still layer.
func (m *Modulator) Still(dst dsp.Matrix, signs *format.StillSigns) {
	clear(m.spectrum.Data)
	for i, c := range m.signals.still {
		m.spectrum.Data[m.basis.index(c)] = signs.Sign(i)
	}
	m.invert(dst, format.StillLength)
}

// invert is the inverse DCT of so many coefficients of ±1.
func (m *Modulator) invert(dst dsp.Matrix, count int) {
	dsp.MatMul(m.between, m.basis.down, m.spectrum)
	// A product of two cosines has a mean square of ¼.
	dsp.Affine(m.between.Data, m.between.Data, float32(2/math.Sqrt(float64(count))), 0)
	dsp.MatMul(dst, m.between, m.basis.across)
}
