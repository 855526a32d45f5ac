package evidence

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
)

// reading is consecutive symbols at a place.
type reading struct {
	place   int
	symbols []symbol
	// fit is the logarithm of their likelihood over that of no mark.
	fit float64
}

// signals has a symbol's likelihood ratios, at set·Variants + variant.
type signals [scheme.MaxSets]prior

// priors has that of the gain in reference frames, and in free symbols.
type priors [2]prior

// stills has, by row, what the still layer adds to the logarithm of each set's likelihood.
type stills map[int][scheme.MaxSets]float64

// signalsAt returns those of rows that begin at a place.
func (s *stream) signalsAt(rows []row, place int) []signals {
	all, patterns := make([]signals, len(rows)), s.patterns()
	for i := range rows {
		n := format.Modulo(place+i, format.Period)
		for k := range s.Sets * s.Variants {
			payload, negated := s.Carries(k/s.Variants, k%s.Variants, n)
			var z float32 // outside the title
			if n < len(patterns[payload]) {
				z = rows[i].z[patterns[payload][n]]
			}
			if negated {
				z = -z
			}
			all[i][k] = ratios(z, rows[i].loudness)
		}
	}
	return all
}

// try says how well rows fit a place. Under a wrong timing rows have many peaks, so here a
// peak is worth no more than the odds against its lying where it should.
func (s *stream) try(rows []row, place int, layer stills) reading {
	all := s.signalsAt(rows, place)
	for i := range all {
		for k := range all[i] {
			floats.Scale(1/rows[i].chance, all[i][k][1:]) // a gain of 0 explains any row
		}
	}
	r, _ := s.expect(all, place, layer, priors{usualPrior(), usualPrior()})
	return r
}

// read weighs every variant of rows at a place. Expectation–maximisation fits the priors of the gain.
func (s *stream) read(rows []row, place int, layer stills) (r reading) {
	const rounds = 6
	all, p := s.signalsAt(rows, place), priors{usualPrior(), usualPrior()}
	for range rounds {
		r, p = s.expect(all, place, layer, p)
	}
	tried := s.try(rows, place, layer)
	for i := range r.symbols {
		r.symbols[i].seen = rows[i].loudness > 0 || layer[i] != [scheme.MaxSets]float64{}
		// A run that fits by chance, in a reading that does not, must not displace a true one.
		r.symbols[i].quality = (tried.symbols[i].quality + float32(tried.fit)/float32(len(rows))) / 2
	}
	return r
}

// expect reads symbols under some priors, and returns the priors that would fit them better.
func (s *stream) expect(all []signals, place int, layer stills, p priors) (r reading, next priors) {
	r, next = reading{place: place, symbols: make([]symbol, len(all))}, priors{usualPrior(), usualPrior()} // as if one symbol more had shown each
	class := func(i int) int {
		if s.Free(place + i) {
			return 1
		}
		return 0
	}
	sets, means := make([]float64, s.Sets), make([][scheme.MaxSets]float64, len(all)) // of the ratios of each set's variants
	var end int
	for first := 0; first < len(all); first = end {
		end = min(len(all), first+s.Run-format.Modulo(place+first, s.Run))
		clear(sets)
		for i := first; i < end; i++ {
			still := layer[i]
			for k := range s.Sets * s.Variants {
				ratio := floats.Dot(all[i][k][:], p[class(i)][:])
				r.symbols[i].ratios[k] = float32(math.Log(ratio) + still[k/s.Variants])
				means[i][k/s.Variants] += ratio / float64(s.Variants)
			}
			for set := range sets {
				sets[set] += math.Log(means[i][set]) + still[set]
			}
		}
		total, choosing, count := floats.LogSumExp(sets), math.Log(float64(s.Sets)), float64(end-first)
		r.fit += total - choosing
		for i, likeliest := first, floats.MaxIdx(sets); i < end; i++ {
			r.symbols[i].fit, r.symbols[i].quality = float32(math.Log(means[i][likeliest])-choosing/count), float32((total-choosing)/count)
			for k := range s.Sets * s.Variants {
				share := math.Exp(sets[k/s.Variants]-total) / means[i][k/s.Variants] / float64(s.Variants)
				for g, ratio := range all[i][k] {
					next[class(i)][g] += share * ratio * p[class(i)][g]
				}
			}
		}
	}
	for class := range next {
		floats.Scale(1/floats.Sum(next[class][:]), next[class][:])
	}
	return r, next
}
