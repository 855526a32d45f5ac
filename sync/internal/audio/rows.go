package audio

import (
	"math"
	"slices"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
)

// trebleCuts is the number of weightings of the band that are tried. Each
// counts the treble less than the one before, as suits a poorer codec.
const trebleCuts = 3

// grouping says which superframes of a run make up each symbol.
type grouping struct {
	hold  int
	early int // superframes by which the first symbol begins before the run
}

// superframe returns the superframe of the run at which a symbol begins.
func (g grouping) superframe(symbol int) int { return symbol*g.hold - g.early }

// count returns the number of symbols that so many superframes reach into.
func (g grouping) count(superframes int) int { return (superframes + g.early + g.hold - 1) / g.hold }

// sum adds up the superframes of a symbol.
func (g grouping) sum(superframes []carrier.Correlations, symbol int) (sum carrier.Correlations) {
	for i := max(0, g.superframe(symbol)); i < min(len(superframes), g.superframe(symbol+1)); i++ {
		sum.Add(&superframes[i])
	}
	return sum
}

// symbols is a run as the judge reads it.
type symbols struct {
	grouping
	rows     []format.Row // in the source's order
	reversed bool
	sparse   bool    // many of its superframes are far fainter than the rest
	tried    float64 // the groupings and weightings that it was picked from
}

// superframes returns the superframes of the run that a match covers.
func (s symbols) superframes(m verdict.Match) (first, end int) {
	if s.reversed {
		m.First, m.End = len(s.rows)-m.End, len(s.rows)-m.First
	}
	return s.superframe(m.First), s.superframe(m.End)
}

// reader scores the symbols of a run.
type reader struct {
	frontEnd    *frontEnd
	layouts     layouts
	trellis     trellis
	cut         [carrier.Bins]float32
	superframes [max(trebleCuts, scatterCount)][]carrier.Correlations
	rows, spare []format.Row
}

func newReader(e *frontEnd, l layouts) *reader {
	r := &reader{frontEnd: e, layouts: l}
	for bin := range r.cut {
		r.cut[bin] = trebleCut(bin)
	}
	return r
}

// read scores a run. The rows are valid until the next call.
func (r *reader) read(a timing) symbols {
	weightings := r.superframes[:trebleCuts]
	if a.jittered {
		weightings = r.correlateJittered(a)
	} else {
		r.correlate(a)
	}
	g, tried := grouping{hold: a.hold}, 1.0
	if a.hold == 0 {
		g, tried = bestGrouping(weightings[len(weightings)/2])
	}
	most := math.Inf(-1)
	for _, superframes := range weightings {
		r.spare = dsp.Resized(r.spare, g.count(a.count))
		for i := range r.spare {
			if sum := g.sum(superframes, i); a.jittered {
				r.spare[i] = format.Row(sum) // the judge gives it unit variance
			} else {
				sum.Score(&r.spare[i])
			}
		}
		if strength := verdict.Strength(r.spare); strength > most {
			r.rows, r.spare, most = r.spare, r.rows, strength
		}
	}
	if a.reversed {
		slices.Reverse(r.rows)
	}
	return symbols{g, r.rows, a.reversed, sparse(r.superframes[0]), tried * float64(len(weightings))}
}

// sparse reports whether a quarter of the superframes have under half the mean norm.
func sparse(superframes []carrier.Correlations) bool {
	var sum float32
	for i := range superframes {
		sum += superframes[i].Norm()
	}
	faint := 0
	for i := range superframes {
		if superframes[i].Norm() < sum/float32(2*len(superframes)) {
			faint++
		}
	}
	return 4*faint > len(superframes)
}

// correlate fills r.superframes for superframes that lie exactly where the run says.
func (r *reader) correlate(a timing) {
	for i := range trebleCuts {
		r.superframes[i] = dsp.Resized(r.superframes[i], a.count)
	}
	const batch = batchFrames / carrier.SuperframeHops
	hop := a.period / carrier.SuperframeHops
	for first := 0; first < a.count; first += batch {
		n := min(batch, a.count-first)
		residual := r.frontEnd.whiten(frames{first: a.at(first) + hop/2, spacing: hop, count: n * carrier.SuperframeHops, perHop: 1, view: a.view})
		for _, superframes := range r.superframes[:trebleCuts] {
			for i := range n {
				r.layouts.heard(a.reversed).Correlate(&superframes[first+i], residual, float64(i*carrier.SuperframeHops), 1)
			}
			r.cutTreble(residual)
		}
	}
}

func (r *reader) cutTreble(residual dsp.Matrix) {
	for i := range residual.Rows {
		dsp.Mul(residual.Row(i), residual.Row(i), r.cut[:])
	}
}

// fewestSymbols is fewer than any reading needs.
const fewestSymbols = 8

// bestGrouping returns the hold and phase under which the peaks stand highest above
// those of noise, and the number that it tried.
func bestGrouping(superframes []carrier.Correlations) (best grouping, tried float64) {
	most := math.Inf(-1)
	for hold := 1; hold == 1 || hold <= min(format.MaxAudioHold, len(superframes)/fewestSymbols); hold *= 2 {
		for early := range hold {
			g, excess := grouping{hold, early}, 0.0
			for i := range g.count(len(superframes)) {
				sum := g.sum(superframes, i)
				excess += peakExcess(&sum)
			}
			// The noise in the sum grows with the root of the number of symbols.
			if excess *= math.Sqrt(float64(hold)); excess > most {
				best, most = g, excess
			}
			tried++
		}
	}
	return best, tried
}

// noisePeak is the mean of the largest square of 257 standard normal values.
const noisePeak = 9.5

// peakExcess returns the largest squared correlation, in units of the others'
// variance, less what noise gives.
func peakExcess(c *carrier.Correlations) float64 {
	var peak float32
	for _, v := range c {
		if v*v > peak {
			peak = v * v
		}
	}
	others := dsp.Dot(c[:], c[:]) - peak
	if c.Norm() == 0 || others <= 0 {
		return 0
	}
	return float64(peak/others*(format.Alphabet-1)) - noisePeak
}
