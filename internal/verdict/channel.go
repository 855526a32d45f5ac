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
	// switchChance is the chance that a new state begins at a row. It expects
	// one every 200 rows, about a shot's length.
	switchChance = 0.005
)

// mixture has a number for each amplitude.
type mixture [amplitudeCount]float32

type ratioTable [amplitudeCount][levelCount]float32

// channel is a hidden Markov model of what happens to symbols.
// A row has its symbol's score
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
	const startsAsNoise = 0.4
	c := &channel{amplitudes: amplitudes(), states: stateMixtures()}
	var nats mixture
	for a, amplitude := range c.amplitudes {
		c.ratio[a], c.halfRatio[a] = ratios(float64(amplitude)), ratios(float64(amplitude)/2)
		nats[a] = float32(information(float64(amplitude)))
	}
	for r := range c.states {
		c.start[r], c.information[r] = (1-startsAsNoise)/(stateCount-1), float64(c.states[r].dot(&nats))
	}
	c.start[noiseState] = startsAsNoise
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
		ratio[level] = float32(math.Exp(amplitude*limitedScore(uint8(level))) * mass / mean)
	}
	return ratio
}

func scoreOf(level uint8) float64 { return (float64(level) - zeroLevel) / levelsPerSigma }

// limitedScore is a level's score after the soft limiter.
func limitedScore(level uint8) float64 {
	score := scoreOf(level)
	return min(score, softKnee+softSlope*(score-softKnee))
}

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
