package clock

import (
	"math"
	"slices"
)

// Retrace follows frames once more, now that the payload is known, and returns their
// symbols with as few departures from a whole hold as the evidence allows. The pilot
// alone takes a frame that an encoder left unchanged for a slip in time.
//
// symbols are those that a clock gave the frames, and score is a frame's score for a
// symbol, in deviations of its noise. The result counts symbols as they do, and is nil
// if their rate is not near that of a whole hold. hold is 0 if there are departures.
func Retrace(symbols []int, score func(frame, symbol int) float32) (retraced []int, hold int) {
	frames := len(symbols)
	rate := float64(symbols[frames-1]-symbols[0]) / float64(frames-1)
	hold = int(math.Round(1 / max(rate, 1.0/maxHold)))
	if math.Abs(rate*float64(hold)-1) > 0.25 {
		return nil, 0
	}
	// Scores are clipped and weighted so that one frame can give at most 8 nats. A
	// departure then needs two clear frames at an end of the clip, and a slip that is
	// made good later needs four.
	const low, high, weight, departure = -1, 4.5, 1.5, 14
	// Viterbi's algorithm. In state k, frame t shows the source's frame t + least + k.
	least, most := math.MaxInt, math.MinInt
	for t, symbol := range symbols {
		least, most = min(least, (symbol-2)*hold-t), max(most, (symbol+3)*hold-t)
	}
	symbolOf := func(t, k int) int { return int(math.Floor(float64(t+least+k) / float64(hold))) }
	states := most - least + 1
	totals, next, came := make([]float32, states), make([]float32, states), make([]int8, frames*states)
	for t := range frames {
		for k := range next {
			next[k] = totals[k]
			for step := -1; step < maxAdvance && t > 0; step++ {
				if from := k - step; from >= 0 && from < states && totals[from]-departure > next[k] {
					next[k], came[t*states+k] = totals[from]-departure, int8(step)
				}
			}
			next[k] += weight * min(max(score(t, symbolOf(t, k)), low), high)
		}
		totals, next = next, totals
	}
	retraced, steady := make([]int, frames), true
	for t, k := frames-1, slices.Index(totals, slices.Max(totals)); t >= 0; t-- {
		step := int(came[t*states+k])
		retraced[t], steady, k = symbolOf(t, k), steady && step == 0, k-step
	}
	if !steady {
		hold = 0
	}
	return retraced, hold
}
