package evidence

import (
	"math"
	"runtime"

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
		{0.1, 0.98, 0},    // an encoder's variants could not be spliced
	}
}

const (
	// begins is the chance that the leak's first run is in a stretch of the viewer's, and ends
	// that a stretch of either sort ends with any one run.
	begins, ends = 0.8, 0.01
	// throughCDN is the prior of a leak's having been served as whole variants.
	throughCDN = 0.1
	// overhead is the evidence that one leaker loses for these choices: −ln(0.6·begins·(1 − throughCDN)).
	overhead = 0.84
)

// factors has one for each model.
type factors [modelCount]float32

// Weigh returns each viewer's evidence, in nats.
func (o *Observer) Weigh(viewers []uint64) []float64 {
	spliced, whole, evidence, parts := o.runs(false), o.runs(true), make([]float64, len(viewers)), runtime.GOMAXPROCS(0)
	crash.Spread(parts, func(part int) {
		choice := new(scheme.Choice)
		for i := part * len(viewers) / parts; i < (part+1)*len(viewers)/parts; i++ {
			evidence[i] = floats.LogSumExp([]float64{
				math.Log(1-throughCDN) + o.weigh(choice, viewers[i], spliced), math.Log(throughCDN) + o.weigh(choice, viewers[i], whole),
			})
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
