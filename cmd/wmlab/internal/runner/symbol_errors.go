package runner

import (
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
)

// margin is how many symbols a reading may begin before the excerpt does.
const margin = 4

// truth holds the patterns that each recipient was sent, from symbol −margin on.
type truth [][]int

func newTruth(sequences []format.Sequence, symbols int) truth {
	t := make(truth, len(sequences))
	for i, q := range sequences {
		for n := -margin; n < symbols+margin; n++ {
			t[i] = append(t[i], q.At(n))
		}
	}
	return t
}

// symbolCount says how many symbols of a reading were wrong before decoding.
type symbolCount struct{ symbols, errors int }

// errorCounter sees every reading that a search hands to the decoder, and keeps the
// count of the one that is nearest to what was sent. It so knows the errors of
// a clip that is missed too. Nothing flows back from it into the search.
type errorCounter struct {
	truth truth
	score float64 // of the best reading, in standard deviations
	best  symbolCount
}

func (w *errorCounter) see(r verdict.Reading) {
	if len(w.truth) == 0 || len(r.Rows) == 0 {
		return
	}
	bestPlace := -1
	for place := range w.truth[0] {
		var sum float32
		for _, sent := range w.truth {
			for i, pattern := range sent[place:min(len(sent), place+len(r.Rows))] {
				sum += r.Rows[i][pattern]
			}
		}
		if score := float64(sum) / math.Sqrt(float64(len(r.Rows))); score > w.score {
			w.score, bestPlace = score, place
		}
	}
	if bestPlace >= 0 {
		w.best = w.truth.count(r.Rows, bestPlace)
	}
}

// count takes an erased row as an error, and any recipient's pattern as right.
func (t truth) count(rows []format.Row, place int) symbolCount {
	c := symbolCount{symbols: len(rows)}
	for i := range rows {
		top := slices.Max(rows[i][:])
		right := func(sent []int) bool { return place+i < len(sent) && rows[i][sent[place+i]] == top }
		if top <= 0 || !slices.ContainsFunc(t, right) {
			c.errors++
		}
	}
	return c
}
