package verdict

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

// softRow is a row as a soft decision.
type softRow struct {
	levels [format.Alphabet]uint8 // by symbol
	best   int                    // the symbol with the highest score
	erased bool
	// weight is the row's in a matched filter: its expected amplitude, times
	// whatever the receiver knows of its quality.
	weight float32

	// These are invariant under a permutation of the symbols: they depend on the scores, not on whose they are.
	likelihoods mixture // of the row under each amplitude, against noise
	weights     mixture // turn a level's ratios into its e-value
}

// set standardises a row. patterns gives the pattern of each symbol; nil is
// the identity. A row that is flat or not finite is an erasure.
func (s *softRow) set(row *format.Row, patterns []int, c *channel) {
	var sum, squares float64
	for _, score := range row {
		sum, squares = sum+float64(score), squares+float64(score)*float64(score)
	}
	mean := sum / format.Alphabet
	variance := squares/format.Alphabet - mean*mean
	if !(variance > 1e-10*mean*mean+1e-60) || math.IsInf(variance, 0) {
		s.erase()
		return
	}
	scale := levelsPerSigma / math.Sqrt(variance)
	offset := zeroLevel + 0.5 - mean*scale
	var counts [levelCount]float32
	highest := float32(math.Inf(-1))
	for symbol := range s.levels {
		score := row[symbol]
		if patterns != nil {
			score = row[patterns[symbol]]
		}
		if score > highest {
			highest, s.best = score, symbol
		}
		level := uint8(min(max(int(float64(score)*scale+offset), 0), levelCount-1))
		s.levels[symbol] = level
		counts[level]++
	}
	s.erased = false
	for a := range s.likelihoods {
		s.likelihoods[a] = dsp.Dot(counts[:], c.ratio[a][:]) / format.Alphabet
	}
}

func (s *softRow) erase() { *s = softRow{erased: true} }

func (s *softRow) weigh(weights mixture, c *channel) {
	s.weights, s.weight = weights, 0
	for a, weight := range weights {
		s.weight += weight * s.likelihoods[a] * c.amplitudes[a]
	}
}

// meanRatios returns the row's likelihood under each amplitude, if it shows one
// of count symbols from the first up.
func (s *softRow) meanRatios(first, count int, table *ratioTable) (mean mixture) {
	for _, level := range s.levels[first : first+count] {
		for a := range mean {
			mean[a] += table[a][level] / float32(count)
		}
	}
	return mean
}

// eValues returns the e-value for a symbol at each level.
func (s *softRow) eValues(byLevel *[levelCount]float32, c *channel) {
	clear(byLevel[:])
	for a, weight := range s.weights {
		dsp.Mix(byLevel[:], byLevel[:], c.ratio[a][:], 1, weight)
	}
}

// eValue returns 257 times the posterior of a symbol. Its mean over the symbols
// is 1, which makes it an e-value. The false-alarm bound asks no more.
func (s *softRow) eValue(symbol int, c *channel) float64 {
	if s.erased {
		return 1
	}
	level := s.levels[symbol]
	var total float32
	for a, weight := range s.weights {
		total += weight * c.ratio[a][level]
	}
	return float64(total)
}

// correlation returns the correlation of two rows' noise: of their scores at all
// symbols but one, with peaks clipped. It is 0 ± 0.06 for unrelated rows.
func correlation(a, b *softRow, except int) float64 {
	const clip = 5 * levelsPerSigma / 2
	var sumA, sumB, squaresA, squaresB, products int
	for symbol := range a.levels {
		if symbol != except {
			x := min(max(int(a.levels[symbol])-zeroLevel, -clip), clip)
			y := min(max(int(b.levels[symbol])-zeroLevel, -clip), clip)
			sumA, sumB, squaresA, squaresB, products = sumA+x, sumB+y, squaresA+x*x, squaresB+y*y, products+x*y
		}
	}
	spread := float64(format.Blocks*squaresA-sumA*sumA) * float64(format.Blocks*squaresB-sumB*sumB)
	if spread == 0 {
		return 0
	}
	return float64(format.Blocks*products-sumA*sumB) / math.Sqrt(spread)
}
