package video

import (
	"github.com/cyclemark/cyclemark/internal/format"
)

// The still layer lies on the frequencies from stillLow up to stillHigh. The eye is
// least keen on a pattern that stands still where it is coarse, and encoders keep
// coarse patterns best.
const stillLow, stillHigh = 12, 40

// pairs lists the DCT basis functions between two radii, by rising v and then u.
func pairs(low, high int) (list []coefficient) {
	for v := 1; v < high; v++ {
		for u := 1; u < high; u++ {
			if r2 := u*u + v*v; r2 >= low*low && r2 < high*high {
				list = append(list, coefficient{u: u, v: v})
			}
		}
	}
	return list
}

// FramesPerStill is how many frames show each pattern of the still layer: a
// half-second, rounded so that no standard rate lies near a step.
func FramesPerStill(frameRate float64) int { return max(1, int(frameRate/2+0.25)) }

// Still fills dst from the residual that was correlated last.
func (c *Correlator) Still(dst *format.StillSpectrum) {
	for i, k := range c.signals.still {
		dst[i] = c.spectrum.Data[c.basis.index(k)]
	}
}
