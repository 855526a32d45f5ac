package reference

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
	"github.com/cyclemark/cyclemark/sync/internal/unmix"
)

// hopSteps is how many timings are tried within a hop.
const hopSteps = 4

// superframeTiming says where the symbols of a separation lie.
type superframeTiming struct {
	first float64 // the sample at the centre of the residual's row 0
	row   int     // at which the first symbol begins
	hold  int     // superframes to a symbol
	prior float64 // its share of the false-alarm bound
	rows  []format.Row
	nats  float64 // for ranking
}

// sample is where a symbol begins.
func (t superframeTiming) sample(symbol int) float64 {
	return t.first + (float64(t.row+symbol*t.hold*audio.SuperframeHops)-0.5)*unmix.Hop
}

// superframes correlates each whole superframe of a residual, from a row on.
func (a *audioReader) superframes(residual dsp.Matrix, row int) []audio.Correlations {
	superframes := make([]audio.Correlations, max(0, residual.Rows-row)/audio.SuperframeHops)
	for i := range superframes {
		a.patterns.Correlate(&superframes[i], residual, float64(row+i*audio.SuperframeHops), 1)
	}
	return superframes
}

// held adds up the superframes of each symbol.
func held(superframes []audio.Correlations, hold int) []audio.Correlations {
	symbols := make([]audio.Correlations, len(superframes)/hold)
	for i := range len(symbols) * hold {
		symbols[i/hold].Add(&superframes[i])
	}
	return symbols
}

func superframeRows(symbols []audio.Correlations) []format.Row {
	rows := make([]format.Row, len(symbols))
	for i := range rows {
		symbols[i].Score(&rows[i])
	}
	return rows
}

// superframeTimings returns the best timing for each hold. start is the time in the
// original of the separation's first sample. The timing that the original itself
// would be marked at gets half the prior.
func (a *audioReader) superframeTimings(s unmix.Separation, start float64) []superframeTiming {
	holds := format.AudioHolds()
	best := make([]superframeTiming, len(holds))
	hops := start/audio.HopSeconds - 0.5
	frame := int(math.Ceil(hops)) // the original's, in row 0
	for step := range hopSteps {
		first := math.Mod(float64(frame)-hops+float64(step)/hopSteps, 1) * unmix.Hop
		residual := s.Residual(first)
		for row := range audio.SuperframeHops {
			superframes := a.superframes(residual, row)
			for i, hold := range holds {
				for superframe := range min(hold, len(superframes)) {
					t := superframeTiming{first: first, row: row + superframe*audio.SuperframeHops, hold: hold, rows: superframeRows(held(superframes[superframe:], hold))}
					t.prior = 0.5 / float64(len(holds)*hopSteps*audio.SuperframeHops*hold)
					if step == 0 && (frame+t.row)%(hold*audio.SuperframeHops) == 0 {
						t.prior += 0.5 / float64(len(holds))
					}
					if t.nats = math.Log(t.prior) + verdict.Strength(t.rows); best[i].hold == 0 || t.nats > best[i].nats {
						best[i] = t
					}
				}
			}
		}
	}
	return best
}

// readSeparation records what the shortest hold that gives anything gives.
func (a *audioReader) readSeparation(s unmix.Separation, drift unmix.Drift, start float64) {
	window := span{a.start, len(a.window)}
	piece := verdict.Piece{Kind: verdict.SubtractedSound, Start: a.start, End: a.start + float64(len(a.window))/audio.WorkingRate}
	for _, t := range a.superframeTimings(s, start) {
		if len(t.rows) == 0 {
			continue
		}
		symbols := func(residual dsp.Matrix) []audio.Correlations { return held(a.superframes(residual, t.row), t.hold) }
		difference, original := symbols(s.Residual(t.first)), symbols(unmix.Blind(s.Original, t.first))
		own := func(c claim) bool { return soundsOwn(c, difference, original) }
		matches := a.decode(verdict.Reading{Rows: t.rows, Hypotheses: 1 / t.prior, Effort: verdict.Exhaustive}, own)
		for _, m := range matches {
			a.timeline.Add(m, t.timing(window, drift, m))
		}
		piece.Observations = append(piece.Observations, verdict.Observation{
			Rows: t.rows, Search: verdict.AnyPlace, Accept: a.accepter(own),
			Record: func(m verdict.Match) { a.Listed.Timeline.Add(m, t.timing(window, drift, m)) },
		})
		if len(matches) > 0 {
			break
		}
	}
	if a.Listed.Tally != nil {
		a.Listed.Tally.Add(piece)
	}
}

// span is a window of the leak.
type span struct {
	start   float64 // seconds
	samples int
}

// timing says where in the leak a match lies.
func (t superframeTiming) timing(window span, drift unmix.Drift, m verdict.Match) timeline.Timing {
	symbol, begins := float64(t.hold)*audio.SuperframeSeconds, drift.At(t.sample(m.First))/audio.WorkingRate
	return timeline.Timing{
		Start: window.start + max(begins, 0), End: window.start + min(drift.At(t.sample(m.End)), float64(window.samples))/audio.WorkingRate,
		Offset: max(-begins, 0) / symbol, SymbolSeconds: symbol,
	}
}
