package evidence

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/cyclemark/cyclemark/internal/format"
)

// readRows reads rows at the place that the reader gave, if any, or wherever they fit far better.
func (s *stream) readRows(rows []row, place int) reading {
	var fit float64
	if place >= 0 {
		fit = s.try(rows, place, nil).fit
	}
	if fit < plainFit {
		if found, ok := s.search(rows); ok && s.try(rows, found, nil).fit > max(fit, 0)+s.searchCost() {
			return s.read(rows, found, nil)
		}
	}
	if place < 0 {
		return reading{}
	}
	return s.read(rows, place, nil)
}

// searchCost is the fit that a search of the whole title seldom finds in noise.
func (s *stream) searchCost() float64 { return math.Log(float64(min(s.length, format.Period))) + 2 }

// search returns the place at which most rows show some variant's pattern. No one payload
// need run through them, so the reader cannot find it.
func (s *stream) search(rows []row) (place int, ok bool) {
	const fewest, most, likeliest = 6, 160, 4 // rows, and places that are weighed in full
	if len(rows) < fewest {
		return 0, false
	}
	first := clearest(rows, most)
	rows = rows[first:min(len(rows), first+most)]
	patterns, usual := s.patterns(), usualPrior()
	// totals[n] is for the first row at place n − len(rows), so that a leak may begin before the title.
	totals := make([]float64, len(patterns[0])+2*len(rows))
	for i := range rows {
		var worth [format.Alphabet]float64
		for pattern, z := range &rows[i].z {
			if s.Variants > 1 {
				z = max(z, -z)
			}
			if z > 1 { // the rest are worth about nothing
				r := ratios(z, rows[i].loudness)
				worth[pattern] = math.Log1p(floats.Dot(r[:], usual[:]) / rows[i].chance / float64(s.Sets*s.Variants))
			}
		}
		// Taking off the mean keeps the title's ends from counting for less.
		floats.AddConst(-floats.Sum(worth[:])/format.Alphabet, worth[:])
		for _, sequence := range patterns {
			sums := totals[len(rows)-i:][:len(sequence)]
			for n, pattern := range sequence {
				sums[n] += worth[pattern]
			}
		}
	}
	best := math.Inf(-1)
	for range likeliest {
		at := floats.MaxIdx(totals)
		if fit := s.try(rows, at-len(rows), nil).fit; fit > best {
			best, place = fit, at-len(rows)-first
		}
		totals[at] = math.Inf(-1)
	}
	return place, best > 0
}

// clearest returns the first of so many rows in a row that have the highest scores.
func clearest(rows []row, count int) (first int) {
	peaks, best := make([]float64, len(rows)+1), 0.0 // summed
	for i := range rows {
		var peak float32
		for _, z := range &rows[i].z {
			peak = max(peak, z, -z)
		}
		peaks[i+1] = peaks[i] + min(float64(peak), 6)
		if from := max(0, i+1-count); peaks[i+1]-peaks[from] > best {
			first, best = from, peaks[i+1]-peaks[from]
		}
	}
	return first
}
