package verdict

import "math"

const (
	// crossChance is the chance that a stretch begins or ends at a row.
	crossChance = 0.01
	// fadeChance is the chance of a new state within a stretch. It is far below
	// crossChance, so that junk beside a stretch is not taken for a faint part.
	fadeChance = 1e-4
	// Only a row that gives ownGain nats by itself can end a stretch.
	ownGain = 0.3
	// A stretch goes on across at most widestGap rows that are not its own, and
	// only if they count no more than gapDrop against it. That is seven clean
	// rows of another copy, which are too few to be placed.
	widestGap, gapDrop = 32, 25
)

// stretches returns the spans that seem to carry the symbols. Each begins and
// ends with a row that is more likely than not to carry its symbol.
func (h hypothesis) stretches() (found []span) {
	gap := math.Inf(-1) // evidence of the rows since the last that belonged
	for i, chance := range h.insidePosteriors() {
		row, gain := h.rows.first+i, oneCopy().gain(h.eValue(i))
		if chance < 0.5 || gain < ownGain {
			gap += gain
			continue
		}
		if gap < -gapDrop || row-found[len(found)-1].end > widestGap {
			found = append(found, span{first: row})
		}
		found[len(found)-1].end, gap = row+1, 0
	}
	return found
}

// sides has a number for each state, outside a stretch and inside one.
type sides struct{ out, in byState }

// insidePosteriors returns the chance that each row lies in a stretch, by
// forward–backward over the channel's states, each inside and outside. Outside
// a stretch, a row may hold noise or any symbol; inside, it holds the hypothesis's own. So
// a row of noise counts against a strong stretch, and hardly against a weak one.
func (h hypothesis) insidePosteriors() []float64 {
	emissions, forward := make([]sides, h.rows.length()), make([]sides, h.rows.length())
	posterior := h.received.entering(0.5, 0.5)
	for i := range emissions {
		emissions[i] = h.sideEmissions(i)
		posterior.weigh(&emissions[i])
		forward[i], posterior = posterior, h.received.predict(&posterior)
	}
	chances, later := make([]float64, len(emissions)), sides{erasure(), erasure()}
	for i := len(emissions) - 1; i >= 0; i-- {
		forward[i].weigh(&later)
		chances[i] = forward[i].in.sum()
		later.weigh(&emissions[i])
		later = h.received.predictBack(&later)
	}
	return chances
}

func (h hypothesis) sideEmissions(i int) sides {
	row := h.rows.first + i
	if h.received.soft[row].erased {
		return sides{erasure(), erasure()}
	}
	ratios := h.received.soft[row].meanRatios(h.symbols[i], h.width, &h.received.ratio)
	emissions := sides{h.received.emissions[row], h.received.emission(&ratios)}
	// Two rows of another copy must be enough to end a stretch.
	outliers := h.outliers.share / 3
	for r := range emissions.in {
		emissions.in[r] = outliers*emissions.out[r] + (1-outliers)*emissions.in[r]
	}
	return emissions
}

// weigh multiplies by the factors, and scales the result to a sum of 1.
func (s *sides) weigh(factors *sides) {
	for r := range stateCount {
		s.out[r] *= factors.out[r]
		s.in[r] *= factors.in[r]
	}
	scale := 1 / (s.out.sum() + s.in.sum())
	for r := range stateCount {
		s.out[r] *= scale
		s.in[r] *= scale
	}
}

// entering shares out the chance of each side among the states.
func (c *channel) entering(out, in float64) (s sides) {
	for r := range stateCount {
		s.out[r], s.in[r] = out*c.start[r], in/stateCount
	}
	return s
}

// predict carries a posterior on to the next row.
func (c *channel) predict(posterior *sides) sides {
	out, in := posterior.out.sum(), posterior.in.sum()
	next := c.entering(out*switchChance+in*crossChance, in*fadeChance+out*crossChance)
	for r := range stateCount {
		next.out[r] += (1 - switchChance - crossChance) * posterior.out[r]
		next.in[r] += (1 - fadeChance - crossChance) * posterior.in[r]
	}
	return next
}

// predictBack carries the likelihood of later rows back by one row.
func (c *channel) predictBack(later *sides) (before sides) {
	out, in := 0.0, later.in.sum()/stateCount
	for r, chance := range c.start {
		out += chance * later.out[r]
	}
	for r := range stateCount {
		before.out[r] = (1-switchChance-crossChance)*later.out[r] + switchChance*out + crossChance*in
		before.in[r] = (1-fadeChance-crossChance)*later.in[r] + fadeChance*in + crossChance*out
	}
	return before
}
