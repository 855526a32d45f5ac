package audio

import (
	"math"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// The splice scan cuts a superframe into quarters, and counts time in steps of half a hop.
const (
	quarters     = 4
	quarterHops  = carrier.SuperframeHops / quarters
	hopSteps     = 2
	stepLength   = hopTicks / hopSteps // ticks of the view
	quarterSteps = quarterHops * hopSteps
	// blurSteps is the most that a quarter is expected to lie from its even place.
	blurSteps = 3
	// spliceBatch is the number of timings that are scored together.
	spliceBatch = 256
	// quarterAmplitude is the true pattern's correlation that is expected of a quarter.
	quarterAmplitude = 2.4
)

// spliceScanner finds runs of superframes whose tempo was changed by overlap-add.
//
// Each quarter's likelihood is averaged over the offsets that it may have. A symbol's
// is the product of its quarters', averaged over patterns and signs. Only that
// product depends on the tempo, so all tempos cost little more than one.
type spliceScanner struct {
	frontEnd *frontEnd
	layouts  layouts

	templates                                    dsp.Matrix
	reversed                                     bool // what templates is for
	cells, segments, correlations, ratios, spare []float32
	blurred                                      [quarters][]float32
	evidence                                     [][]float32 // by spacing
}

// tempoRange is the tempos from low to high, as [timing.tempo] counts them.
type tempoRange struct{ low, high float64 }

// around returns the tempos within a share of one.
func around(tempo, share float64) tempoRange {
	return tempoRange{tempo * (1 - share), tempo * (1 + share)}
}

// best returns the best run in a span of the clip.
func (s *spliceScanner) best(where span, v view, reversed bool, tempos tempoRange) timing {
	// The quarters of a symbol lie a whole number of steps apart: the spacing.
	shortest, longest := quarterSteps/tempos.high, quarterSteps/tempos.low
	first, last := int(math.Round(shortest)), int(math.Round(longest))
	step := stepLength / v.pitch
	s.score(where.start, int(where.length()/step), v, reversed, first, last)
	var free, usual selection
	try := func(c *selection, spacing int, period, spread float64) {
		const slip = 1.5 // steps
		r, tried := combNear(s.evidence[spacing-first], period, spread, slip)
		// From the first quarter's first frame, by way of its middle, to the symbol's start.
		r.start += float64(quarterSteps-hopSteps-spacing) / 2
		r.start, r.period = where.start+r.start*step, r.period*step
		c.add(timing{run: r, view: v, reversed: reversed, jittered: true, tried: tried})
	}
	for spacing := first; spacing <= last; spacing++ {
		low, high := max(shortest, float64(spacing)-0.5), min(longest, float64(spacing)+0.5)
		try(&free, spacing, quarters*(low+high)/2, max(high-low, 0)/(high+low))
	}
	for _, pace := range usualPaces() {
		if spacing := quarterSteps * v.pitch / pace; spacing > shortest && spacing < longest {
			try(&usual, int(math.Round(spacing)), quarters*spacing, 0)
		}
	}
	// A usual pace gets the benefit of the doubt.
	a := free.result()
	if u := usual.result(); u.count > 0 && u.surplus() > a.surplus()-0.03*a.evidence {
		a = u
	}
	a.tried = free.tried + usual.tried
	return a
}

// usualPaces returns those that players offer.
func usualPaces() [14]float64 {
	return [...]float64{0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 1, 1.1, 1.2, 1.25, 1.3, 1.5, 1.75, 2}
}

// score fills s.evidence for count steps from a tick on, and each spacing from first to last.
func (s *spliceScanner) score(tick float64, count int, v view, reversed bool, first, last int) {
	if s.templates.Data == nil || reversed != s.reversed {
		s.templates, s.reversed = s.layouts.heard(reversed).Templates(), reversed
	}
	reach, step := (quarters-1)*last+2*blurSteps, stepLength/v.pitch
	cells := matrix(&s.cells, count+reach+quarterSteps, carrier.Bands)
	s.frontEnd.cells(cells, frames{first: tick - blurSteps*step, spacing: step, perHop: hopSteps, view: v})
	for len(s.evidence) <= last-first {
		s.evidence = append(s.evidence, nil)
	}
	for i := range last - first + 1 {
		s.evidence[i] = dsp.Resized(s.evidence[i], count)
	}
	likelihood := newSegmentLikelihood(quarterAmplitude)
	for batch := 0; batch < count; batch += spliceBatch {
		n := min(spliceBatch, count-batch)
		q := s.blur(cells.Part(batch, 0, n+reach+quarterSteps, carrier.Bands), likelihood)
		var early, late [2 * carrier.Chips]float32
		for i := range n {
			for spacing := first; spacing <= last; spacing++ {
				dsp.Mul(early[:], q[0].Row(i), q[1].Row(i+spacing))
				dsp.Mul(late[:], q[2].Row(i+2*spacing), q[3].Row(i+3*spacing))
				s.evidence[spacing-first][batch+i] = dsp.Dot(early[:], late[:]) / float32(len(early))
			}
		}
	}
	for _, ratios := range s.evidence[:last-first+1] {
		toEvidence(ratios)
	}
}

// blur returns, for each quarter, the likelihood ratio of every pattern and sign,
// averaged over offsets. Row i is for the row i + blurSteps of the cells.
func (s *spliceScanner) blur(cells dsp.Matrix, likelihood segmentLikelihood) (blurred [quarters]dsp.Matrix) {
	const size, width = quarterHops * carrier.Bands, 2 * carrier.Chips
	n := cells.Rows - quarterSteps
	segments, correlations := matrix(&s.segments, n, size), matrix(&s.correlations, n, carrier.Chips)
	for i := range n {
		gatherSegment(segments.Row(i), cells, i, hopSteps)
	}
	ratios, spare := matrix(&s.ratios, n, width), matrix(&s.spare, n-2, width)
	for q := range blurred {
		dsp.MatMul(correlations, segments, s.templates.Part(q*size, 0, size, carrier.Chips))
		for i := range n {
			likelihood.ratios(ratios.Row(i)[:carrier.Chips], correlations.Row(i), 1)
			likelihood.ratios(ratios.Row(i)[carrier.Chips:], correlations.Row(i), -1)
		}
		// Together, a bell with a deviation of 5 ms, as measured after ffmpeg's atempo.
		blurred[q] = matrix(&s.blurred[q], n-2*blurSteps, width)
		dsp.Mix3(spare.Data, ratios.Data, ratios.Data[width:], ratios.Data[2*width:], 0.3, 0.4, 0.3)
		dsp.Mix3(blurred[q].Data, spare.Data, spare.Data[2*width:], spare.Data[4*width:], 0.25, 0.5, 0.25)
	}
	return blurred
}

// toEvidence turns likelihood ratios into nats. It first gives them a mean of 1,
// which sparse sound falls short of.
func toEvidence(ratios []float32) {
	// A share of symbols is lost, and the ceilings keep a few freak values from counting.
	const lost, ceiling, meanCeiling = 0.3, 60, 8
	var mean float32
	for _, ratio := range ratios {
		mean += min(ratio, meanCeiling) / float32(len(ratios))
	}
	for i, ratio := range ratios {
		ratios[i] = float32(math.Log(float64(lost + (1-lost)*min(ratio/max(mean, 0.5), ceiling))))
	}
}

// matrix returns a matrix with any contents, in a buffer that grows as needed.
func matrix(buffer *[]float32, rows, cols int) dsp.Matrix {
	*buffer = dsp.Resized(*buffer, rows*cols)
	return dsp.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: *buffer}
}
