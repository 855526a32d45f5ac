package video

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

// Correlation is what one residual holds of the signals. Correlations add.
type Correlation struct {
	// Scores has one entry for each pattern.
	Scores [format.Alphabet]float32
	// Pilot points the way that the pilot was turned.
	Pilot complex64
}

// Correlator matches residuals against the signals under one view. It is not
// safe for concurrent use.
type Correlator struct {
	signals           *Signals
	weights           []float32 // for each coefficient, with its sign
	basis             basis
	pilot             [2]dsp.Matrix
	between, spectrum dsp.Matrix
	straightener      *straightener // nil if the view runs along the grid's axes
}

// NewCorrelator returns a Correlator for residuals on the grid.
func NewCorrelator(s *Signals, g Grid, v View) *Correlator {
	c := &Correlator{signals: s, pilot: waveImages(s.Pilot[:], g, v), spectrum: dsp.NewMatrix(bandHigh, bandHigh)}
	for _, k := range s.coefficients {
		// Encoders keep more of the lower frequencies.
		c.weights = append(c.weights, k.sign*float32(math.Pow(float64(k.u*k.u+k.v*k.v), -0.25)))
	}
	const maxSlant = 0.05 // cells, across the whole grid
	slant := min(math.Abs(v.XY)+math.Abs(v.YX), math.Abs(v.XX)+math.Abs(v.YY))
	if slant*float64(max(g.Rows, g.Cols)) > maxSlant {
		c.straightener, g, v = newStraightener(g, v)
	}
	c.basis, c.between = newBasis(g, v), dsp.NewMatrix(bandHigh, g.Cols)
	return c
}

// Correlate despreads a residual: a DCT, the keyed signs, and a Walsh–Hadamard
// transform, which is the matched filter of all patterns at once.
func (c *Correlator) Correlate(residual dsp.Matrix) Correlation {
	out := Correlation{Pilot: complex(dsp.Dot(residual.Data, c.pilot[0].Data), dsp.Dot(residual.Data, c.pilot[1].Data))}
	if c.straightener != nil {
		residual = c.straightener.apply(residual)
	}
	dsp.MatMul(c.between, c.basis.down, residual)
	dsp.MatMul(c.spectrum, c.between, c.basis.across)
	var bins [walshSize]float32
	for i, k := range c.signals.coefficients {
		bins[k.bin] += c.weights[i] * c.spectrum.Data[c.basis.index(k)]
	}
	dsp.Walsh(bins[:])
	for s, row := range c.signals.rows {
		out.Scores[s] = bins[row]
	}
	return out
}

// straightener resamples a slanted residual onto a grid along the tile's axes.
type straightener struct {
	warper            *dsp.Warper
	x, y, inside, out dsp.Matrix
}

// newStraightener also returns the new grid and its view.
func newStraightener(g Grid, v View) (*straightener, Grid, View) {
	step := math.Sqrt(math.Abs(v.Det()))
	points := func(perCol, perRow float64) int {
		return int((math.Abs(perCol)*float64(g.Cols)+math.Abs(perRow)*float64(g.Rows))/step) + 1
	}
	straight, view := Grid{Rows: points(v.YX, v.YY), Cols: points(v.XX, v.XY)}, View{XX: step, X: v.X, YY: step, Y: v.Y}
	s := &straightener{dsp.NewWarper(g.Rows, g.Cols), straight.NewMatrix(), straight.NewMatrix(), straight.NewMatrix(), straight.NewMatrix()}
	back := v.Inverse().After(view)
	for i := range s.x.Data {
		x, y := back.At(Centred(i%straight.Cols, straight.Cols), Centred(i/straight.Cols, straight.Rows))
		s.x.Data[i], s.y.Data[i] = float32(x-Centred(0, g.Cols)), float32(y-Centred(0, g.Rows))
		if math.Abs(x) <= float64(g.Cols)/2 && math.Abs(y) <= float64(g.Rows)/2 {
			s.inside.Data[i] = 1
		}
	}
	return s, straight, view
}

func (s *straightener) apply(residual dsp.Matrix) dsp.Matrix {
	s.warper.Warp(s.out, residual, s.x, s.y)
	dsp.Mul(s.out.Data, s.out.Data, s.inside.Data)
	return s.out
}
