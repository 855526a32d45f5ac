package verdict

import "math"

// How the bound is shared out. Each kind of weight sums to at most 1, which
// makes the verdict a union bound however long the file is.
const (
	// knownWeight goes to placing payloads that were accepted before, and the
	// rest to finding new ones.
	knownWeight = 0.02
	// The first three searches get most of the rest, so that the shortest
	// clips can be read.
	firstWeight, earlyWeight = 0.39, 0.215
	laterWeight              = 1 - knownWeight - firstWeight - 2*earlyWeight
	// edgeWeight goes to a stretch that begins with the reading's first row,
	// and the rest to all other beginnings. Ends are weighed likewise.
	edgeWeight = 0.96
)

// budget is a Judge's alpha spending: a weighted union bound. A penalty is the
// evidence, in nats, that a test must show before its false-alarm bound drops below 1.
type budget struct {
	logLimit float64
	share    float64

	searches, placings int     // readings that have drawn on each part
	reading            float64 // penalty for the share and the hypotheses
	search, placing    float64 // the current reading's penalties; 0 until spent
}

// open starts a reading.
func (b *budget) open(hypotheses float64) {
	if !(hypotheses > 1) {
		hypotheses = 1
	}
	b.reading, b.search, b.placing = math.Log(hypotheses/b.share), 0, 0
}

// searchPenalty returns the penalty for seeking new payloads in this reading,
// without spending it.
func (b *budget) searchPenalty() float64 {
	switch {
	case b.search != 0:
		return b.search
	case b.searches == 0:
		return b.reading - math.Log(firstWeight)
	case b.searches < 3:
		return b.reading - math.Log(earlyWeight)
	}
	return b.reading - math.Log(laterWeight*slowWeight(b.searches-3))
}

// spendSearch spends a weight on this reading. Whether it is called may depend
// on the rows' scores, but not on which patterns have them.
func (b *budget) spendSearch() {
	if b.search == 0 {
		b.search = b.searchPenalty()
		b.searches++
	}
}

// spendPlacing returns the penalty for placing known payloads in this reading.
func (b *budget) spendPlacing() float64 {
	if b.placing == 0 {
		b.placing = b.reading - math.Log(knownWeight*slowWeight(b.placings))
		b.placings++
	}
	return b.placing
}

// slowWeight sums to 1 over n = 0, 1, 2…, and falls about as 1/(n·ln²n).
func slowWeight(n int) float64 {
	return 1/math.Log2(float64(n)+2) - 1/math.Log2(float64(n)+3)
}

// boundaryPenalties returns the penalty for a stretch's boundary at the edge of a
// reading of so many rows, and for one inside it.
func boundaryPenalties(rows int) (edge, inside float64) {
	return -math.Log(edgeWeight), math.Log(float64(rows) / (1 - edgeWeight))
}

// spanPenalty returns the penalty for both boundaries of a stretch.
func spanPenalty(s span, rows int) float64 {
	edge, inside := boundaryPenalties(rows)
	penalty := 2 * inside
	if s.first == 0 {
		penalty += edge - inside
	}
	if s.end == rows {
		penalty += edge - inside
	}
	return penalty
}
