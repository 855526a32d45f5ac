package align

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/cyclemark/cyclemark/internal/dsp"
)

// The terms of which a picture's detail is taken to be a sum. All are made from the
// original's detail, which has no subtitles.
const (
	toneTerm = iota
	curveTerm
	shiftXTerm
	scaleXTerm
	shiftYTerm
	scaleYTerm
	blurXTerm
	blurYTerm
	boxTerms
)

// noiseFloor is the power, in squared grey levels, below which differences count
// for little. It is about that of a mark in a flat area.
const noiseFloor = 0.25

// boxFitter fits a box by the method of Lucas and Kanade, with iteratively reweighted
// least squares: a point counts by the inverse of the residual's power around it, so
// whatever was laid over the picture drops out.
type boxFitter struct {
	resampler
	buffers                       [boxTerms + 5][]float32
	terms                         [boxTerms]dsp.Matrix
	detail, residual, power, a, b dsp.Matrix
}

// fit is a box, and how badly a frame of the original fits the picture there.
type fit struct {
	box
	misfit float64
}

// refine takes up to so many steps, until they are shorter than settled points.
func (f *boxFitter) refine(picture, original dsp.Matrix, b box, steps int, settled float64) fit {
	best := fit{b, 1}
	for range steps {
		next, misfit := f.step(picture, original, b, true)
		if misfit < best.misfit || b.distance(next, original) < settled && misfit < 1 {
			best = fit{b, misfit}
		}
		if b.distance(next, original) < settled {
			break
		}
		b = next
	}
	return best
}

// step compares the two under a box. If the box is free, the misfit is what is left
// after a small move, and next has made that move.
func (f *boxFitter) step(picture, original dsp.Matrix, b box, free bool) (next box, misfit float64) {
	const leastOverlap = 0.07
	o := f.resample(picture, b, original.Rows, original.Cols)
	if float64(len(o.picture.Data)) < leastOverlap*float64(len(original.Data)) {
		return b, 1
	}
	f.load(o, original, free)
	var weights [boxTerms]float64
	weights[toneTerm] = 1
	for range 2 {
		f.subtract(weights)
		weights = f.solve()
	}
	f.subtract(weights)
	if weights[toneTerm] <= 0 {
		return b, 1
	}
	// Far from the answer the fitted gain is too low, which would lengthen the step.
	gain := max(weights[toneTerm], 0.7)
	move := func(e extent, shift, scale float64, first, count, points int) extent {
		const longest = 1.5 // points
		shift, scale = min(max(shift/gain, -longest), longest), min(max(scale/gain, -longest), longest)
		back := func(point float64) float64 {
			return e.at((point - shift - scale*(2*(point-float64(first))/float64(count)-1)) / float64(points))
		}
		return extent{back(0), back(float64(points))}
	}
	return box{
		move(b.x, weights[shiftXTerm], weights[scaleXTerm], o.col, o.picture.Cols, original.Cols),
		move(b.y, weights[shiftYTerm], weights[scaleYTerm], o.row, o.picture.Rows, original.Rows),
	}, f.misfit()
}

