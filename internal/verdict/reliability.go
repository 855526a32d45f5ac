package verdict

import (
	"math"

	"github.com/cyclemark/cyclemark/cpc/mds"
	"github.com/cyclemark/cyclemark/internal/format"
)

const (
	guessesPerRow = 6
	// Beyond searchRows it is the search, not the evidence, that sets the limit.
	searchRows = 60
	// leastGuessLevel is below the sixth best score of nearly every row.
	leastGuessLevel = zeroLevel + 3*levelsPerSigma/2
)

// reliability is the largest entries of Koetter and Vardy's reliability matrix:
// each row's likeliest symbols. Their probabilities alone say whether a search of
// some rows can succeed.
type reliability struct {
	*received
	guesses [][]mds.Guess // for each row, likeliest first
	// Running sums over the rows before each.
	maxima     []float64 // the most evidence that a row can give
	collisions []float64 // collision probabilities: Σ p² over a row's symbols
}

func newReliability(s *received) *reliability {
	n := len(s.soft)
	r := &reliability{received: s, guesses: make([][]mds.Guess, n), maxima: make([]float64, n+1), collisions: make([]float64, n+1)}
	store, single := make([]mds.Guess, 0, n*guessesPerRow), oneCopy()
	readability := s.readability(min(n, searchRows))
	for i := range s.soft {
		row, from := &s.soft[i], len(store)
		r.maxima[i+1], r.collisions[i+1] = r.maxima[i], r.collisions[i]
		if row.erased {
			continue
		}
		symbols, count := row.likeliest()
		weights := s.rowWeights(i, &readability)
		for _, symbol := range symbols[:count] {
			ratios := row.meanRatios(symbol, 1, &s.ratio)
			probability := float64(weights.dot(&ratios)) / format.Alphabet
			r.collisions[i+1] += probability * probability
			store = append(store, mds.Guess{Symbol: symbol, Probability: probability * (1 - single.share)})
		}
		r.guesses[i] = store[from:]
		r.maxima[i+1] += math.Max(0, single.gain(row.eValue(row.best, s.channel)))
	}
	return r
}

// likeliest returns the row's highest-scoring symbols, the best first.
func (s *softRow) likeliest() (symbols [guessesPerRow]int, count int) {
	bar := uint8(leastGuessLevel)
	for symbol, level := range s.levels {
		if level <= bar {
			continue
		}
		count = min(count+1, guessesPerRow)
		at := count - 1
		for ; at > 0 && s.levels[symbols[at-1]] < level; at-- {
			symbols[at] = symbols[at-1]
		}
		symbols[at] = symbol
		if count == guessesPerRow {
			bar = s.levels[symbols[count-1]]
		}
	}
	return symbols, count
}

func (r *reliability) maxEvidence(rows span) float64 {
	return r.maxima[rows.end] - r.maxima[rows.first]
}

// margin says how far some rows are above the level at which a search for a word
// of dimension k soon succeeds, in units of the spread. Algebraic decoding needs
// collision probabilities that add up to k; information sets need less.
func (r *reliability) margin(rows span, k int) float64 {
	collision := r.collisions[rows.end] - r.collisions[rows.first]
	return (collision - float64(k) + 4) / math.Sqrt(float64(k))
}

func (r *reliability) newSearch(rows span, code *mds.Code) *mds.Search {
	guesses := make([]mds.Guess, 0, rows.length()*guessesPerRow)
	for place := range rows.length() {
		for _, guess := range r.guesses[rows.first+place] {
			guess.Place = place
			guesses = append(guesses, guess)
		}
	}
	return code.NewSearch(guesses, rows.length())
}
