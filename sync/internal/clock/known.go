package clock

import (
	"math"
	"slices"
)

// Scores are clipped and weighted so that one frame can give at most 8 nats. A first edit
// then needs two clear frames at an end of the clip, and a slip that is made good later four.
const (
	lowestScore, highestScore, natsPerScore = -1, 4.5, 1.5
	editNats                                = 14
	// slack is how many symbols a frame may lie from where its clock put it.
	slack = 3
)

// evidence holds each frame's nats for the symbols near the one that a clock gave it.
type evidence struct {
	symbols []int
	nats    [][2*slack + 1]float32
}

func (e evidence) at(frame, symbol int) float32 {
	if k := symbol - e.symbols[frame] + slack; k >= 0 && k <= 2*slack {
		return e.nats[frame][k]
	}
	return 0
}

// Retrace times frames once more, now that the payload is known, and returns the simplest
// clock that the evidence allows: a whole hold, then a steady rate, then one with slips.
// The pilot alone takes a frame that an encoder left unchanged for a slip in time.
//
// symbols are those that a clock gave two or more frames, and score is a frame's score for
// a symbol, in deviations of its noise. The result counts symbols as they do.
func Retrace(symbols []int, score func(frame, symbol int) float32) Clock {
	e := evidence{symbols, make([][2*slack + 1]float32, len(symbols))}
	for t := range e.nats {
		for k := range e.nats[t] {
			e.nats[t][k] = natsPerScore * min(max(score(t, symbols[t]+k-slack), lowestScore), highestScore)
		}
	}
	rate := float64(symbols[len(symbols)-1]-symbols[0]) / float64(len(symbols)-1)
	hold := int(math.Round(1 / min(max(rate, 1.0/maxHold), 1)))
	best := e.held(hold)
	steady, slipping := e.steady(), e.slipping(hold)
	steady.Score -= editNats
	// A line can also pass through a single slip, which is then the plainer account.
	if last := len(symbols) - 1; math.Abs(float64(steady.Symbols[last]-steady.Symbols[0])-float64(last)/float64(hold)) < 1.5 {
		steady.Score = math.Inf(-1)
	}
	for _, c := range []Clock{steady, slipping} {
		if c.Score > best.Score {
			best = c
		}
	}
	return best
}

// line returns the clock in which frame t shows symbol ⌊first + rate·t⌋.
func (e evidence) line(first, rate float64) Clock {
	c := Clock{Symbols: make([]int, len(e.symbols)), Rate: rate}
	for t := range c.Symbols {
		c.Symbols[t] = int(math.Floor(first + rate*float64(t)))
		c.Score += float64(e.at(t, c.Symbols[t]))
	}
	return c
}

func (e evidence) held(hold int) Clock {
	best, middle := Clock{Score: math.Inf(-1)}, len(e.symbols)/2
	for shift := -slack * hold; shift <= slack*hold; shift++ {
		if c := e.line(float64(e.symbols[middle])+(float64(shift-middle)+0.5)/float64(hold), 1/float64(hold)); c.Score > best.Score {
			best = c
		}
	}
	best.Hold = hold
	return best
}

// steady returns the best line, by a grid search from coarse to fine on the places of its
// ends. It starts from the least-squares line through the symbols.
func (e evidence) steady() Clock {
	n := float64(len(e.symbols))
	var mean, slope float64
	for t, symbol := range e.symbols {
		mean, slope = mean+float64(symbol)/n, slope+float64(symbol)*(float64(t)-(n-1)/2)*12/(n*(n*n-1))
	}
	first, last := mean+0.5-slope*(n-1)/2, mean+0.5+slope*(n-1)/2
	best := e.line(first, slope)
	for _, step := range []float64{0.3, 0.07, 0.02} {
		const steps = 4
		aroundFirst, aroundLast := first, last
		for i := range (2*steps + 1) * (2*steps + 1) {
			from, to := aroundFirst+step*float64(i/(2*steps+1)-steps), aroundLast+step*float64(i%(2*steps+1)-steps)
			if c := e.line(from, (to-from)/(n-1)); c.Score > best.Score && to > from {
				best, first, last = c, from, to
			}
		}
	}
	return best
}

// slipping returns the best clock that keeps a hold but for frames that were lost or repeated.
// Its Score is net of a penalty for being an edit, and one for each slip.
func (e evidence) slipping(hold int) Clock {
	const slipNats = 7
	// Viterbi's algorithm. In state k, frame t shows the source's frame base(t) + k.
	base := func(t int) int { return (e.symbols[t] - slack) * hold }
	states := (2*slack + 1) * hold
	totals, next, came := make([]float32, states), make([]float32, states), make([]int16, len(e.symbols)*states)
	for t := range e.symbols {
		for k := range next {
			if next[k] = 0; t > 0 {
				next[k] = float32(math.Inf(-1))
			}
			for advance := 0; advance <= maxAdvance && t > 0; advance++ {
				from, penalty := k+base(t)-base(t-1)-advance, float32(slipNats)
				if advance == 1 {
					penalty = 0
				}
				if from >= 0 && from < states && totals[from]-penalty > next[k] {
					next[k], came[t*states+k] = totals[from]-penalty, int16(from)
				}
			}
			next[k] += e.nats[t][k/hold]
		}
		totals, next = next, totals
	}
	c := Clock{Symbols: make([]int, len(e.symbols)), Score: float64(slices.Max(totals)) - editNats}
	for t, k := len(e.symbols)-1, slices.Index(totals, slices.Max(totals)); t >= 0; t-- {
		c.Symbols[t], k = e.symbols[t]-slack+k/hold, int(came[t*states+k])
	}
	return c
}
