package audio

import (
	"math"
	"sync"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

// Faintest is the least norm of a superframe that is not an erasure. Marked sound
// gives 10 to 40.
const Faintest = 0.05

// Correlations holds the correlation of a residual with each pattern. Those of
// the superframes of one symbol add.
type Correlations [format.Alphabet]float32

// Correlate fills dst for a superframe whose frames are the rows of the residual from
// row on, step apart, rounded down.
func (p *Patterns) Correlate(dst *Correlations, residual dsp.Matrix, row, step float64) {
	var frames [SuperframeHops][]float32
	for hop := range frames {
		frames[hop] = residual.Row(int(row + float64(hop)*step))
	}
	var bent float32
	for chip := range p {
		low, high := &p[chip][0], &p[chip][1]
		a, b := low.bins(frames[low.Hop]), high.bins(frames[high.Hop])
		dst[chip] = low.Sign*(a[0]+a[1]+a[2]) + high.Sign*(b[0]+b[1]+b[2])
		bent += dst[chip] * chipSign(Chips, chip)
	}
	dst[Chips] = bent
	dsp.Walsh(dst[:Chips])
}

// Score is Correlate followed by [Correlations.Score].
func (p *Patterns) Score(scores *format.Row, residual dsp.Matrix, row, step float64) (norm float32) {
	var c Correlations
	p.Correlate(&c, residual, row, step)
	return c.Score(scores)
}

// Add adds the correlations of another superframe.
func (c *Correlations) Add(other *Correlations) { dsp.Mix(c[:], c[:], other[:], 1, 1) }

// Norm returns the standard deviation of the correlations, or zero for an erasure.
func (c *Correlations) Norm() float32 {
	if norm := sqrt(power(c[:Chips]) / Chips); norm > Faintest {
		return norm
	}
	return 0
}

// Score turns the correlations into scores, and returns their Norm. A pattern may
// be sent with either sign, so a score is the correlation's size, mapped to be
// standard normal again on unmarked sound.
func (c *Correlations) Score(scores *format.Row) (norm float32) {
	if norm = c.Norm(); norm == 0 {
		*scores = format.Row{}
		return 0
	}
	table, scale := foldTable(), foldSteps/norm
	for pattern, v := range c {
		at := math.Float32frombits(math.Float32bits(v)&^(1<<31)) * scale
		i := min(int(at), len(table)-2)
		scores[pattern] = table[i] + (at-float32(i))*(table[i+1]-table[i])
	}
	return norm
}

// foldSteps is the number of entries of the foldTable to a standard deviation.
const foldSteps = 16

// foldTable holds Φ⁻¹(2Φ(x) − 1), which is normal when x is the size of a normal
// value. Past its end the function is as good as straight.
var foldTable = sync.OnceValue(func() (table *[7 * foldSteps]float32) {
	table = new([7 * foldSteps]float32)
	for i := range table {
		x := max(float64(i), 0.15) / foldSteps
		table[i] = float32(math.Sqrt2 * math.Erfcinv(2*math.Erfc(x/math.Sqrt2)))
	}
	return table
})
