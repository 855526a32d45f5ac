package align

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// freedoms is the number of a homography's parameters.
const freedoms = 8

// fitter improves homographies by Gauss–Newton steps on the correlation of the
// two pictures' detail.
type fitter struct {
	levels [levelCount]*warpLevel
	slopes [levelCount][freedoms]dsp.Matrix // of the warped leak, by parameter
}

func newFitter(original video.Grid) *fitter {
	f := &fitter{}
	for level := range f.levels {
		g := levelGrid(original, level)
		f.levels[level] = newWarpLevel(g)
		for i := 0; i < freedoms && level != fineLevel; i++ {
			f.slopes[level][i] = g.NewMatrix()
		}
	}
	return f
}

// describe fills in the details of a frame, from the given level on.
func (f *fitter) describe(d *details, original *pyramid, from int) {
	for level := from; level < levelCount; level++ {
		if d[level].Data == nil {
			d[level] = original.levels[level].Like()
		}
		copy(d[level].Data, original.levels[level].Data)
		f.levels[level].keepDetail(d[level])
	}
}

// look returns the warpLevel of a level, with the leak's detail on it.
func (f *fitter) look(level int, leak *pyramid, h Homography) *warpLevel {
	c := f.levels[level]
	c.warp(leak, h)
	c.keepDetail(c.picture)
	return c
}

// correlation is the correlation of a leak's detail with the original's, where the
// mask is 1. scratch has their shape.
func correlation(leak, mask, original, scratch dsp.Matrix) float64 {
	// Blank pictures are like nothing, and nor are slivers.
	const blank = 2e-3
	floor := blank * float32(len(mask.Data))
	dsp.Mul(scratch.Data, leak.Data, mask.Data)
	both, own := dsp.Dot(scratch.Data, original.Data), dsp.Dot(scratch.Data, leak.Data)
	dsp.Mul(scratch.Data, original.Data, mask.Data)
	return float64(both) / math.Sqrt(float64((own+floor)*(dsp.Dot(scratch.Data, original.Data)+floor)))
}

// correlation compares the leak under h with a frame of the original.
func (f *fitter) correlation(level int, leak *pyramid, h Homography, original dsp.Matrix) float64 {
	c := f.look(level, leak, h)
	return correlation(c.picture, c.mask, original, c.scratch)
}

// refine improves a rough homography, and returns its correlation at matchLevel.
func (f *fitter) refine(leak *pyramid, h Homography, original *details, from int) (Homography, float64) {
	const steps = 8
	least := [levelCount]float64{roughLevel: 0.4, thumbLevel: 0.5}
	for level := from; level >= matchLevel; level-- {
		for range steps {
			before := h
			h = f.compare(level, leak, h, original[level]).step(0)
			if h.distance(before)*float64(original[level].Rows) < 0.1 {
				break
			}
		}
		if level > matchLevel && f.correlation(level, leak, h, original[level]) < least[level] {
			return h, 0
		}
	}
	return h, f.correlation(matchLevel, leak, h, original[matchLevel])
}

// comparison holds a frame of the leak against consecutive ones of the original.
// Index 0 is the leak, and the original's frames follow.
type comparison struct {
	h Homography
	// products holds the pictures' inner products, less what a small change of h
	// could explain. Footage that pans would otherwise pass for a later moment.
	products *mat.Dense
	moves    *mat.Dense // the change of h that imitates each picture
}

func (f *fitter) compare(level int, leak *pyramid, h Homography, originals ...dsp.Matrix) comparison {
	c := f.look(level, leak, h)
	f.differentiate(level)
	pictures := append(append(f.slopes[level][:], c.picture), originals...)
	n := len(pictures)
	all := mat.NewDense(n, n, nil)
	for i, a := range pictures {
		dsp.Mul(c.scratch.Data, a.Data, c.mask.Data)
		for j, b := range pictures[:i+1] {
			product := float64(dsp.Dot(c.scratch.Data, b.Data))
			all.Set(i, j, product)
			all.Set(j, i, product)
		}
	}
	// Damping holds still whatever the footage does not pin down.
	points := float64(len(c.mask.Data))
	for i := range freedoms {
		all.Set(i, i, all.At(i, i)+2e-5*points*points+0.3*points)
	}
	out := comparison{h: h, products: &mat.Dense{}, moves: &mat.Dense{}}
	cross := all.Slice(0, freedoms, freedoms, n)
	_ = out.moves.Solve(all.Slice(0, freedoms, 0, freedoms), cross) // damped, so never singular
	out.products.Mul(cross.T(), out.moves)
	out.products.Sub(all.Slice(freedoms, n, freedoms, n), out.products)
	return out
}

// differentiate sets the slopes from the picture on the warpLevel.
func (f *fitter) differentiate(level int) {
	c, s := f.levels[level], &f.slopes[level]
	in, cols := c.picture.Data, c.picture.Cols
	dx, dy, outward := s[2].Data, s[5].Data, c.scratch.Data
	// The outermost points come out wrong, but the mask hides them.
	across, down := float32(cols)/4, float32(c.picture.Rows)/4
	dsp.Mix(dx[1:len(in)-1], in[2:], in, across, -across)
	dsp.Mix(dy[cols:len(in)-cols], in[2*cols:], in, down, -down)
	dsp.Mul(s[0].Data, dx, c.u.Data)
	dsp.Mul(s[1].Data, dx, c.v.Data)
	dsp.Mul(s[3].Data, dy, c.u.Data)
	dsp.Mul(s[4].Data, dy, c.v.Data)
	dsp.Mix(outward, s[0].Data, s[4].Data, -1, -1)
	dsp.Mul(s[6].Data, outward, c.u.Data)
	dsp.Mul(s[7].Data, outward, c.v.Data)
}

// blend returns the inner products of the original at a position between its
// frames: with the leak, and with itself.
func (c comparison) blend(position float64) (both, own float64) {
	a, b, late := c.neighbours(position)
	p, early := c.products, 1-late
	return early*p.At(0, a) + late*p.At(0, b), early*early*p.At(a, a) + 2*early*late*p.At(a, b) + late*late*p.At(b, b)
}

func (c comparison) neighbours(position float64) (before, after int, share float64) {
	whole, share := math.Modf(position)
	count, _ := c.products.Dims()
	return 1 + int(whole), min(2+int(whole), count-1), share
}

// correlation is the correlation that a position would reach after a step.
func (c comparison) correlation(position float64) float64 {
	both, own := c.blend(position)
	return both / math.Sqrt((own+1)*(c.products.At(0, 0)+1))
}

// step returns the homography that better fits the original at a position.
func (c comparison) step(position float64) Homography {
	both, own := c.blend(position)
	leak := c.products.At(0, 0)
	if !(both > 0 && own > 0) {
		return c.h
	}
	const boldest = 1.5
	gain := min(leak/both, boldest*math.Sqrt(leak/own))
	a, b, late := c.neighbours(position)
	change := Identity()
	for i := range freedoms {
		change[i] += gain*((1-late)*c.moves.At(i, a)+late*c.moves.At(i, b)) - c.moves.At(i, 0)
	}
	if h := c.h.After(change); h.plausible() {
		return h
	}
	return c.h
}
