package audio

import (
	"math"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// A change of tempo by overlap-add (WSOLA) keeps pieces of 20 to 80 ms at their own
// speed, and moves each to where it splices well. A superframe is then read as
// segments of a few frames, each at an offset of its own.

// gatherSegment fills dst with the cells of frames that lie step rows apart, scaled
// so that its correlation with a pattern is standard normal. An erasure gives zeros.
func gatherSegment(dst []float32, cells dsp.Matrix, row, step int) {
	for frame := range len(dst) / carrier.Bands {
		copy(dst[frame*carrier.Bands:], cells.Row(row+frame*step))
	}
	var scale float32
	if power := dsp.Dot(dst, dst); power > carrier.Faintest*carrier.Faintest/4 {
		scale = 1 / float32(math.Sqrt(float64(power)))
	}
	dsp.Affine(dst, dst, scale, 0)
}

// segmentLikelihood turns a segment's correlation c with a pattern into a likelihood
// ratio. That would be exp(μc − μ²/2); (1 + μc/8)⁸ over its mean takes three
// multiplications, and has the lighter tail that a spliced mark calls for.
type segmentLikelihood struct{ slope, offset float32 }

func newSegmentLikelihood(amplitude float64) segmentLikelihood {
	const step = 1.0 / 16
	var mean float64
	for c := -8.0; c < 8; c += step {
		mean += step * math.Exp(-c*c/2) / math.Sqrt(2*math.Pi) * math.Pow(max(leastRoot, 1+amplitude*c/8), 8)
	}
	scale := math.Pow(mean, -1.0/8)
	return segmentLikelihood{float32(scale * amplitude / 8), float32(scale)}
}

// leastRoot is the eighth root of the least ratio, so that a segment that was cut
// out does not veto its pattern.
const leastRoot = 0.7

// ratios sets dst to the likelihood ratios of patterns that were sent with a sign.
func (l segmentLikelihood) ratios(dst, correlations []float32, sign float32) {
	dsp.Clamp(dst, correlations, sign*l.slope, l.offset, leastRoot*l.offset, 3)
	for range 3 {
		dsp.Mul(dst, dst, dst)
	}
}
