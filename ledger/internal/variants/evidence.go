package variants

import (
	"math"
	"runtime"

	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/internal/format"
)

// A viewer's evidence is the logarithm of an e-value. Given any leak, an innocent's
// variant v of each segment is uniform and independent of the others, so 4·Weights[v]
// has a mean of 1. So has a product of such factors over any segments that were chosen
// without looking at the viewer, and so has a mixture of such products. By Markov's
// inequality, an innocent's evidence reaches x with a chance below e⁻ˣ.
//
// The mixture is over which segments are the viewer's, in three models of equal prior.
const (
	models = 3
	// In the first, runs of segments are the viewer's or not, and a run ends with this
	// chance. The forward algorithm sums over the runs. It fits one leaker, and a splice.
	runEnds = 0.02
	// trust is the chance that a segment of a viewer's run shows their variant. It
	// limits what one misread segment costs.
	trust = 0.98
	// In the others, each segment is theirs by chance, as when two or three alternate.
	ofTwo, ofThree = 1.0 / 2, 1.0 / 3
)

// Threshold returns the evidence that names one of so many viewers, within a share
// of the false-alarm bound.
func Threshold(viewers int, share float64) float64 {
	return math.Log(float64(viewers) / (share * format.FalseAlarmLimit))
}

// Overhead is the evidence that one leaker loses for the choice among models.
const Overhead = 1.8 // ln(2·models)

// BestRate is the evidence that a clean segment gives its viewer.
const BestRate = 1.35 // ln((1 − runEnds)·(1 + 3·trust))

// SegmentsNeeded returns how many clean segments name one of so many viewers.
func SegmentsNeeded(viewers int) float64 {
	return math.Ceil((Threshold(viewers, 1) + Overhead) / BestRate)
}

// Weigh returns each viewer's evidence, in nats. The segments are as [Observer.Segments] gives them.
func (s Sequences) Weigh(viewers []uint64, segments []Segment) []float64 {
	factors := make([][Count][models]float64, len(segments))
	for i, segment := range segments {
		for v, weight := range segment.Weights {
			for m, share := range [models]float64{trust, ofTwo, ofThree} {
				factors[i][v][m] = 1 - share + share*Count*weight
			}
		}
	}
	evidence, parts := make([]float64, len(viewers)), runtime.GOMAXPROCS(0)
	crash.Spread(parts, func(part int) {
		var c choices
		for i := part * len(viewers) / parts; i < (part+1)*len(viewers)/parts; i++ {
			evidence[i] = s.weigh(&c, viewers[i], segments, factors)
		}
	})
	return evidence
}

func (s Sequences) weigh(c *choices, viewer uint64, segments []Segment, factors [][Count][models]float64) float64 {
	var logs [models]float64
	inside, outside, two, three := 0.5, 0.5, 1.0, 1.0
	rescale := func() {
		sum := inside + outside
		logs[0], logs[1], logs[2] = logs[0]+math.Log(sum), logs[1]+math.Log(two), logs[2]+math.Log(three)
		inside, outside, two, three = inside/sum, outside/sum, 1, 1
	}
	for i := range segments {
		segment := &segments[i]
		if i == 0 || segment.Number/perBlock != segments[i-1].Number/perBlock || segment.Kind != segments[i-1].Kind {
			s.draw(c, viewer, segment.Kind, segment.Number/perBlock)
		}
		f, moved := &factors[i][c.at(segment.Number)], runEnds*(inside-outside)
		inside, outside, two, three = (inside-moved)*f[0], outside+moved, two*f[1], three*f[2]
		if i%256 == 255 { // 4²⁵⁶ is far within a float's range
			rescale()
		}
	}
	rescale()
	top := max(logs[0], logs[1], logs[2])
	return top + math.Log((math.Exp(logs[0]-top)+math.Exp(logs[1]-top)+math.Exp(logs[2]-top))/models)
}
