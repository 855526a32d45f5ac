package evidence

import (
	"maps"
	"math"
	"math/bits"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
)

// A viewer's evidence is the logarithm of an e-value. Given any leak, each of an innocent's
// choices is uniform and independent of the others. So if the weights of its n values add up
// to 1, n times the weight of the one chosen has a mean of 1. So has a product of such factors
// over different choices, and so has a mixture of such products. By Markov's inequality, an
// innocent's evidence reaches x with a chance below e⁻ˣ.
//
// Under a model, a run's factor is
//
//	1 − runs + runs · Sets·W(set) · Π (1 − symbols + symbols · Variants·w(variant | set))
//
// with the product over its free symbols. Stretches of runs are the viewer's or not, and
// the forward algorithm sums over where they begin and end.
type model struct {
	prior float64
	// runs is the chance that a run shows the viewer's set, and symbols that a free symbol of
	// such a run shows their variant. Short of 1, they limit what a misreading costs.
	runs, symbols float64
}

const modelCount = 5

func models() [modelCount]model {
	return [modelCount]model{
		{0.6, 0.98, 0.98}, // one viewer, or several one after another
		{0.1, 0.4, 0.98},  // two or three take turns, run by run
		{0.1, 0.9, 0.6},   // a few are averaged, or take turns frame by frame
		{0.1, 0.5, 0.3},   // more are
		{0.1, 0.98, 0},    // whole variants were served
	}
}

const (
	// begins is the chance that the leak's first run is in a stretch of the viewer's, and ends
	// that a stretch of either sort ends with any one run.
	begins, ends = 0.8, 0.01
	// overhead is the evidence that one leaker loses for these choices: −ln(0.6·begins).
	overhead = 0.73
)

// factors has one for each model.
type factors [modelCount]float32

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

// runs returns those that show anything, in the title's order, the picture's first.
func (o *Observer) runs() (all []run) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, s := range o.kinds {
		places := slices.Sorted(maps.Keys(s.symbols))
		for first, end := 0, 0; first < len(places); first = end {
			for end < len(places) && places[end]/s.Run == places[first]/s.Run {
				end++
			}
			all = append(all, s.weighRun(places[first:end]))
		}
	}
	return all
}

func (s *stream) weighRun(places []int) run {
	// A set or a symbol that says less than this is not worth its time.
	const negligible = 1e-3
	r, logs := run{stream: s, number: places[0] / s.Run}, make([]float64, s.Sets)
	for _, place := range places {
		ratios := s.symbols[place].ratios
		for set := range logs {
			var weights [scheme.MaxVariants]float64
			for v := range s.Variants {
				weights[v] = float64(ratios[set*s.Variants+v])
			}
			total := floats.LogSumExp(weights[:s.Variants])
			logs[set] += total - math.Log(float64(s.Variants))
			if !s.Free(place) || place == s.last || floats.Max(weights[:s.Variants])-floats.Min(weights[:s.Variants]) < negligible {
				continue
			}
			f := free{at: place % s.Run}
			for v := range s.Variants {
				for m, model := range models() {
					f.variants[v][m] = float32(1 - model.symbols + model.symbols*float64(s.Variants)*math.Exp(weights[v]-total))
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

// Weigh returns each viewer's evidence, in nats.
func (o *Observer) Weigh(viewers []uint64) []float64 {
	runs, evidence, parts := o.runs(), make([]float64, len(viewers)), runtime.GOMAXPROCS(0)
	crash.Spread(parts, func(part int) {
		choice := new(scheme.Choice)
		for i := part * len(viewers) / parts; i < (part+1)*len(viewers)/parts; i++ {
			evidence[i] = o.weigh(choice, viewers[i], runs)
		}
	})
	return evidence
}

func (o *Observer) weigh(choice *scheme.Choice, viewer uint64, runs []run) float64 {
	all := models()
	var inside, outside, logs [modelCount]float64
	for m := range all {
		inside[m], outside[m], logs[m] = begins, 1-begins, math.Log(all[m].prior)
	}
	for i := range runs {
		r := &runs[i]
		o.chooser.Choose(choice, viewer, r.kind, r.number)
		set, product := choice.Set(r.Layout), factors{1, 1, 1, 1, 1}
		for k := range r.free[set] {
			f := &r.free[set][k]
			for m, factor := range &f.variants[choice.Variant(r.Layout, f.at)] {
				product[m] *= factor
			}
		}
		for m := range all {
			inside[m] *= 1 - all[m].runs + all[m].runs*r.sets[set]*float64(product[m])
			moved := ends * (inside[m] - outside[m])
			inside[m], outside[m] = inside[m]-moved, outside[m]+moved
			// A factor is below 2¹⁰⁰, so this keeps within a float's range.
			if sum := inside[m] + outside[m]; sum > 1e100 || sum < 1e-100 || i == len(runs)-1 {
				inside[m], outside[m], logs[m] = inside[m]/sum, outside[m]/sum, logs[m]+math.Log(sum)
			}
		}
	}
	return floats.LogSumExp(logs[:])
}

// Threshold returns the evidence that names one of so many viewers, within a share of the false-alarm bound.
func Threshold(viewers int, share float64) float64 {
	return math.Log(float64(max(viewers, 1)) / (share * format.FalseAlarmLimit))
}
