package audio

// limiter is pre-echo control. It holds the added signal down, sample by sample, where the frames are too
// coarse to: before an attack, and in silence.
type limiter struct {
	step int // samples between changes of the factor
}

const (
	limiterSeconds = 0.0015
	// limiterShare is the most energy that is added in a step, as a share of the
	// source's loudness there.
	limiterShare = 0.1
	// limiterDecay is what is left of the loudness after a step. Masking outlasts a
	// sound by far longer, but hardly precedes it.
	limiterDecay = 0.6
)

func newLimiter(rate int) limiter { return limiter{max(1, int(limiterSeconds*float64(rate)))} }

// limit scales down t.added[from:to], a whole number of steps, wherever it would
// stand out from the source. It reads one step further.
func (g limiter) limit(t *channel, from, to int) {
	factorAt := func(at int) (factor, loudness float32) {
		loudness = power(t.source[at : at+g.step])
		if loudness == 0 {
			return 0, 0
		}
		loudness = max(loudness, limiterDecay*t.loudness)
		if added := power(t.added[at : at+g.step]); added > limiterShare*loudness {
			return sqrt(limiterShare * loudness / added), loudness
		}
		return 1, loudness
	}
	here, loudness := factorAt(from)
	for at := from; at < to; at += g.step {
		t.loudness = loudness
		var next float32
		next, loudness = factorAt(at + g.step)
		// A ramp that stays under both steps' limits, since a jump would click.
		if end := min(here, next); end < 1 || t.scale < 1 {
			for i := range g.step {
				t.added[at+i] *= t.scale + (end-t.scale)*float32(i)/float32(g.step)
			}
			t.scale = end
		}
		here = next
	}
}
