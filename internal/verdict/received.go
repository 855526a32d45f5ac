package verdict

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

// frozenCorrelation marks a row as a repeat of the one before. It is eight
// deviations of the correlation of unrelated rows.
const frozenCorrelation = 0.5

// received is the received word: a reading's rows as soft decisions.
type received struct {
	*channel
	soft []softRow

	emissions  []byState // likelihood of each row under each state, against noise
	posteriors []byState // chance of each state at each row
	sums       []byState // logarithms of emissions, summed over the rows before each
}

// span is the rows from first up to end.
type span struct{ first, end int }

func (s span) length() int { return s.end - s.first }

func (s span) overlaps(other span) bool { return s.first < other.end && other.first < s.end }

func (s span) contains(other span) bool { return s.first <= other.first && other.end <= s.end }

// windows covers s with spans of the given length that overlap by half.
func (s span) windows(length int) (windows []span) {
	for first := s.first; first+length < s.end; first += length / 2 {
		windows = append(windows, span{first, first + length})
	}
	return append(windows, span{max(s.first, s.end-length), s.end})
}

// load takes in the rows, and estimates their amplitudes by forward–backward.
func (s *received) load(rows []format.Row, patterns []int) {
	s.set(rows, patterns)
	s.strength()
	s.backward(s.posteriors, s.emissions)
	s.sums = dsp.Resized(s.sums, len(rows)+1)
	s.sums[0] = byState{}
	readability := s.readability(len(rows))
	for i := range s.soft {
		for r, emission := range s.emissions[i] {
			s.sums[i+1][r] = s.sums[i][r] + math.Log(emission)
		}
		if row := &s.soft[i]; !row.erased {
			row.weigh(s.rowWeights(i, &readability), s.channel)
		}
	}
}

func (s *received) rowWeights(row int, readability *byState) mixture {
	posterior, emission := reweighted(s.posteriors[row], readability), s.emission(&s.soft[row].likelihoods)
	return s.weights(&posterior, &emission)
}

// set takes in the rows, and erases frozen ones.
func (s *received) set(rows []format.Row, patterns []int) {
	s.channel, s.soft = model(), dsp.Resized(s.soft, len(rows))
	var last *softRow // not erased
	repeats := 0
	for i := range rows {
		current := &s.soft[i]
		current.set(&rows[i], patterns, s.channel)
		if current.erased {
			continue
		}
		if last == nil || current.best != last.best {
			last, repeats = current, 0
			continue
		}
		// A word has three equal symbols in a row once in 66,000 places.
		if repeats++; repeats > 1 || correlation(current, last, current.best) > frozenCorrelation {
			current.erase()
		}
	}
}

// strength runs the forward pass, and returns the log-likelihood ratio of all the
// rows against noise. Like presence, it is the same under any order of symbols.
func (s *received) strength() float64 {
	s.emissions, s.posteriors = dsp.Resized(s.emissions, len(s.soft)), dsp.Resized(s.posteriors, len(s.soft))
	for i := range s.soft {
		s.emissions[i] = erasure()
		if row := &s.soft[i]; !row.erased {
			s.emissions[i] = s.emission(&row.likelihoods)
			s.emissions[i][noiseState] = 1
		}
	}
	return s.forward(s.posteriors, s.emissions)
}

// presence returns the evidence that some rows hold symbols at all, under
// the state that suits them best.
func (s *received) presence(rows span) float64 {
	best := math.Inf(-1)
	for r := noiseState + 1; r < stateCount; r++ {
		best = max(best, s.sums[rows.end][r]-s.sums[rows.first][r])
	}
	return best
}

// hypothesis holds symbols, one for each of the rows, against them.
func (s *received) hypothesis(rows span, symbols []int, m outlierModel) hypothesis {
	return hypothesis{s, rows, symbols, 1, m}
}
