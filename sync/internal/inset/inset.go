// Package inset finds the rectangles of a video in which another may be playing: a
// player's window, a picture in a picture, a post in a feed. It looks at the footage
// alone, and knows nothing of keys.
//
// Such a rectangle has straight edges that stay where they are, and something moves
// inside it.
package inset

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/media"
)

// Rectangle has its edges in pixels from a picture's top left corner.
type Rectangle struct{ Left, Top, Right, Bottom float64 }

// Pixels returns the nearest rectangle of whole pixels.
func (r Rectangle) Pixels() image.Rectangle {
	return image.Rect(int(math.Round(r.Left)), int(math.Round(r.Top)), int(math.Round(r.Right)), int(math.Round(r.Bottom)))
}

// Crop returns those pixels of an 8-bit plane, not a copy.
func (r Rectangle) Crop(p media.Plane) media.Plane {
	pixels := r.Pixels()
	p.Pix, p.Width, p.Height = p.Pix[pixels.Min.Y*p.Stride+pixels.Min.X:], pixels.Dx(), pixels.Dy()
	return p
}

// Near reports whether two rectangles are the same but for noise.
func (r Rectangle) Near(o Rectangle) bool {
	return max(math.Abs(r.Left-o.Left), math.Abs(r.Top-o.Top), math.Abs(r.Right-o.Right), math.Abs(r.Bottom-o.Bottom)) < 1.5
}

func (r Rectangle) area() float64 { return max(0, r.Right-r.Left) * max(0, r.Bottom-r.Top) }

// overlap is the intersection over the union.
func (r Rectangle) overlap(o Rectangle) float64 {
	both := Rectangle{max(r.Left, o.Left), max(r.Top, o.Top), min(r.Right, o.Right), min(r.Bottom, o.Bottom)}.area()
	return both / (r.area() + o.area() - both)
}

// The shapes that are considered.
const (
	// shortestSide is a share of the picture's short side: that of an upright film
	// which has a third of the height.
	shortestSide = 0.17
	// The area is a share of the picture's. A larger window is read as the whole picture.
	smallestArea, largestArea = 0.03, 0.8
	longestAspect             = 3
)

// candidate is a rectangle, and how much it looks like a window.
type candidate struct {
	Rectangle
	score float64
}

// Find returns up to count rectangles in two or more 8-bit frames, the likeliest first.
func Find(frames []media.Plane, count int) (found []Rectangle) {
	const smallest = 64 // pixels
	if min(frames[0].Width, frames[0].Height) < smallest {
		return nil
	}
	s := gather(frames)
	all := s.framed()
	if c, ok := s.island(); ok {
		all = append(all, c)
	}
	slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	for _, c := range all {
		const alike = 0.8
		if len(found) < count && !slices.ContainsFunc(found, func(r Rectangle) bool { return r.overlap(c.Rectangle) > alike }) {
			found = append(found, c.Rectangle)
		}
	}
	return found
}

func (s *statistics) possible(r Rectangle) bool {
	width, height, area := r.Right-r.Left, r.Bottom-r.Top, r.area()/float64(s.width*s.height)
	return min(width, height) >= shortestSide*float64(min(s.width, s.height)) &&
		max(width/height, height/width) <= longestAspect && area >= smallestArea && area <= largestArea
}

// framed returns the rectangles whose sides are all straight edges, or the picture's own.
func (s *statistics) framed() (all []candidate) {
	// Means of the evidence for an edge. Footage by itself seldom reaches the least.
	const leastSide, leastMean, ownSide = 0.2, 0.45, 0.4
	const leastMoving = 0.01 // of the inside
	for i, left := range s.uprights {
		for _, right := range s.uprights[i+1:] {
			for j, top := range s.levels {
				for _, bottom := range s.levels[j+1:] {
					r := Rectangle{left.at, top.at, right.at, bottom.at}
					if !s.possible(r) {
						continue
					}
					p := r.Pixels()
					weakest, sum, edges, count := math.Inf(1), 0.0, 0.0, 0.0
					for k, side := range [...]line{left, right, top, bottom} {
						if side.sums == nil {
							sum += ownSide
							continue
						}
						from, to := p.Min.Y, p.Max.Y
						if k >= 2 {
							from, to = p.Min.X, p.Max.X
						}
						mean := side.mean(from, to)
						weakest, sum, edges, count = min(weakest, mean), sum+mean, edges+mean, count+1
					}
					if weakest < leastSide || edges < leastMean*count {
						continue
					}
					if inside, share := s.moving(p); inside >= leastMoving {
						all = append(all, candidate{r, sum/4 + weakest/2 + fMeasure(inside, share) + usualShape(r)})
					}
				}
			}
		}
	}
	return all
}

// usualShape is a small bonus for the shape of a film: 16:9, 4:3, scope or upright.
func usualShape(r Rectangle) float64 {
	const bonus, within = 0.2, 0.025
	for _, aspect := range []float64{16.0 / 9, 4.0 / 3, 2.37, 9.0 / 16} {
		if math.Abs((r.Right-r.Left)/(r.Bottom-r.Top)/aspect-1) < within {
			return bonus
		}
	}
	return 0
}

// fMeasure is the harmonic mean of a precision and a recall.
func fMeasure(precision, recall float64) float64 {
	return 2 * precision * recall / (precision + recall)
}
