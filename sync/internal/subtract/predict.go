package subtract

import (
	"gonum.org/v1/gonum/mat"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/sync/internal/align"
)

// The leak is predicted by a sum of terms made from the original: a cubic curve
// for brightness and gamma, and two degrees of blur.
const (
	linearTerm = iota
	squareTerm
	cubeTerm
	blurTerm
	widerBlurTerm
	termCount
)

// predict sets leak to the mark's band of the leak, and prediction to the
// least-squares estimate of it that can be made from the original.
func (s *subtractor) predict(p align.Pair) {
	const midGrey = 128
	t, grey := &s.terms, s.a.Data
	dsp.Affine(t[linearTerm].Data, p.Original.Data, 1, -midGrey)
	dsp.Affine(grey, t[linearTerm].Data, 1.0/midGrey, 0)
	dsp.Mul(t[squareTerm].Data, t[linearTerm].Data, grey)
	dsp.Mul(t[cubeTerm].Data, t[squareTerm].Data, grey)
	for _, term := range t[:blurTerm] {
		s.highPass(term, p.Mask)
	}
	for i, from := range []int{linearTerm, blurTerm} {
		copy(t[blurTerm+i].Data, t[from].Data)
		dsp.Smooth(t[blurTerm+i], s.scratch, 1)
	}
	copy(s.leak.Data, p.Leak.Data)
	s.highPass(s.leak, p.Mask)

	clear(s.prediction.Data)
	for i, weight := range s.fit() {
		dsp.Mix(s.prediction.Data, s.prediction.Data, t[i].Data, 1, float32(weight))
	}
}

// highPass drops what lies below the mark's band, from the masked part of m.
func (s *subtractor) highPass(m, mask dsp.Matrix) {
	const octaves = 3
	dsp.Mul(s.b.Data, m.Data, mask.Data)
	dsp.Affine(s.c.Data, mask.Data, 1, 1e-6)
	dsp.Blur(s.b, s.scratch, octaves)
	dsp.Blur(s.c, s.scratch, octaves)
	dsp.Div(s.b.Data, s.b.Data, s.c.Data)
	dsp.Mix(m.Data, m.Data, s.b.Data, 1, -1)
	dsp.Mul(m.Data, m.Data, mask.Data)
}

// fit returns the terms' weights, by least squares.
func (s *subtractor) fit() []float64 {
	products, targets := mat.NewDense(termCount, termCount, nil), mat.NewVecDense(termCount, nil)
	for i, term := range s.terms {
		for j, other := range s.terms {
			products.Set(i, j, float64(dsp.Dot(term.Data, other.Data)))
		}
		products.Set(i, i, products.At(i, i)*(1+1e-5)+1)
		targets.SetVec(i, float64(dsp.Dot(term.Data, s.leak.Data)))
	}
	weights := make([]float64, termCount)
	_ = mat.NewVecDense(termCount, weights).SolveVec(products, targets) // damped, so never singular
	return weights
}