// load sets the picture's detail and the terms.
func (f *boxFitter) load(o overlap, original dsp.Matrix, free bool) {
	rows, cols := o.picture.Rows, o.picture.Cols
	for i, m := range []*dsp.Matrix{&f.detail, &f.residual, &f.power, &f.a, &f.b} {
		*m = shaped(&f.buffers[boxTerms+i], rows, cols)
	}
	t := &f.terms
	for i := range t {
		t[i] = shaped(&f.buffers[i], rows, cols)
		clear(t[i].Data)
	}
	copy(f.detail.Data, o.picture.Data)
	copyMatrix(t[toneTerm], o.of(original))
	tone, curve := t[toneTerm].Data, t[curveTerm].Data
	var mean float32
	for _, v := range tone {
		mean += v / float32(len(tone))
	}
	dsp.Affine(curve, tone, 1.0/16, -mean/16)
	dsp.Mul(curve, curve, curve)
	for _, m := range []dsp.Matrix{f.detail, t[toneTerm], t[curveTerm]} {
		copy(f.a.Data, m.Data)
		dsp.Blur(f.a, f.b, 2)
		dsp.Mix(m.Data, m.Data, f.a.Data, 1, -1)
	}
	// Central differences of the fourth order; the second order makes steps overshoot.
	slope := func(dst, before2, before, after, after2 []float32) {
		dsp.Mix(dst, after, before, 8.0/12, -8.0/12)
		dsp.Mix3(dst, dst, after2, before2, 1, -1.0/12, 1.0/12)
	}
	across := f.a.Row(0)
	for c := range across {
		across[c] = float32(2*c+1)/float32(cols) - 1
	}
	in := t[toneTerm]
	for r := range rows {
		line, near := in.Row(r), func(step int) []float32 { return in.Row(min(max(r+step, 0), rows-1)) }
		dsp.Mix3(t[blurXTerm].Row(r)[1:cols-1], line, line[1:], line[2:], 1, -2, 1)
		dsp.Mix3(t[blurYTerm].Row(r), near(-1), line, near(1), 1, -2, 1)
		if free {
			slope(t[shiftXTerm].Row(r)[2:cols-2], line, line[1:], line[3:], line[4:])
			slope(t[shiftYTerm].Row(r), near(-2), near(-1), near(1), near(2))
			dsp.Mul(t[scaleXTerm].Row(r), t[shiftXTerm].Row(r), across)
			dsp.Affine(t[scaleYTerm].Row(r), t[shiftYTerm].Row(r), float32(2*r+1)/float32(rows)-1, 0)
		}
	}
}

// subtract sets the residual of a sum of the terms, and its local power.
func (f *boxFitter) subtract(weights [boxTerms]float64) {
	r := f.residual.Data
	copy(r, f.detail.Data)
	for i := 0; i < boxTerms; i += 2 {
		dsp.Mix3(r, r, f.terms[i].Data, f.terms[i+1].Data, 1, -float32(weights[i]), -float32(weights[i+1]))
	}
	f.localPower(f.power, f.residual)
}

func (f *boxFitter) localPower(dst, m dsp.Matrix) {
	dsp.Mul(dst.Data, m.Data, m.Data)
	dsp.Blur(dst, f.b, 2)
	dsp.Affine(dst.Data, dst.Data, 1, noiseFloor)
}

// solve returns the weighted least-squares sum of the terms.
func (f *boxFitter) solve() (weights [boxTerms]float64) {
	normal, right := mat.NewSymDense(boxTerms, nil), mat.NewVecDense(boxTerms, nil)
	for i, term := range f.terms {
		dsp.Div(f.a.Data, term.Data, f.power.Data)
		right.SetVec(i, float64(dsp.Dot(f.a.Data, f.detail.Data)))
		for j := range i + 1 {
			normal.SetSym(j, i, float64(dsp.Dot(f.a.Data, f.terms[j].Data)))
		}
		// Damping holds still whatever the footage does not pin down.
		normal.SetSym(i, i, 1.001*normal.At(i, i)+10)
	}
	var factors mat.Cholesky
	if factors.Factorize(normal) {
		_ = factors.SolveVecTo(mat.NewVecDense(boxTerms, weights[:]), right) // a poor condition is no harm
	}
	return weights
}

// misfit is the share of the picture's detail that the original leaves unexplained,
// in nats of a Gaussian whose variance changes from place to place:
//
//	1 − Σ ln(detail/residual) / Σ (ln(detail/floor) + prior)
func (f *boxFitter) misfit() float64 {
	const prior = 0.5 // nats a point, so that a lone edge in a blank area is no match
	f.localPower(f.a, f.detail)
	var explained, all float64
	for r := 0; r < f.a.Rows; r += 2 {
		detail, residual := f.a.Row(r), f.power.Row(r)
		// Products of a run of points save most of the logarithms.
		const run = 64
		for start := 0; start < len(detail); start += run {
			whole, left := 1.0, 1.0
			for c := start; c < min(start+run, len(detail)); c += 2 {
				whole, left = whole*float64(detail[c]/noiseFloor), left*float64(min(residual[c], detail[c])/noiseFloor)
				all += prior
			}
			explained, all = explained+math.Log(whole/left), all+math.Log(whole)
		}
	}
	return 1 - explained/all
}
