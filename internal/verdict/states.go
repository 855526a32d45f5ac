package verdict

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/format"
)

// amplitudes returns those that a row's symbol may have, in noise standard
// deviations. They lie closest where a row's information rises fastest.
func amplitudes() mixture { return mixture{0, 1, 1.5, 2, 2.5, 3.2, 4.2, 6} }

// stateMixtures returns each state's chances of the amplitudes. The parameters
// trade steady marks against uneven ones, and were compared by BenchmarkThreshold.
func stateMixtures() (states [stateCount]mixture) {
	// A mark too faint to tell from noise, row by row.
	states[noiseState] = steady(1, 0.08, 0.35)
	for centre := 2; centre < amplitudeCount; centre++ {
		states[centre-1] = steady(centre, 0.2, 0.02)
	}
	// A video codec keeps much of one frame's mark and little of the next. At
	// worst it keeps only that of key frames.
	strong, weak, lost, key := exponential(3), exponential(1.5), exponential(0.3), exponential(5)
	const keyFrames = 0.15
	for a := range lost {
		lost[a] += keyFrames * (key[a] - lost[a])
	}
	copy(states[amplitudeCount-1:], []mixture{strong, weak, lost})
	return states
}

// steady is a two-sided geometric distribution, decay^|a − centre|, but for a
// share of dropouts, which have no mark.
func steady(centre int, decay float64, dropouts float32) (m mixture) {
	const floor = 1e-3 // no row may rule a state out
	for a := range m {
		m[a] = float32(math.Pow(decay, math.Abs(float64(a-centre))) + floor*decay)
	}
	scale := (1 - dropouts) / m.sum()
	for a := range m {
		m[a] *= scale
	}
	m[0] += dropouts
	return m
}

// exponential is the exponential distribution, rounded to the nearest amplitude.
func exponential(mean float64) (m mixture) {
	grid, above := amplitudes(), 1.0
	for a := range len(m) - 1 {
		beyond := math.Exp(-float64(grid[a]+grid[a+1]) / 2 / mean)
		m[a], above = float32(above-beyond), beyond
	}
	m[len(m)-1] = float32(above)
	return m
}

// information returns the mutual information, in nats, of one of 257 orthogonal
// signals in Gaussian noise, with the other 256 taken at their mean:
//
//	E ln(257·L/(L + 256)),  L = exp(a·z − a²/2),  z ~ N(a, 1)
func information(amplitude float64) (nats float64) {
	const step = 0.25
	for x := -5.0; x <= 5; x += step {
		ratio := math.Exp(amplitude*x + amplitude*amplitude/2)
		nats += step * math.Exp(-x*x/2) / math.Sqrt(2*math.Pi) * math.Log(format.Alphabet*ratio/(ratio+format.Alphabet-1))
	}
	return nats
}
