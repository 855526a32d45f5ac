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
			clocks = append(clocks, c)
		}
		break
	}
	return p.likeliestOf(clocks, measure, kept)
}

// Phases returns the likeliest clocks at a rate that was measured otherwise, scored as by Ratios.
// It returns none for a rate that is out of range, or is 1, which needs no search.
func (p *Pilot) Phases(rate float64, measure func(symbols []int) float64) (clocks []Clock) {
	const phases, kept, measuredFrom = 6, 3, 32 // clocks, clocks, and rates
	frames := len(p.values)
	if !(rate > 1.0/maxHold && rate < maxRate) || math.Abs(rate-1)*float64(frames) < 0.5 {
		return nil
	}
	for phase := range phases {
		c := Clock{Symbols: make([]int, frames), Rate: rate, Tried: phases * measuredFrom}
		for t := range c.Symbols {
			c.Symbols[t] = int(float64(phase)/phases + rate*float64(t))
		}
		clocks = append(clocks, c)
	}
	return p.likeliestOf(clocks, measure, kept)
}

// likeliestOf scores clocks by the pilot and another measure, and returns the best few in order.
func (p *Pilot) likeliestOf(clocks []Clock, measure func(symbols []int) float64, count int) []Clock {
	for i, c := range clocks {
		score, _ := p.match(c.Symbols, 0)
		clocks[i].Score = score + measure(c.Symbols)
	}
	slices.SortStableFunc(clocks, func(a, b Clock) int { return cmp.Compare(b.Score, a.Score) })
	return clocks[:min(len(clocks), count)]
}
