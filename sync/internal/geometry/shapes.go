package geometry

import (
	"iter"
	"math"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
)

// The range of the search. A scale is cells a grid point: below 1 the picture
// was cropped, above 1 it has a border.
const (
	minScale, maxScale = 0.33, 2.5
	maxAngle           = 15.5 * math.Pi / 180
	maxStretch         = 2.05
	// With a rotation as well, the range is narrower, to bound the work.
	maxCompoundScale, maxCompoundStretch = 1.4, 1.42
	// shapeStep moves the outer waves by about the width of their peaks.
	shapeStep = 0.018
)

// The natural logarithm of one shape's prior: a guess at how common its kind of edit is,
// over the number of shapes of that kind. Priors only rank; the bound counts every shape.
const (
	wholePrior, scaledPrior           = -1.6, -6    // 20%, and 30% over 120
	squeezedPrior, stretchedPrior     = -7.4, -11.4 // 10% over 160 that keep one side, and over 9,000
	rotatedPrior, rotatedAndZoomPrior = -6.4, -10.4 // 5% over 30, and 15% over 5,000
	compoundPrior                     = -13         // 10% over 45,000
)

// family yields views with no translation, turned by less than an eighth, and their priors.
type family = iter.Seq2[video.View, float64]

func rotation(angle float64) video.View {
	sin, cos := math.Sincos(angle)
	return video.View{XX: cos, XY: -sin, YX: sin, YY: cos}
}

// rotations returns those other than none, in steps that suit the scale.
func rotations(scale float64) []video.View {
	steps := math.Ceil(maxAngle * scale / shapeStep)
	all := make([]video.View, 0, 2*int(steps))
	for i := 1.0; i <= steps; i++ {
		all = append(all, rotation(maxAngle*i/steps), rotation(-maxAngle*i/steps))
	}
	return all
}

// scales returns those from about minScale up to most. One of them is exactly 1.
func scales(most, step float64) (all []float64) {
	for i := math.Round((minScale - 1) / step); 1+i*step <= most; i++ {
		all = append(all, 1+i*step)
	}
	return all
}

// simpleShapes are scaled each way on its own, or scaled evenly and rotated.
func simpleShapes(yield func(video.View, float64) bool) {
	all := scales(maxScale, shapeStep)
	for _, x := range all {
		for _, y := range all {
			if max(x/y, y/x) <= maxStretch && !yield(video.View{XX: x, YY: y}, uprightPrior(x, y)) {
				return
			}
		}
		prior := rotatedAndZoomPrior
		if x == 1 {
			prior = rotatedPrior
		}
		for _, turn := range rotations(x) {
			if !yield(turn.After(video.View{XX: x, YY: x}), prior) {
				return
			}
		}
	}
}

func uprightPrior(x, y float64) float64 {
	switch {
	case x == 1 && y == 1:
		return wholePrior
	case x == y:
		return scaledPrior
	case x == 1 || y == 1:
		return squeezedPrior
	}
	return stretchedPrior
}

// compoundShapes are rotated and scaled unevenly, in either order.
func compoundShapes(yield func(video.View, float64) bool) {
	const step = 1.3 * shapeStep
	all := scales(maxCompoundScale, step)
	for _, x := range all {
		turns := rotations(x * shapeStep / step)
		for _, y := range all {
			if x == y || max(x/y, y/x) > maxCompoundStretch {
				continue
			}
			scale := video.View{XX: x, YY: y}
			for _, turn := range turns {
				if !yield(turn.After(scale), compoundPrior) || !yield(scale.After(turn), compoundPrior) {
					return
				}
			}
		}
	}
}

// orientations are the quarter turns, plain and mirrored.
func orientations() []video.View {
	var all []video.View
	for _, x := range []float64{1, -1} {
		for _, y := range []float64{1, -1} {
			all = append(all, video.View{XX: x, YY: y}, video.View{XY: x, YX: y})
		}
	}
	return all
}

// orientationPrior gives 55% to the upright picture, 20% to its mirror image and 4% to each other.
func orientationPrior(v video.View) float64 {
	switch {
	case v.YY <= math.Abs(v.YX):
		return -3.2
	case v.XX < 0:
		return -1.6
	}
	return -0.6
}
