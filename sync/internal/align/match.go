package align

import (
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
)

// Match is a frame of the original that a still may show.
type Match struct {
	Index int     // among the frames that were added
	Time  float64 // seconds in the original
	// Misfit is the share of the picture's detail that the frame does not explain,
	// from 0 to 1. It compares frames, and titles, for one picture.
	Misfit float64
	// H maps the stored original to the stored picture.
	H Homography
	// Pair has the picture in its own grey levels. Where the mask is 0 because the
	// picture ends or is covered, it has the original in those levels instead.
	Pair Pair
}

// Matches returns up to count of the frames so far that look like the picture, the
// best first. It returns none if the picture is of something else.
func (s *Still) Matches(count int) []Match {
	const behind = 0.1 // of misfit; such a frame is not a look-alike
	exact := slices.Clone(s.kept)
	for i, c := range exact {
		if c.misfit() < s.kept[0].misfit()+behind {
			f := s.settle(c)
			exact[i].box, exact[i].misfits[stillLevels-1] = f.box, f.misfit
		}
	}
	slices.SortStableFunc(exact, byMisfit)
	var matches []Match
	for _, c := range exact[:min(count, len(exact))] {
		if c.misfit() < min(unrelated, exact[0].misfit()+behind) {
			h := storing(s.shown).After(c.box.homography()).After(showing(s.original))
			matches = append(matches, Match{c.index, c.time, c.misfit(), h, s.pair(c)})
		}
	}
	return matches
}

// settle fits a box as closely as it can be, and then moves its edges to the picture's
// own, or to whole pixels, if that fits as well. Such a box is exact, and it also tells
// the right frame from its neighbours in a pan.
func (s *Still) settle(c candidate) fit {
	const steps, settled = 6, 0.003
	const asWell = 0.004 // of misfit: what a free box gains by imitating clipped highlights
	picture := s.picture[0]
	free := s.fitter.refine(picture, c.frame, c.box, steps, settled).box
	options := func(e extent, pixels, points int) []extent {
		const near = 0.5 // points
		round := func(v, to float64) float64 { return math.Round(v*to) / to }
		whole := extent{round(e.from, 1), round(e.to, 1)}
		if math.Abs(whole.to-whole.from) == 1 && max(math.Abs(whole.from-e.from), math.Abs(whole.to-e.to))*float64(points) < near {
			return []extent{whole, {round(e.from, float64(pixels)), round(e.to, float64(pixels))}}
		}
		return []extent{{round(e.from, float64(pixels)), round(e.to, float64(pixels))}}
	}
	_, misfit := s.fitter.step(picture, c.frame, free, false)
	best, tried := fit{free, misfit + asWell}, []box{}
	for i, x := range options(free.x, picture.Cols, c.frame.Cols) {
		for j, y := range options(free.y, picture.Rows, c.frame.Rows) {
			if b := (box{x, y}); !slices.Contains(tried, b) {
				tried = append(tried, b)
				if _, misfit := s.fitter.step(picture, c.frame, b, false); misfit+asWell*float64(i+j)/4 < best.misfit {
					best = fit{b, misfit}
				}
			}
		}
	}
	return best
}

// pair lays the picture over a frame, as the original is stored.
func (s *Still) pair(c candidate) Pair {
	o := s.fitter.resample(s.picture[0], c.box, c.frame.Rows, c.frame.Cols)
	part := o.picture.Like()
	copyMatrix(part, o.of(c.frame))
	s.removeColour(o, c)
	gain, offset, shows := uncovered(o.picture, part)
	p := Pair{Leak: c.frame.Like(), Original: c.frame.Like(), Mask: c.frame.Like()}
	copy(p.Original.Data, c.frame.Data)
	dsp.Affine(p.Leak.Data, c.frame.Data, gain, offset)
	copyMatrix(o.of(p.Mask), shows)
	for r := range part.Rows {
		for col, shown := range shows.Row(r) {
			if shown > 0 {
				o.of(p.Leak).Row(r)[col] = o.picture.Row(r)[col]
			}
		}
	}
	return Pair{stored(p.Leak, s.original), stored(p.Original, s.original), stored(p.Mask, s.original)}
}

// uncovered fits picture ≈ gain·original + offset by least trimmed squares, and returns
// a mask that is 0 in and beside the places that differ far more than the rest do.
func uncovered(picture, original dsp.Matrix) (gain, offset float32, mask dsp.Matrix) {
	// A mark and an encoder together stay below least grey levels.
	const rounds, least, deviations = 5, 14, 7
	gain, mask = 1, picture.Like()
	sizes := make([]float64, len(picture.Data))
	var typical float64
	for round := 0; ; round++ {
		for i, v := range picture.Data {
			mask.Data[i] = float32(math.Abs(float64(v - gain*original.Data[i] - offset)))
			sizes[i] = float64(mask.Data[i])
		}
		if typical = dsp.Median(sizes); round == rounds {
			break
		}
		var n, x, y, xx, xy float64
		for i, size := range mask.Data {
			if a, b := float64(original.Data[i]), float64(picture.Data[i]); float64(size) <= 3*typical+least/2 {
				n, x, y, xx, xy = n+1, x+a, y+b, xx+a*a, xy+a*b
			}
		}
		slope := (n*xy - x*y + n) / (n*xx - x*x + n)
		gain, offset = float32(slope), float32((y-slope*x)/n)
	}
	for i, size := range mask.Data {
		if mask.Data[i] = 0; float64(size) < max(least, deviations*typical) {
			mask.Data[i] = 1
		}
	}
	scratch := mask.Like()
	dsp.Erode(mask, scratch)
	return gain, offset, mask
}
