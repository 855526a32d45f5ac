package audio

import (
	"math"
	"slices"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

const (
	// The trellis has a stage for each segment of segmentHops frames, and a state for
	// each offset from the segment's even place, in ticks of the view.
	segmentHops = 2
	stages      = carrier.SuperframeHops / segmentHops
	offsets     = 32
	// usualSplice is the ticks that a splice skips or repeats, as measured after atempo.
	usualSplice = 9
	// segmentAmplitude is the true pattern's correlation that is expected of a segment.
	// 1.4 reads a phase vocoder as well, and overlap-add worse.
	segmentAmplitude = 1.9
)

// scatter is the middle and the deviation of the offsets, in ticks.
type scatter struct{ middle, deviation float64 }

const scatterCount = 4

// scatters returns those that are tried: for tools that splice short pieces, with
// room for an error in the run's start, and for long pieces or a slight change of tempo.
func scatters() [scatterCount]scatter {
	return [scatterCount]scatter{{-2.5, 3.5}, {2.5, 3.5}, {0, 3.5}, {0, 7}}
}

// offsetModel is a Markov chain of offsets. From one segment to the next, the sound
// either runs on at its own speed, or is spliced to an offset drawn afresh.
type offsetModel struct {
	prior       [offsets]float32
	transitions dsp.Matrix // from the column's offset to the row's
}

func newOffsetModel(tempo float64, s scatter) offsetModel {
	m := offsetModel{transitions: dsp.NewMatrix(offsets, offsets)}
	var total float32
	for d := range m.prior { // Student's t, with five degrees of freedom
		x := (float64(d-offsets/2) - s.middle) / s.deviation
		m.prior[d] = float32(math.Pow(1+x*x/5, -3))
		total += m.prior[d]
	}
	dsp.Affine(m.prior[:], m.prior[:], 1/total, 0)
	drift := segmentHops * hopTicks * (1 - 1/tempo)
	unspliced := min(0.97, max(0.5, 1-math.Abs(drift)/usualSplice))
	for from := range offsets {
		spliced := float32(1)
		for to := range offsets {
			// The further the sound has drifted, the sooner it is spliced.
			chance := float32(unspliced*max(0, 1-math.Abs(float64(to-from)-drift))) * min(1, 1.3*m.prior[to]/m.prior[from])
			m.transitions.Row(to)[from], spliced = chance, spliced-chance
		}
		for to, prior := range m.prior {
			m.transitions.Row(to)[from] += spliced * prior
		}
	}
	return m
}

// trellis holds the buffers of the forward algorithm.
type trellis struct {
	templates                     dsp.Matrix
	reversed                      bool // what templates is for
	cells, segments, correlations []float32
	ratios, forward, next         []float32
}

// correlateJittered scores superframes that a change of tempo has cut up, under each
// of the scatters. It picks no timing: a pattern gets the logarithm of its
// likelihood, summed over all paths through the offsets.
func (r *reader) correlateJittered(a timing) [][]carrier.Correlations {
	t := &r.trellis
	if t.templates.Data == nil || a.reversed != t.reversed {
		t.templates, t.reversed = r.layouts.heard(a.reversed).Templates(), a.reversed
	}
	var models []offsetModel
	for i, s := range scatters() {
		models, r.superframes[i] = append(models, newOffsetModel(a.tempo(), s)), dsp.Resized(r.superframes[i], a.count)
	}
	// The faster the sound, the more of each segment is lost in cross-fades.
	likelihood := newSegmentLikelihood(segmentAmplitude / max(1, a.tempo()/1.3))
	const batch, margin = 32, offsets/2 + hopTicks
	period := a.period * a.pitch
	for first := 0; first < a.count; first += batch {
		n := min(batch, a.count-first)
		cells := matrix(&t.cells, int(float64(n)*period)+2*margin+1, carrier.Bands)
		r.frontEnd.cells(cells, frames{first: a.at(first) - margin/a.pitch, spacing: 1 / a.pitch, perHop: hopTicks, view: a.view})
		for i := range n {
			t.emit(cells, margin+float64(i)*period, period, likelihood)
			for k, m := range models {
				t.sum(&r.superframes[k][first+i], m)
			}
		}
	}
	for k := range models {
		gaussianise(r.superframes[k])
	}
	return r.superframes[:len(models)]
}

// emit fills t.ratios, by stage, offset, sign and pattern, for the superframe that
// begins at a row of the cells.
func (t *trellis) emit(cells dsp.Matrix, start, period float64, likelihood segmentLikelihood) {
	const size = segmentHops * carrier.Bands
	width := t.templates.Cols
	segments, correlations := matrix(&t.segments, offsets, size), matrix(&t.correlations, offsets, width)
	ratios := matrix(&t.ratios, stages*offsets, 2*width)
	for stage := range stages {
		middle := start + (float64(stage)+0.5)*period/stages
		for d := range offsets {
			gatherSegment(segments.Row(d), cells, int(middle+0.5)-(segmentHops-1)*hopTicks/2+d-offsets/2, hopTicks)
		}
		dsp.MatMul(correlations, segments, t.templates.Part(stage*size, 0, size, width))
		for d := range offsets {
			likelihood.ratios(ratios.Row(stage*offsets + d)[:width], correlations.Row(d), 1)
			likelihood.ratios(ratios.Row(stage*offsets + d)[width:], correlations.Row(d), -1)
		}
	}
}

// sum is the forward algorithm, for all patterns and both signs at once.
func (t *trellis) sum(dst *carrier.Correlations, m offsetModel) {
	width := t.templates.Cols
	forward, next := matrix(&t.forward, offsets, 2*width), matrix(&t.next, offsets, 2*width)
	for d, prior := range m.prior {
		dsp.Affine(forward.Row(d), t.ratios[d*2*width:], prior, 0)
	}
	for stage := 1; stage < stages; stage++ {
		dsp.MatMul(next, m.transitions, forward)
		dsp.Mul(forward.Data, next.Data, t.ratios[stage*len(forward.Data):])
	}
	clear(dst[:])
	for d := range offsets {
		dsp.Mix3(dst[:], dst[:], forward.Row(d), forward.Row(d)[width:], 1, 1, 1)
	}
	var mean float32
	for pattern, likelihood := range dst {
		dst[pattern] = float32(math.Log(float64(likelihood) + 1e-30))
		mean += dst[pattern] / format.Alphabet
	}
	if dsp.Affine(dst[:], dst[:], 1, -mean); dst.Norm() == 0 {
		clear(dst[:])
	}
}

// gaussianise is quantile normalisation. The judge expects normal noise, and
// log-likelihoods are skewed, so all rows go through the one broken line that takes
// their quantiles to those of a normal distribution.
func gaussianise(rows []carrier.Correlations) {
	const most = 64 // rows that the quantiles are taken from
	var pooled []float32
	for i := range rows {
		if norm := rows[i].Norm(); norm > 0 {
			if dsp.Affine(rows[i][:], rows[i][:], 1/norm, 0); i%(1+len(rows)/most) == 0 {
				pooled = append(pooled, rows[i][:]...)
			}
		}
	}
	if len(pooled) == 0 {
		return
	}
	slices.Sort(pooled)
	const lowest = -2 // the first knot's deviations; past 2, true patterns would be counted
	var knots [5]float32
	for k := range knots {
		knots[k] = pooled[int(float64(len(pooled))*math.Erfc(-float64(lowest+k)/math.Sqrt2)/2)] + 1e-3*float32(k)
	}
	for i := range rows {
		if rows[i].Norm() == 0 {
			continue
		}
		for pattern, v := range rows[i] {
			k := 0
			for k < len(knots)-2 && v > knots[k+1] {
				k++
			}
			rows[i][pattern] = float32(lowest+k) + (v-knots[k])/(knots[k+1]-knots[k])
		}
	}
}
