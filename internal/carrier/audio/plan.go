package audio

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/dsp"
)

// The limits on the added signal besides the masking threshold, at strength 1.
// Ratios are of the source's energy to the added energy, in decibels.
const (
	usualRatio  = 30.8 // in a block
	leastRatio  = 26.4 // in a block that usualRatio leaves short of wantedScore
	octaveRatio = 16   // in every octave of a block
	wantedScore = 4

	// deepestGain is the largest gain on a bin. Above trebleHertz, where codecs keep
	// less, it falls in proportion to the frequency, and energy costs more.
	deepestGain = 0.4
	trebleHertz = 3000
)

// What the overlap of frames leaves, as measured: of the energy that the gains
// add, and of the score that they give.
const keptEnergy, keptScore = 0.8, 0.6

// planner chooses the gain of every bin in a block.
type planner struct {
	patterns *Patterns
	strength float32
	hold     int
	whitener *Whitener
	masker   *masker

	correlations [blockSuperframes]Correlations // by correlate; a symbol's are at its first superframe
	norms        [blockSuperframes]float32      // of each superframe on its own

	// A bin's depth d, the size of its gain, is given by 1/d² = maskTerm + level·costTerm.
	maskTerm, costTerm, depth dsp.Matrix
	gains                     dsp.Matrix // the result
	residual, scratch, ones   dsp.Matrix
	limits, trebleCost        [Bins]float32 // by bin: the least maskTerm, and a factor on the costTerm
}

func newPlanner(patterns *Patterns, strength float32, hold int) *planner {
	p := &planner{patterns: patterns, strength: strength, hold: hold, whitener: NewWhitener(blockFrames), masker: newMasker(blockFrames)}
	for _, m := range []*dsp.Matrix{&p.maskTerm, &p.costTerm, &p.depth, &p.gains, &p.residual, &p.scratch, &p.ones} {
		*m = dsp.NewMatrix(blockFrames, Bins)
	}
	dsp.Affine(p.ones.Data, p.ones.Data, 0, 1)
	for bin := range Bins {
		treble := max(1, float32(bin)*BinHertz/trebleHertz)
		p.limits[bin], p.trebleCost[bin] = treble*treble/(deepestGain*deepestGain), treble*treble*treble
		if bin < firstBin || bin >= endBin {
			p.limits[bin] = 1e12
		}
	}
	return p
}

// body returns a block's frames without the margins.
func body(m dsp.Matrix) []float32 { return m.Data[Margin*Bins : (Margin+blockHops)*Bins] }

// below returns the energy ratio that lies so many decibels below 1.
func below(decibels float64) float32 { return float32(math.Pow(10, -decibels/10)) }

// correlate correlates a block's symbols as the reader does.
func (p *planner) correlate(energy dsp.Matrix) {
	p.whitener.Residual(p.residual, energy, 1)
	for superframe := range p.correlations {
		p.patterns.Correlate(&p.correlations[superframe], p.residual, float64(Margin+superframe*SuperframeHops), 1)
		p.norms[superframe] = p.correlations[superframe].Norm()
		if first := superframe - superframe%p.hold; first != superframe {
			p.correlations[first].Add(&p.correlations[superframe])
		}
	}
}

// plan fills p.gains and returns the energy that they may add. energy is the energy
// that the reader will see, cost what a gain of 1 adds in each bin, and source
// the whole energy of the block, at all frequencies.
func (p *planner) plan(energy, cost dsp.Matrix, source float32, patterns *[blockSuperframes]int) (budget float32) {
	budget = p.setDepths(energy, cost, source)
	for superframe, pattern := range patterns {
		// Informed embedding: with the sign of the host's own correlation, the host helps.
		host := p.correlations[superframe-superframe%p.hold][pattern]
		p.patterns.paint(p.gains, Margin+superframe*SuperframeHops, pattern, float32(math.Copysign(1, float64(host))))
	}
	dsp.Mul(p.gains.Data, p.gains.Data, p.depth.Data)
	p.trimOctaves(cost)
	dsp.Clamp(p.gains.Data, p.gains.Data, p.strength, 0, -0.9, 0.9)
	return budget * p.strength * p.strength
}

