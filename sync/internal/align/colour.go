package align

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/cyclemark/cyclemark/internal/dsp"
)

// removeColour takes out of a picture's luma what its colour has put there. A picture
// file's luma is BT.601's, most masters' is BT.709's, and a screen's profile mixes the
// primaries again. Each adds some a·Cb + b·Cr, whose edges are noise in the mark's band.
// a and b are fitted to the picture's detail beside the original's, by iteratively
// reweighted least squares, as a box is.
func (s *Still) removeColour(o overlap, c candidate) {
	const rounds, most = 3, 0.5
	var colours, terms []dsp.Matrix
	scratch := o.picture.Like()
	detail := func(m dsp.Matrix) dsp.Matrix {
		fine, coarse := m.Like(), m.Like()
		copyMatrix(fine, m)
		copyMatrix(coarse, m)
		dsp.Smooth(fine, scratch, 1)
		dsp.Blur(coarse, scratch, 3)
		dsp.Mix(fine.Data, fine.Data, coarse.Data, 1, -1)
		return fine
	}
	for _, plane := range s.chroma {
		whole := c.frame.Like()
		dsp.Affine(whole.Data, whole.Data, 0, neutral)
		// At another size, the overlap may differ by a point.
		if part := new(resampler).resample(plane, c.box, c.frame.Rows, c.frame.Cols); part.picture.Rows > 0 {
			copyMatrix(part.of(whole), part.picture)
		}
		colour := o.picture.Like()
		copyMatrix(colour, o.of(whole))
		colours, terms = append(colours, colour), append(terms, detail(colour))
	}
	if len(colours) == 0 {
		return
	}
	tone, curve := o.picture.Like(), o.picture.Like()
	copyMatrix(tone, o.of(c.frame))
	dsp.Affine(curve.Data, tone.Data, 1.0/16, -neutral/16)
	dsp.Mul(curve.Data, curve.Data, curve.Data)
	terms = append(terms, detail(tone), detail(curve))

	target, power, weighted := detail(o.picture), o.picture.Like(), o.picture.Like()
	gains := mat.NewVecDense(len(terms), nil)
	gains.SetVec(len(colours), 1)
	for range rounds {
		copy(power.Data, target.Data)
		for i, term := range terms {
			dsp.Mix(power.Data, power.Data, term.Data, 1, -float32(gains.AtVec(i)))
		}
		dsp.Mul(power.Data, power.Data, power.Data)
		dsp.Blur(power, scratch, 2)
		dsp.Affine(power.Data, power.Data, 1, noiseFloor)
		normal, right := mat.NewDense(len(terms), len(terms), nil), mat.NewVecDense(len(terms), nil)
		for i, term := range terms {
			dsp.Div(weighted.Data, term.Data, power.Data)
			right.SetVec(i, float64(dsp.Dot(weighted.Data, target.Data)))
			for j, other := range terms {
				normal.Set(i, j, float64(dsp.Dot(weighted.Data, other.Data)))
			}
			normal.Set(i, i, 1.0001*normal.At(i, i)+100)
		}
		_ = gains.SolveVec(normal, right) // damped, so never singular
	}
	for i, colour := range colours {
		if gain := float32(gains.AtVec(i)); math.Abs(float64(gain)) < most {
			dsp.Affine(colour.Data, colour.Data, 1, -neutral)
			dsp.Mix(o.picture.Data, o.picture.Data, colour.Data, 1, -gain)
		}
	}
}

// neutral is about the level of grey in a shrunk plane of chroma.
const neutral = 128
