package verdict

import "math"

// byState has a number for each state.
type byState [stateCount]float64

func (b *byState) sum() (total float64) {
	for _, v := range b {
		total += v
	}
	return total
}

// forward is the forward pass of the forward–backward algorithm:
//
//	αᵢ(r) ∝ emissionᵢ(r) · ((1 − switchChance)·αᵢ₋₁(r) + switchChance·start(r))
//
// It sets posteriors to α, and returns the log-likelihood of all the rows.
func (c *channel) forward(posteriors, emissions []byState) (evidence float64) {
	posterior := c.start
	for i := range emissions {
		for r := range posterior {
			posterior[r] = emissions[i][r] * ((1-switchChance)*posterior[r] + switchChance*c.start[r])
		}
		total := posterior.sum()
		for r := range posterior {
			posterior[r] /= total
		}
		posteriors[i] = posterior
		evidence += math.Log(total)
	}
	return evidence
}

// backward is the backward pass. It multiplies each α by β, the likelihood of the
// rows after it, so that the posteriors rest on all rows.
func (c *channel) backward(posteriors, emissions []byState) {
	var later byState // likelihood of the rows to come
	for r := range later {
		later[r] = 1
	}
	for i := len(emissions) - 1; i >= 0; i-- {
		posterior, afterSwitch := &posteriors[i], 0.0
		for r := range posterior {
			posterior[r] *= later[r]
			later[r] *= emissions[i][r]
			afterSwitch += c.start[r] * later[r]
		}
		total := posterior.sum()
		for r := range posterior {
			posterior[r] /= total
			later[r] = (1-switchChance)*later[r]/afterSwitch + switchChance
		}
	}
}

// emission turns a row's likelihood under each amplitude into that under each state.
func (c *channel) emission(likelihoods *mixture) (emission byState) {
	for r := range emission {
		emission[r] = float64(c.states[r].dot(likelihoods))
	}
	return emission
}

// erasure returns the emission of an erased row.
func erasure() (emission byState) {
	for r := range emission {
		emission[r] = 1
	}
	return emission
}

// weights returns what turns a symbol's ratios into its posterior, times the
// number of symbols that the emission was averaged over.
func (c *channel) weights(posterior, emission *byState) (weights mixture) {
	for r := range c.states {
		share := float32(posterior[r] / emission[r])
		for a, prior := range c.states[r] {
			weights[a] += share * prior
		}
	}
	return weights
}

// readability returns how much each state matters to a mark that must be read from
// so many rows. One that is too faint for that may as well be left out: where it
// is the true one, the mark is missed anyway.
func (c *channel) readability(rows int) (readability byState) {
	const neededNats = 90 // about what a 64-bit payload needs, with its penalties
	for r, nats := range c.information {
		readability[r] = math.Pow(min(1, nats*float64(rows)/neededNats), 4)
	}
	return readability
}

// reweighted returns a posterior with each state weighed by its readability.
func reweighted(b byState, readability *byState) byState {
	for r := range b {
		b[r] *= readability[r]
	}
	total := b.sum()
	for r := range b {
		b[r] /= total
	}
	return b
}
