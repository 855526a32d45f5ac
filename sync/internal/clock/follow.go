package clock

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
)

// Follow tracks the pilot frame by frame, through frames that were lost or
// repeated at irregular places. rate is a guess at the symbols a frame.
func (p *Pilot) Follow(rate float64) Clock {
	var best Clock
	// The phase of the gain matters only within one step of the pilot.
	const starts, rounds = 3, 2
	for start := range starts {
		gain := complex64(cmplx.Rect(0.9, 2*math.Pi*float64(start)/(starts*video.PilotPeriod)))
		noise, guess := 0.4, rate
		for range rounds {
			c := Clock{Symbols: p.likeliest(advanceCosts(guess), gain, noise), Tried: starts * rounds}
			c.Score, gain = p.match(c.Symbols, 0)
			frames := float64(len(c.Symbols))
			noise = max(0.1, 1-c.Score/frames)
			guess = float64(c.Symbols[len(c.Symbols)-1]-c.Symbols[0]) / (frames - 1)
			if c.Score > best.Score || best.Symbols == nil {
				best = c
			}
		}
	}
	first := best.Symbols[0]
	for t := range best.Symbols {
		best.Symbols[t] -= first
	}
	return best
}

// advanceCosts returns −ln of the chance of each advance at a mean rate.
func advanceCosts(rate float64) (costs [maxAdvance + 1]float32) {
	for advance := range costs {
		miss := math.Abs(float64(advance) - rate)
		costs[advance] = float32(-math.Log(max(1-miss, 0) + 0.03/(1+miss*miss)))
	}
	return costs
}

// likeliest runs Viterbi's algorithm. A state is a frame's phase, and the first symbol
// returned is the first frame's.
func (p *Pilot) likeliest(costs [maxAdvance + 1]float32, gain complex64, noise float64) []int {
	var total [video.PilotPeriod]float32
	came := make([][video.PilotPeriod]uint8, len(p.values))
	weight := float32(1 / noise)
	before := func(phase, advance int) int { return (phase - advance + video.PilotPeriod) % video.PilotPeriod }
	for t := 1; t < len(p.values); t++ {
		var next [video.PilotPeriod]float32
		for phase := range next {
			next[phase] = float32(math.Inf(1))
			for advance, cost := range costs {
				if cost += total[before(phase, advance)] + weight*power(p.values[t]-gain*p.expected[phase][advance]); cost < next[phase] {
					next[phase], came[t][phase] = cost, uint8(advance)
				}
			}
		}
		total = next
	}
	// Walk back from the last frame, noting the advance into each.
	symbols, phase := make([]int, len(p.values)), max(0, slices.Index(total[:], slices.Min(total[:])))
	for t := len(symbols) - 1; t > 0; t-- {
		symbols[t] = int(came[t][phase])
		phase = before(phase, symbols[t])
	}
	symbols[0] = phase
	for t := 1; t < len(symbols); t++ {
		symbols[t] += symbols[t-1]
	}
	return symbols
}
