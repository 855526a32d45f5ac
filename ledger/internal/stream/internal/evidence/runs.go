package evidence

import (
	"maps"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
)

// run is the weights of one run's choices.
type run struct {
	*stream
	number int
	sets   [scheme.MaxSets]float64 // Sets·W(set)
	free   [scheme.MaxSets][]free  // by set
}

// free is the factors of a symbol, by variant.
type free struct {
	at       int
	variants [scheme.MaxVariants]factors
}

// runs returns those that show anything, in the title's order, the picture's first. If
// whole is set, they are weighed as a CDN serves them, with one choice for several.
func (o *Observer) runs(whole bool) (all []run) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, s := range o.kinds {
		places, length := slices.Sorted(maps.Keys(s.symbols)), s.Run
		if whole {
			length *= o.plan.WholeRuns(s.kind)
		}
		for len(places) > 0 {
			first := places[0] / length * length
			count, _ := slices.BinarySearch(places, first+length)
			var choices []choice
			for _, place := range places[:count] {
				choices = append(choices, s.choiceAt(place))
			}
			if whole {
				choices = []choice{joined(choices)}
			}
			all, places = append(all, s.weighRun(first/s.Run, choices)), places[count:]
		}
	}
	return all
}

// choice is the logarithms of the likelihood ratios of a symbol, and its place in its run.
type choice struct {
	ratios [scheme.MaxSets]float64
	at     int
	free   bool
}

func (s *stream) choiceAt(place int) choice {
	c := choice{at: place % s.Run, free: s.Free(place) && place != s.last}
	for k, ratio := range s.symbols[place].ratios {
		c.ratios[k] = float64(ratio)
	}
	return c
}

// joined returns the one choice of symbols that are all of the same variant.
func joined(choices []choice) choice {
	all := choice{at: scheme.WholeSymbol}
	for _, c := range choices {
		floats.Add(all.ratios[:], c.ratios[:])
		all.free = all.free || c.free
	}
	return all
}

func (s *stream) weighRun(number int, choices []choice) run {
	// A set or a symbol that says less than this is not worth its time.
	const negligible = 1e-3
	r, logs := run{stream: s, number: number}, make([]float64, s.Sets)
	for _, c := range choices {
		for set := range logs {
			weights := c.ratios[set*s.Variants:][:s.Variants]
			total := floats.LogSumExp(weights)
			logs[set] += total - math.Log(float64(s.Variants))
			if !c.free || floats.Max(weights)-floats.Min(weights) < negligible {
				continue
			}
			f := free{at: c.at}
			for v, weight := range weights {
				for m, model := range models() {
					f.variants[v][m] = float32(1 - model.symbols + model.symbols*float64(s.Variants)*math.Exp(weight-total))
				}
			}
			r.free[set] = append(r.free[set], f)
		}
	}
	for set, weight := range posterior(logs) {
		if r.sets[set] = weight * float64(s.Sets); weight < negligible {
			r.free[set] = nil
		}
	}
	return r
}

// posterior weighs every group of sets that may have been mixed, given the logarithm of each
// one's likelihood ratio, and shares each group's chance among its members.
func posterior(logs []float64) []float64 {
	const single, more = 0.95, 0.25 // the prior of one set alone, and the factor for each after the second
	n, weights := len(logs), make([]float64, len(logs))
	var groups [scheme.MaxSets + 1]float64 // of each size
	for group := uint(1); group < 1<<n; group++ {
		groups[bits.OnesCount(group)]++
	}
	chances := make([]float64, 1<<n)
	chances[0] = math.Inf(-1)
	for group := uint(1); group < 1<<n; group++ {
		size, prior := bits.OnesCount(group), single
		if size > 1 {
			prior = (1 - single) * (1 - more) * math.Pow(more, float64(size-2))
		}
		chances[group] = math.Log(prior / groups[size])
		for set, log := range logs {
			chances[group] += log * float64(group>>set&1)
		}
	}
	total := floats.LogSumExp(chances)
	for group := uint(1); group < 1<<n; group++ {
		share := math.Exp(chances[group]-total) / float64(bits.OnesCount(group))
		for set := range weights {
			weights[set] += share * float64(group>>set&1)
		}
	}
	return weights
}
