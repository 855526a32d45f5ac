package clock

import (
	"cmp"
	"math"
	"slices"
)

// Ratios returns the likeliest clocks whose rate is the simplest fraction near that of a
// steady clock, as most conversions and changes of speed have. A faint pilot gives the rate
// only to a symbol or two in all. Each Score is the pilot's, plus the nats of another measure.
func (p *Pilot) Ratios(steady Clock, measure func(symbols []int) float64) (clocks []Clock) {
	const longestCycle, mostPhases, kept, slip = 25, 8, 3, 2 // frames, clocks, clocks, symbols
	frames := len(steady.Symbols)
	for cycle := 2; cycle <= longestCycle && steady.Hold == 0; cycle++ {
		advance := math.Round(steady.Rate * float64(cycle))
		rate := advance / float64(cycle)
		if advance == 0 || int(advance)%cycle == 0 || rate > maxRate || math.Abs(rate-steady.Rate)*float64(frames) > slip {
			continue
		}
		phases := min(cycle, mostPhases)
		for phase := range phases {
			c := Clock{Symbols: make([]int, frames), Rate: rate, Tried: steady.Tried * mostPhases}
			for t := range c.Symbols {
				c.Symbols[t] = (phase*cycle/phases + t*int(advance)) / cycle
			}
			c.Score, _ = p.match(c.Symbols, 0)
			c.Score += measure(c.Symbols)
			clocks = append(clocks, c)
		}
		break
	}
	slices.SortStableFunc(clocks, func(a, b Clock) int { return cmp.Compare(b.Score, a.Score) })
	return clocks[:min(len(clocks), kept)]
}
