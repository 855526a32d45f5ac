package runner

import (
	"math"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
)

// tolerance is how far above its target, in dB, a calibrated copy may lie.
const tolerance = 0.1

// calibrate returns a strength at which quality, in dB, is at the target or just
// above it, and that quality. Failing that it returns the nearest above the
// target, or else the best below.
func calibrate(target float64, quality func(strength float64) (float64, error)) (strength, reached float64, err error) {
	const maxTries = 8
	// Rounding to whole levels and the masks bend the line away from −20 dB a decade.
	const ideal, flattest, steepest = -20, -4, -80
	nearer := func(a, b float64) bool { return a >= target && (b < target || a < b) || b < target && a > b }

	try, slope := 1.0, float64(ideal)
	var lastTry, last float64
	for i := range maxTries {
		got, err := quality(try)
		if err != nil {
			return 0, 0, err
		}
		if i == 0 || nearer(got, reached) {
			strength, reached = try, got
		}
		if i > 0 {
			slope = min(max((got-last)/math.Log10(try/lastTry), steepest), flattest)
		}
		lastTry, last = try, got
		try = round(min(max(try*math.Pow(10, (target+tolerance/2-got)/slope), experiment.MinStrength), experiment.MaxStrength))
		if got >= target && got <= target+tolerance || try == lastTry {
			break
		}
	}
	return strength, reached, nil
}
