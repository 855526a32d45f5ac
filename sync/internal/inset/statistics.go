package inset

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/media"
)

// statistics is what stays and what moves in a run of frames.
type statistics struct {
	width, height    int
	uprights, levels []line     // in order, with the picture's own edges at the ends
	motion           dsp.Matrix // a summed-area table of how surely each pixel moves, from 0 to 1
}

// line is a row or a column along which there is a straight edge.
type line struct {
	at float64 // pixels
	// sums runs along it over the evidence for an edge. It is nil for an edge of the picture.
	sums     []float32
	strength float32 // of its best stretch
}

func (l line) mean(from, to int) float64 { return float64(l.sums[to]-l.sums[from]) / float64(to-from) }

func gather(frames []media.Plane) *statistics {
	// Steps are capped, in grey levels, so that one frame cannot outvote the rest.
	const samples, steepest, fastest = 24, 60, 4
	width, height, count := frames[0].Width, frames[0].Height, min(samples, len(frames)-1)
	across, down, change := dsp.NewMatrix(height, width), dsp.NewMatrix(height, width), dsp.NewMatrix(height, width)
	row := func(p media.Plane, y int) dsp.Samples { return dsp.Samples{Bytes: p.Pix[y*p.Stride:]} }
	for i := range count {
		before, now := frames[i*(len(frames)-1)/count], frames[(i+1)*(len(frames)-1)/count]
		for y := range height {
			dsp.AccumulateSteps(across.Row(y)[1:], row(now, y), row(now, y).From(1), 1/float32(count), steepest)
			dsp.AccumulateSteps(down.Row(y), row(now, y), row(now, max(y-1, 0)), 1/float32(count), steepest)
			dsp.AccumulateSteps(change.Row(y), row(now, y), row(before, y), 1/float32(count), fastest)
		}
	}
	s := &statistics{width: width, height: height, uprights: lines(across.Transposed()), levels: lines(down)}
	// An encoder changes a still picture by less than the first, and a mark by about the second.
	const still, moving = 0.12, 0.5
	dsp.Blur(change, across, 2)
	dsp.Clamp(change.Data, change.Data, 1/(moving-still), -still/(moving-still), 0, 1)
	s.motion = dsp.NewMatrix(height+1, width+1)
	for y := range height {
		above, out, sum := s.motion.Row(y), s.motion.Row(y+1), float32(0)
		for x, v := range change.Row(y) {
			sum += v
			out[x+1] = above[x+1] + sum
		}
	}
	return s
}

// lines returns the strongest straight edges between rows. Row y of steps has the mean
// step from row y−1 of the picture to row y.
func lines(steps dsp.Matrix) []line {
	const most, margin = 14, 4 // lines, and rows
	var all []line
	strengths := make([]float32, steps.Rows)
	peak, beside := make([]float32, steps.Cols), make([]float32, steps.Cols)
	for y := margin; y <= steps.Rows-margin; y++ {
		// The evidence is (peak − beside)/(peak + beside + faint), which is near 0 in any
		// texture. Shrinking has spread the step over up to three rows.
		const faint, toll = 1.5, 0.2
		dsp.Mix3(peak, steps.Row(y-1), steps.Row(y), steps.Row(y+1), 0.25, 0.5, 0.25)
		dsp.Mix(beside, steps.Row(y-3), steps.Row(y+3), 0.5, 0.5)
		l, run := line{at: float64(y), sums: make([]float32, steps.Cols+1)}, float32(0)
		for x, p := range peak {
			evidence := 1.5 * (p - beside[x]) / (p + beside[x] + faint)
			l.sums[x+1] = l.sums[x] + evidence
			// Kadane's algorithm finds the best stretch.
			if run += evidence - toll; run < 0 {
				run = 0
			} else if run > l.strength {
				l.strength = run
			}
		}
		all, strengths[y] = append(all, l), l.strength
	}
	all = slices.DeleteFunc(all, func(l line) bool {
		y := int(l.at)
		return l.strength <= max(strengths[y-1], strengths[y-2]) || l.strength < max(strengths[y+1], strengths[y+2])
	})
	slices.SortStableFunc(all, func(a, b line) int { return cmp.Compare(b.strength, a.strength) })
	all = all[:min(len(all), most)]
	for i := range all {
		all[i].at = centroid(steps, all[i])
	}
	all = append(all, line{at: 0}, line{at: float64(steps.Rows)})
	slices.SortFunc(all, func(a, b line) int { return cmp.Compare(a.at, b.at) })
	return all
}

// centroid returns a line's place to a fraction of a pixel, from where it is clearest.
func centroid(steps dsp.Matrix, l line) float64 {
	y := int(l.at)
	var profile [5]float64
	for x := range steps.Cols {
		weight := math.Pow(max(0, float64(l.sums[x+1]-l.sums[x])), 4)
		for k := range profile {
			profile[k] += weight * float64(steps.Row(y + k - 2)[x])
		}
	}
	floor := max(profile[0], profile[4])
	var moment, mass float64
	for k, v := range profile {
		moment, mass = moment+float64(k-2)*max(0, v-floor), mass+max(0, v-floor)
	}
	return l.at + moment/(mass+1e-9)
}

func (s *statistics) motionIn(r image.Rectangle) float64 {
	top, bottom := s.motion.Row(r.Min.Y), s.motion.Row(r.Max.Y)
	return float64(bottom[r.Max.X] - bottom[r.Min.X] - top[r.Max.X] + top[r.Min.X])
}

// moving returns the share of a rectangle that moves, and its share of all that does.
func (s *statistics) moving(r image.Rectangle) (inside, share float64) {
	sum := s.motionIn(r)
	return sum / float64(r.Dx()*r.Dy()), sum / (s.motionIn(image.Rect(0, 0, s.width, s.height)) + 1)
}

// island returns the rectangle that holds nearly all the motion, if that is a small one.
// It finds a dark film on a dark screen, which has no edges.
func (s *statistics) island() (candidate, bool) {
	const trimmed, margin = 0.002, 2 // a share of the motion on each side, and pixels
	whole := image.Rect(0, 0, s.width, s.height)
	r, spare := whole, trimmed*s.motionIn(whole)
	for r.Dx() > 1 && s.motionIn(image.Rect(0, 0, r.Min.X+1, s.height)) <= spare {
		r.Min.X++
	}
	for r.Dx() > 1 && s.motionIn(image.Rect(r.Max.X-1, 0, s.width, s.height)) <= spare {
		r.Max.X--
	}
	for r.Dy() > 1 && s.motionIn(image.Rect(0, 0, s.width, r.Min.Y+1)) <= spare {
		r.Min.Y++
	}
	for r.Dy() > 1 && s.motionIn(image.Rect(0, r.Max.Y-1, s.width, s.height)) <= spare {
		r.Max.Y--
	}
	r = r.Inset(-margin).Intersect(whole)
	c := candidate{Rectangle: Rectangle{float64(r.Min.X), float64(r.Min.Y), float64(r.Max.X), float64(r.Max.Y)}}
	// It ranks below a rectangle with good edges around the same motion.
	const small, noEdges = 0.4, 0.3
	if !s.possible(c.Rectangle) || c.area() > small*float64(s.width*s.height) {
		return c, false
	}
	c.score = noEdges + fMeasure(s.moving(r))
	return c, true
}
