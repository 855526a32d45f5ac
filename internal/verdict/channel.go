package verdict

import (
	"math"
	"sync"

	"github.com/cyclemark/cyclemark/internal/format"
)

// A row's standard scores are kept as levels, of a byte each.
const (
	levelCount     = 256
	levelsPerSigma = 16
	zeroLevel      = 4 * levelsPerSigma
)

// Scores above softKnee count only softSlope as much. One such peak is sure
// anyway; two are two copies, and the higher must not take all.
const (
	softKnee  = 5
	softSlope = 0.2
)

const (
	amplitudeCount = 8
	stateCount     = 10
	// noiseState is the state of rows that look like noise.
	noiseState = 0
	// switchChance is the chance that a new state begins at a row.
	switchChance = 0.005
)

// mixture has a number for each amplitude.
type mixture [amplitudeCount]float32

type ratioTable [amplitudeCount][levelCount]float32

// channel is the model of what happens to symbols. A row has its symbol's score
// raised by one of a few amplitudes, drawn anew for each row from the mixture
// of a state that changes slowly. The model only decides how well marks are
// read: the false-alarm bound holds whether or not it is true.
type channel struct {
	amplitudes mixture // in noise standard deviations
	// ratio is the likelihood ratio of a level under an amplitude against noise.
	// halfRatio is the same for half the amplitude.
	ratio, halfRatio ratioTable
	states           [stateCount]mixture
	information      byState // about the evidence that a row gives, in nats
	start            byState // chance of each state after a switch
}

// model returns the channel, which is read-only.
var model = sync.OnceValue(func() *channel {
	c := &channel{
		amplitudes:  mixture{0, 1, 1.5, 2, 2.5, 3.2, 4.2, 6},
		information: byState{0.35, 1.1, 1.8, 2.6, 3.6, 4.6, 5.2, 2.6, 1.2, 0.5},
		states: [stateCount]mixture{
			noiseState: {350, 600, 50, 1, 0.3, 0.1, 0.1, 0.1},
			// Even rows.
			{20, 200, 650, 100, 10, 2, 1, 0.5},
			{20, 30, 150, 650, 130, 15, 3, 1},
			{20, 10, 30, 150, 650, 120, 15, 3},
			{20, 10, 10, 30, 150, 650, 110, 10},
			{20, 10, 10, 10, 20, 150, 650, 120},
			{30, 5, 5, 5, 5, 20, 130, 800},
			// Uneven rows, as a video codec leaves them.
			{150, 120, 100, 100, 110, 130, 140, 150},
			{300, 300, 150, 90, 60, 45, 30, 25},
			{750, 120, 20, 10, 10, 15, 25, 50},
		},
	}
	for r := range c.states {
		c.start[r] = 0.6 / (stateCount - 1)
		total := c.states[r].sum()
		for a := range c.states[r] {
			c.states[r][a] /= total
		}
	}
	c.start[noiseState] = 0.4
	for a, amplitude := range c.amplitudes {
		c.ratio[a], c.halfRatio[a] = ratios(float64(amplitude)), ratios(float64(amplitude)/2)
	}
	return c
})

// ratios scales exp(amplitude·score) to a mean of 1 on noise. A standardised row
// lies on a sphere, which makes its tails a little lighter than normal ones.
func ratios(amplitude float64) (ratio [levelCount]float32) {
	var mass, mean float64
	for level := range ratio {
		score := scoreOf(uint8(level))
		density := math.Pow(1-score*score/format.Blocks, (format.Blocks-3)/2.0)
		mass, mean = mass+density, mean+density*math.Exp(amplitude*score)
	}
	for level := range ratio {
		score := scoreOf(uint8(level))
		score = min(score, softKnee+softSlope*(score-softKnee))
		ratio[level] = float32(math.Exp(amplitude*score) * mass / mean)
	}
	return ratio
}

func scoreOf(level uint8) float64 { return (float64(level) - zeroLevel) / levelsPerSigma }

func (m *mixture) sum() (total float32) {
	for _, v := range m {
		total += v
	}
	return total
}

func (m *mixture) dot(other *mixture) (total float32) {
	for a, v := range m {
		total += v * other[a]
	}
	return total
}
