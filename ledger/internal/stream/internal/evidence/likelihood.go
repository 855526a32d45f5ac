package evidence

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
)

// row is a symbol's scores in standard deviations, and the deviation as a share of the usual
// one. An erasure has a loudness of 0.
type row struct {
	z        format.Row
	loudness float64
}

func standardise(scores []format.Row) []row {
	rows := make([]row, len(scores))
	var power, count float64
	for i := range scores {
		var sum, squares, peak float64
		for _, score := range &scores[i] {
			sum, squares, peak = sum+float64(score), squares+float64(score)*float64(score), max(peak, math.Abs(float64(score)))
		}
		// The highest score may be the mark's, and is no part of the noise.
		mean := sum / format.Alphabet
		deviation := math.Sqrt(max(squares-peak*peak, squares/4)/(format.Alphabet-1) - mean*mean)
		if !(deviation > 1e-5*math.Abs(mean)) || math.IsInf(deviation, 0) {
			continue
		}
		for pattern, score := range &scores[i] {
			rows[i].z[pattern] = float32((float64(score) - mean) / deviation)
		}
		rows[i].loudness, power, count = deviation, power+deviation*deviation, count+1
	}
	for i := 0; count > 0 && i < len(rows); i++ {
		rows[i].loudness /= math.Sqrt(power / count)
	}
	return rows
}

// A pattern that is there has the score N(μ, 1), and any other N(0, 1), so its likelihood
// ratio is exp(μz − μ²/2). μ is the row's loudness times a gain, which is one of a few. An
// encoder keeps much of one frame's mark and none of the next's, so each has its own gain.
const gainCount = 8

// prior has the chance of each gain.
type prior [gainCount]float64

func gains() prior { return prior{0, 0.4, 0.8, 1.3, 2, 3, 4.5, 7} }

func usualPrior() prior { return prior{0.2, 0.2, 0.2, 0.14, 0.1, 0.07, 0.05, 0.04} }

// ratios returns the likelihood ratio under each gain.
func ratios(z float32, loudness float64) (r prior) {
	const surest, loudest = 12, 2 // beyond which the model is not trusted
	for g, gain := range gains() {
		mean := gain * min(loudness, loudest)
		r[g] = math.Exp(mean*min(float64(z), surest) - mean*mean/2)
	}
	return r
}

// reading is consecutive symbols at a place.
type reading struct {
	place   int
	symbols []symbol
	// fit is the logarithm of their likelihood over that of no mark.
	fit float64
}

// signals has a symbol's likelihood ratios, at set·Variants + variant.
type signals [scheme.MaxSets]prior

// read weighs every variant of rows that begin at a place. stills has, by row, what the still
// layer adds to the logarithm of each set's likelihood. Expectation–maximisation fits
// the prior of the gains in so many rounds, for free symbols and for the others apart.
func (s *stream) read(rows []row, place int, stills map[int][scheme.MaxSets]float64, rounds int) reading {
	all, patterns := make([]signals, len(rows)), s.patterns()
	for i := range rows {
		n := format.Modulo(place+i, format.Period)
		for k := range s.Sets * s.Variants {
			payload, negated := s.Carries(k/s.Variants, k%s.Variants, n)
			switch {
			case n >= len(patterns[payload]):
				all[i][k] = ratios(0, 0)
			case k%s.Variants > 0 && !s.Free(n):
				all[i][k] = all[i][k-1]
			case negated:
				all[i][k] = ratios(-rows[i].z[patterns[payload][n]], rows[i].loudness)
			default:
				all[i][k] = ratios(rows[i].z[patterns[payload][n]], rows[i].loudness)
			}
		}
	}
	r, priors := reading{place: place, symbols: make([]symbol, len(rows))}, [2]prior{usualPrior(), usualPrior()}
	for range rounds + 1 {
		counts := [2]prior{usualPrior(), usualPrior()} // as if one symbol more had shown it
		r.fit = 0
		for first, end := 0, 0; first < len(rows); first = end {
			end = min(len(rows), first+s.Run-format.Modulo(place+first, s.Run))
			r.fit += s.readRun(r.symbols[first:end], all[first:end], place+first, &priors, &counts, func(i int) [scheme.MaxSets]float64 { return stills[first+i] })
		}
		for class := range priors {
			floats.ScaleTo(priors[class][:], 1/floats.Sum(counts[class][:]), counts[class][:])
		}
	}
	for i := range r.symbols {
		// A run that fits by chance, in a reading that does not, must not displace a true one.
		r.symbols[i].quality = (r.symbols[i].quality + float32(r.fit)/float32(len(rows))) / 2
	}
	return r
}

// readRun fills the symbols of one run, adds to the gains' expected counts, and returns the fit.
func (s *stream) readRun(symbols []symbol, all []signals, place int, priors, counts *[2]prior, still func(int) [scheme.MaxSets]float64) float64 {
	class := func(i int) int {
		if s.Free(place + i) {
			return 1
		}
		return 0
	}
	sets, sums := make([]float64, s.Sets), make([][scheme.MaxSets]float64, len(all))
	for i := range all {
		added := still(i)
		for k := range s.Sets * s.Variants {
			ratio := floats.Dot(all[i][k][:], priors[class(i)][:])
			symbols[i].ratios[k] = float32(math.Log(ratio) + added[k/s.Variants])
			sums[i][k/s.Variants] += ratio
		}
		for set := range sets {
			sets[set] += math.Log(sums[i][set]/float64(s.Variants)) + added[set]
		}
	}
	total := floats.LogSumExp(sets)
	for set := range sets {
		chance := math.Exp(sets[set] - total)
		for i := 0; chance > 1e-3 && i < len(all); i++ {
			for _, signal := range all[i][set*s.Variants:][:s.Variants] {
				for g, ratio := range signal {
					counts[class(i)][g] += chance * ratio * priors[class(i)][g] / sums[i][set]
				}
			}
		}
	}
	fit, likeliest := total-math.Log(float64(s.Sets)), floats.MaxIdx(sets)
	for i := range symbols {
		symbols[i].fit = float32(math.Log(sums[i][likeliest]/float64(s.Variants)) - math.Log(float64(s.Sets))/float64(len(symbols)))
		symbols[i].quality = float32(fit) / float32(len(symbols))
	}
	return fit
}