// setDepths fills p.depth, which the payload has no part in, and returns the budget.
func (p *planner) setDepths(energy, cost dsp.Matrix, source float32) (budget float32) {
	p.correlate(energy)
	p.setTerms(cost, source)
	budget = source * below(usualRatio)
	p.waterFill(cost, budget)
	if score := p.meanScore(); score < wantedScore {
		budget *= min(wantedScore*wantedScore/(score*score), below(leastRatio-usualRatio))
		p.waterFill(cost, budget)
	}
	return budget
}

// setTerms sets each bin's maskTerm from the masking threshold, and its costTerm
// from the energy that changing it adds.
func (p *planner) setTerms(cost dsp.Matrix, source float32) {
	p.masker.threshold(p.maskTerm, cost)
	averageBins(p.scratch, cost, 1)
	alongTime(p.costTerm, p.scratch, 1, third, third)
	dsp.Mix(p.costTerm.Data, p.costTerm.Data, cost.Data, 0.5, 0.5)
	dsp.Affine(p.maskTerm.Data, p.maskTerm.Data, 1, quietest/1000)
	dsp.Div(p.maskTerm.Data, p.costTerm.Data, p.maskTerm.Data)
	// Depth in inverse proportion to energy buys the most score with a given distortion.
	dsp.Clamp(p.costTerm.Data, p.costTerm.Data, 1/(source+quietest), 0, 1e-12, 1e3)
	dsp.Mul(p.costTerm.Data, p.costTerm.Data, p.costTerm.Data)
	for frame := range blockFrames {
		dsp.Mix(p.maskTerm.Row(frame), p.maskTerm.Row(frame), p.limits[:], 1, 1)
		dsp.Mul(p.costTerm.Row(frame), p.costTerm.Row(frame), p.trebleCost[:])
	}
}

// waterFill is water-filling: it bisects for the lowest Lagrange multiplier, level,
// at which the depths d = 1/√(maskTerm + level·costTerm) keep Σ cost·d² in budget.
func (p *planner) waterFill(cost dsp.Matrix, budget float32) {
	depth := body(p.depth)
	low, high := 5.0, 35.0 // the level's logarithm
	for range 9 {
		level := (low + high) / 2
		dsp.Mix(depth, body(p.maskTerm), body(p.costTerm), 1, float32(math.Exp(level)))
		dsp.Div(depth, p.ones.Data, depth)
		if keptEnergy*dsp.Dot(depth, body(cost)) > budget {
			low = level
		} else {
			high = level
		}
	}
	dsp.Sqrt(depth, depth)
}

// meanScore estimates by how many standard deviations the depths raise the true
// pattern's correlation, in the superframes that are not silent.
func (p *planner) meanScore() float32 {
	const size = SuperframeHops * Bins
	var sum, count float32
	for superframe, norm := range p.norms {
		if norm > 0 {
			sum += keptScore * dsp.Dot(body(p.depth)[superframe*size:][:size], body(p.whitener.weight)[superframe*size:]) / norm
			count++
		}
	}
	return (sum + 1e-3) / (count + 1e-3)
}

// trimOctaves scales the gains down in any octave that would miss octaveRatio.
func (p *planner) trimOctaves(cost dsp.Matrix) {
	var source, added, factors [Bins]float32
	dsp.Mul(p.scratch.Data, p.gains.Data, p.gains.Data)
	for frame := Margin; frame < Margin+blockHops; frame++ {
		dsp.Mix(source[:], source[:], cost.Row(frame), 1, 1)
		dsp.MulAdd(added[:], p.scratch.Row(frame), cost.Row(frame))
	}
	// Where the lowest bins fall by over 6 dB each, they hold leakage from bass.
	for bin := firstBin + CellBins - 1; bin >= 0; bin-- {
		source[bin] = min(source[bin], 4*source[bin+1])
	}
	share := below(octaveRatio) / keptEnergy
	copy(factors[:], p.ones.Data)
	for low := firstBin; low <= Bins/2; low++ {
		high := 2 * low
		allowed := share * dsp.Dot(source[low:high], p.ones.Data)
		factor := sqrt(allowed / (dsp.Dot(added[low:high], p.ones.Data) + quietest))
		dsp.Clamp(factors[low:high], factors[low:high], 1, 0, 0, factor)
	}
	for frame := range blockFrames {
		dsp.Mul(p.gains.Row(frame), p.gains.Row(frame), factors[:])
	}
}
