package audio

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

// run is a row of evenly spaced symbols.
type run struct {
	start, period float64 // ticks
	count         int
	evidence      float64 // nats
}

func (r run) at(symbol int) float64 { return r.start + float64(symbol)*r.period }
func (r run) end() float64          { return r.at(r.count) }

// inSuperframes returns a run of held symbols, found in peaks that begin at the tick
// first, as a run of superframes in the clip.
func (r run) inSuperframes(first, hold int) run {
	return run{r.start + float64(first), r.period / float64(hold), r.count * hold, r.evidence}
}

// comb returns the run of the given period, at any phase and of any length,
// that gathers the most evidence: a comb filter, with Kadane's maximum-subarray
// algorithm (the CUSUM recursion) at each phase. Its start is an index into evidence.
func comb(evidence []float32, period float64) run {
	// For each phase, the best sum that ends at this symbol and the best of all,
	// negated since the vector kernel is a minimum.
	var sums, bests, zeros [format.MaxAudioHold * longestSuperframe]float32
	phases := (int(period) + 8) / 8 * 8 // whole vectors
	for symbol := 0; ; symbol++ {
		at := int(float64(symbol)*period + 0.5)
		if at >= len(evidence) {
			break
		}
		n := min(phases, len(evidence)-at)
		dsp.Mix(sums[:n], sums[:], evidence[at:], 1, -1)
		dsp.Min(sums[:n], sums[:], zeros[:])
		dsp.Min(bests[:n], bests[:], sums[:])
	}
	phase := 0
	for p, sum := range bests {
		if sum < bests[phase] {
			phase = p
		}
	}
	var best, current run
	for symbol := 0; ; symbol++ {
		at := phase + int(float64(symbol)*period+0.5)
		if at >= len(evidence) {
			return best
		}
		if current.evidence <= 0 {
			current = run{start: float64(phase) + float64(symbol)*period, period: period}
		}
		current.count++
		if current.evidence += float64(evidence[at]); current.evidence > best.evidence {
			best = current
		}
	}
}

// combNear is comb over the periods within spread (a share) of the given one,
// so close together that a run drifts by at most slip ticks between two of
// them. It also returns the number of timings tried.
func combNear(evidence []float32, period, spread, slip float64) (best run, tried float64) {
	steps := int(math.Ceil(spread * float64(len(evidence)) / slip))
	for i := -steps; i <= steps; i++ {
		if r := comb(evidence, period*(1+spread*float64(i)/float64(max(steps, 1)))); r.evidence > best.evidence {
			best = r
		}
	}
	return best, float64(2*steps+1) * period
}

// refine moves a run's first and last symbols, by fractions of a tick, to where
// the peaks are highest. It keeps the plain period unless another is
// clearly better. It also returns the number of timings tried.
func refine(r run, peaks []float32, plain float64) (best run, tried float64) {
	climb := func(r run, turns []float64) (run, float64) {
		height := peakPower(r, peaks)
		for _, step := range []float64{1, 1, 1, 0.5, 0.25, 0.125} {
			from := r
			for _, shift := range []float64{0, -step, step} {
				for _, turn := range turns {
					next := from
					next.start += shift - turn*step
					next.period += 2 * turn * step / float64(r.count)
					if h := peakPower(next, peaks); h > height {
						r, height = next, h
					}
					tried++
				}
			}
		}
		return r, height
	}
	best, height := climb(r, []float64{0, -1, 1})
	if drift := (best.period - plain) * float64(r.count); math.Abs(drift) < 3 {
		even := best
		even.start, even.period = best.start+drift/2, plain
		if even, h := climb(even, []float64{0}); h > 0.97*height {
			return even, tried
		}
	}
	return best, tried
}

// peakPower sums the squares of the peaks under a run, interpolating between ticks.
func peakPower(r run, peaks []float32) (sum float64) {
	for symbol := range r.count {
		at := math.Round(r.at(symbol))
		if i := int(at); i >= 1 && i+1 < len(peaks) {
			x, before, here, after := r.at(symbol)-at, float64(peaks[i-1]), float64(peaks[i]), float64(peaks[i+1])
			peak := here + x*(after-before)/2 + x*x*((after+before)/2-here)
			sum += peak * peak
		}
	}
	return sum
}
