package verdict

import (
	"math"
)

// A listed word is tested under several models of the mark's strength. The first
// are matched filters, each tuned to a total score: exp(λ·z) is the likelihood
// ratio of a score z whose mean is λ. The last two take each row's own e-value,
// which suits a few strong rows: one for one copy, one for copies that take turns.
const (
	filterCount = 5
	modelCount  = filterCount + 2
)

// tunings are the matched filters' λ. A score of 8 to 9 passes alone, the lower
// ones serve picture and sound that pass only together, and the highest gives a
// strong mark its due.
func tunings() [filterCount]float32 { return [...]float32{2, 4, 6, 8.5, 24} }

// modelWeights are the models' shares of the bound.
func modelWeights() [modelCount]float64 { return [...]float64{0.06, 0.1, 0.14, 0.34, 0.02, 0.3, 0.04} }

// byModel has a number for each model.
type byModel [modelCount]float32

// mixed returns the evidence of the models' mixture.
func (e *byModel) mixed() float64 {
	weights, terms := modelWeights(), [modelCount]float64{}
	for m, nats := range e {
		terms[m] = float64(nats) + math.Log(weights[m])
	}
	return logSumExp(terms[:])
}

// best returns the model with the most evidence after its penalty, and that penalty.
func (e *byModel) best() (model int, penalty float64) {
	most := math.Inf(-1)
	for m, weight := range modelWeights() {
		if nats := float64(e[m]) + math.Log(weight); nats > most {
			most, model, penalty = nats, m, -math.Log(weight)
		}
	}
	return model, penalty
}

// score returns the plain matched filter's, in standard deviations. For the
// lowest tuning, the evidence is very nearly λ·z − λ²/2.
func (e *byModel) score() float64 {
	tuning := tunings()[0]
	return float64(e[0]/tuning + tuning/2)
}

func logSumExp(terms []float64) float64 {
	most, sum := math.Inf(-1), 0.0
	for _, term := range terms {
		most = max(most, term)
	}
	for _, term := range terms {
		sum += math.Exp(term - most)
	}
	return most + math.Log(sum)
}
