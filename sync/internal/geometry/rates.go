package geometry

import (
	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// rate is the pilot's turns a frame, and the natural logarithm of its prior.
type rate struct{ turns, prior float64 }

// rates are those at which one pass looks for the pilot.
type rates [dsp.RunLength]rate

// commonRates are those of the usual holds, conversions and speeds.
func commonRates() (r rates) {
	// In symbols a frame. A held symbol turns in steps, which have overtones
	// at 1±6j times the rate; the second line has the strongest of those.
	for i, symbols := range [len(r)]float64{
		1, 1. / 2, 1. / 4, 2, 1. / 3, 1. / 8, 5. / 4, 4. / 5, 6. / 5, 5. / 6, 25. / 24, 24. / 25, 2. / 5, 5. / 12, 3. / 5, 12. / 25, 3. / 2, 3. / 4, 11. / 10,
		5. / 2, 5. / 3, 7. / 3, 7. / 4, 11. / 4, 5. / 8, 7. / 8, 11. / 8, 7. / 5, 35. / 16, 25. / 16, 21. / 10, 35. / 24,
	} {
		r[i] = rate{symbols / video.PilotPeriod, -4.6} // 1%
	}
	// The default hold, the same above 40 frames a second, and the robust one: 40, 12 and 8%.
	r[0].prior, r[1].prior, r[2].prior = -0.9, -2.1, -2.5
	return r
}

// evenRates are spaced evenly above low, up to high. Three such sets share 10%.
func evenRates(low, high float64) (r rates) {
	for i := range r {
		r[i] = rate{low + (high-low)*float64(i+1)/float64(len(r)), -6.9}
	}
	return r
}
