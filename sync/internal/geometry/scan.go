package geometry

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// candidate is a view, still without its translation, that lays the pilot's
// waves on strong bins.
type candidate struct {
	view  video.View
	rate  int
	prior float64 // of its shape
	nats  float64 // for ranking
}

// natsPerUnit turns a sum over the table into a log-likelihood ratio, but for a constant.
// Square-law detection of waves at a signal-to-noise ratio of r gives r/(1+r) nats for each
// unit of power, and the faintest mark that can be read has r near 1.
const natsPerUnit = 0.5 / noisePower

// scan returns up to count distinct views of a family in any of the eight
// orientations, the likeliest first, and how many views and rates it tried.
func (s *spectrum) scan(pilot *[video.PilotWaves]video.Wave, shapes family, r *rates, count int) (best []candidate, tried float64) {
	upright := orientations()
	found, counts := make([][]candidate, len(upright)), make([]float64, len(upright))
	crash.Spread(len(upright), func(i int) { found[i], counts[i] = s.scanOrientation(pilot, shapes, r, count, upright[i]) })
	for _, count := range counts {
		tried += count
	}
	best = slices.Concat(found...)
	slices.SortStableFunc(best, bestFirst)
	return best[:min(len(best), count)], tried
}

func bestFirst(a, b candidate) int { return cmp.Compare(b.nats, a.nats) }

func (s *spectrum) scanOrientation(pilot *[video.PilotWaves]video.Wave, shapes family, r *rates, count int, orientation video.View) (best []candidate, tried float64) {
	var sums [dsp.RunLength]uint16
	var offsets [video.PilotWaves]int32
	bar, likeliestRate := math.Inf(-1), slices.MaxFunc(r[:], func(a, b rate) int { return cmp.Compare(a.prior, b.prior) })
	for shape, prior := range shapes {
		c := candidate{view: orientation.After(shape), prior: prior, nats: bar}
		s.locate(&offsets, pilot, c.view)
		tried += dsp.RunLength
		prior += orientationPrior(orientation)
		if peak := dsp.SumRuns(&sums, s.table, offsets[:]); natsPerUnit*float64(peak)+prior+likeliestRate.prior <= bar {
			continue
		}
		for i, sum := range sums {
			if nats := natsPerUnit*float64(sum) + prior + r[i].prior; nats > c.nats {
				c.rate, c.nats = i, nats
			}
		}
		if c.nats > bar {
			if best = ranked(best, c); len(best) > count {
				bar, best = best[count].nats, best[:count]
			}
		}
	}
	return best, tried
}

// ranked puts a candidate in its place in a list, which keeps only the better of two that are alike.
func ranked(list []candidate, c candidate) []candidate {
	if twin := slices.IndexFunc(list, func(b candidate) bool { return b.rate == c.rate && alike(b.view, c.view) }); twin >= 0 {
		if list[twin].nats >= c.nats {
			return list
		}
		list = slices.Delete(list, twin, twin+1)
	}
	at, _ := slices.BinarySearchFunc(list, c, bestFirst)
	return slices.Insert(list, at, c)
}

// alike reports whether two views differ by less than refinement can mend.
func alike(a, b video.View) bool {
	return max(math.Abs(a.XX-b.XX), math.Abs(a.XY-b.XY), math.Abs(a.YX-b.YX), math.Abs(a.YY-b.YY)) < 1.5*shapeStep
}
