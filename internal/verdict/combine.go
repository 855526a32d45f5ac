package verdict

import (
	"math"
	"slices"
)

// kindPrior is the prior with which each of several kinds is taken in. One that is
// left out, as the sound of a dubbed leak would be, costs 1.2 nats.
const kindPrior = 0.7

// combinedEvidence returns that of several trials of one candidate together, after their
// penalties. Each kind is combined on its own, and then gets the model of strength that
// suits it or is left out. Their tables are added and normalised again, since picture
// and sound test the same symbols.
func combinedEvidence(trials []trial) float64 {
	if len(trials) == 0 {
		return math.Inf(-1)
	}
	var byKind [kindCount][]trial
	present := 0
	for _, t := range trials {
		if byKind[t.entry.kind] = append(byKind[t.entry.kind], t); len(byKind[t.entry.kind]) == 1 {
			present++
		}
	}
	var evidence, stills, penalties float64
	word, together, taken := trials[0].word(), &evidenceTable{code: trials[0].list.code}, 0
	// Both kinds of picture test the same signs of the still layer, so only one may count.
	stillKind := int(BlindPicture)
	if slices.ContainsFunc(byKind[SubtractedPicture], func(t trial) bool { return len(t.stillFor(t.place)) > 0 }) {
		stillKind = int(SubtractedPicture)
	}
	for kind, same := range byKind {
		if len(same) == 0 {
			continue
		}
		table, penalty := maximalRatio(same)
		nats := table.evidence(word, 0)
		model, modelPenalty := nats.best()
		var still float64
		if kind == stillKind {
			still = jointStill(same)
		}
		if present > 1 {
			penalty -= math.Log(kindPrior)
			if leftOut := -math.Log(1 - kindPrior); float64(nats[model])+still-modelPenalty-penalty < -leftOut {
				penalties += leftOut
				continue
			}
		}
		together.addModel(table, model)
		stills, penalties, taken = stills+still, penalties+penalty+modelPenalty, taken+1
		evidence = nats.mixed() + modelPenalty // one kind alone needs no choice of model
	}
	if taken > 1 {
		together.normalise(1)
		evidence = float64(together.evidence(word, 0)[0])
	}
	return evidence + stills - penalties
}

// maximalRatio joins trials of one kind by maximal-ratio combining, in which row i
// counts as its weight wᵢ does:
//
//	z = Σ wᵢ·scoreᵢ / √Σ wᵢ²
//
// It returns their table, in the columns of the word's own first block, and the sum
// of their penalties.
func maximalRatio(trials []trial) (table *evidenceTable, penalty float64) {
	var power float64
	for _, t := range trials {
		power += math.Pow(float64(norm(t.soft[t.rows.first:t.rows.end])), 2)
	}
	table = &evidenceTable{code: trials[0].list.code}
	for _, t := range trials {
		table.add(t.soft[t.rows.first:t.rows.end], t.place+t.rows.first, float32(1/math.Sqrt(power+1e-60)))
		penalty += t.penalty
	}
	table.normalise(modelCount)
	return table, penalty
}
