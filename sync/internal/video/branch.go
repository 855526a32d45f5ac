package video

import (
	"math"
	"slices"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/sync/internal/clock"
	"github.com/cyclemark/cyclemark/sync/internal/geometry"
)

// branch is one correlator of the receiver's bank: the correlations of the latest
// frames under one view.
type branch struct {
	view         carrier.View
	tried        float64 // the views that this one was picked from
	correlator   *carrier.Correlator
	correlations []carrier.Correlation
	first        int // the frame of correlations[0]
	// sourceRate is the last label read, in symbols a second, or 0.
	sourceRate float64
	origin     origin // of the latest match, if its hold was whole
}

// newBranch returns a branch that has caught up with the stored residuals.
func (v *Searcher) newBranch(f geometry.Found) *branch {
	h := &v.history
	t := &branch{view: f.View, tried: f.Tried, correlator: carrier.NewCorrelator(v.signals, v.grid, f.View), first: h.firstResidual()}
	for r := range h.stored {
		t.add(dsp.Matrix{Rows: v.grid.Rows, Cols: v.grid.Cols, Stride: v.grid.Cols, Data: h.residuals.Row(r)})
	}
	return t
}

func (t *branch) native() bool { return t.tried == 1 }

func (t *branch) add(residual dsp.Matrix) {
	t.first += appendBounded(&t.correlations, t.correlator.Correlate(residual))
}

// reading is a branch's frames gathered into symbols by a clock.
type reading struct {
	branch  *branch
	frames  span
	times   []float64 // of the frames
	pilot   *clock.Pilot
	clock   clock.Clock
	matches []verdict.Match
}

// framesOf returns the frames of a match, counted from the reading's first.
func (r reading) framesOf(m verdict.Match) span {
	first, _ := slices.BinarySearch(r.clock.Symbols, m.First)
	end, _ := slices.BinarySearch(r.clock.Symbols, m.End)
	return span{first, end}
}

// explained returns the share of the frames that show a matched symbol, less a
// little for each break, so that one stretch beats the same in pieces.
func (r reading) explained() float64 {
	const breakFrames = 3
	var frames float64
	for i, m := range r.matches {
		right := float64(r.framesOf(m).length()) * (1 - float64(m.Errors)/float64(m.End-m.First+1))
		frames += max(right-float64(min(i, 1)*breakFrames), 0.1)
	}
	return frames / float64(r.frames.length())
}

// read tries the likely clocks on a branch's frames, and reports whether any
// gave a find.
func (v *Searcher) read(t *branch, frames span) bool {
	frames.first = max(frames.first, t.first)
	if v.answered() || frames.length() < shortestGap {
		return false
	}
	correlations := t.correlations[frames.first-t.first : frames.end-t.first]
	values := make([]complex64, len(correlations))
	for i := range correlations {
		values[i] = correlations[i].Pilot
	}
	r := reading{branch: t, frames: frames, times: v.history.times(frames), pilot: clock.NewPilot(values)}
	clocks, locked := v.likelyClocks(r.pilot, correlations)
	best := v.bestReading(r, correlations, clocks)
	for _, m := range best.matches {
		v.record(best, m)
	}
	if len(best.matches) == 0 {
		if v.listed.Tally != nil {
			v.tallyUnmatched(r, correlations, clocks[:locked])
		}
		return false
	}
	if v.listed.Tally != nil {
		v.tallyMatched(best, correlations)
	}
	// What is left may have a clock of its own.
	for _, gap := range v.history.gaps(frames, shortestSearch) {
		if gap.length() < frames.length()-shortestGap {
			v.read(t, gap)
		}
	}
	return true
}

// bestReading tries the likely clocks until one explains nearly all frames, and
// returns the reading that explains most.
func (v *Searcher) bestReading(r reading, correlations []carrier.Correlation, clocks []clock.Clock) reading {
	const nearlyAll = 0.95
	best := r
	try := func(c clock.Clock, effort verdict.Effort) {
		r.clock = c
		r.matches = v.judge.Decode(verdict.Reading{Rows: gather(correlations, c), Hypotheses: r.branch.tried * c.Tried, Effort: effort})
		if r.explained() > best.explained() {
			best = r
		}
	}
	for _, c := range clocks {
		if try(c, verdict.Thorough); best.explained() > nearlyAll {
			break
		}
	}
	if best.explained() <= nearlyAll {
		for _, c := range v.convertedClocks(correlations, clocks[0]) {
			if try(c, verdict.Thorough); best.explained() > nearlyAll {
				break
			}
		}
	}
	if len(best.matches) == 0 && (v.finished || r.frames.length() > lookBack) {
		try(clocks[0], verdict.Exhaustive)
	}
	return best
}

// sum adds up the frames of each symbol. A symbol with no frame is erased.
func sum(correlations []carrier.Correlation, c clock.Clock) []format.Row {
	rows := make([]format.Row, c.Symbols[len(c.Symbols)-1]+1)
	for t, symbol := range c.Symbols {
		dsp.Mix(rows[symbol][:], rows[symbol][:], correlations[t].Scores[:], 1, 1)
	}
	return rows
}

// gather is sum, with each row standardised.
func gather(correlations []carrier.Correlation, c clock.Clock) []format.Row {
	rows := sum(correlations, c)
	for i := range rows {
		standardise(&rows[i])
	}
	return rows
}

// standardise scales a row so that its noise has a deviation of 1. The symbol's
// own peak, and the troughs of its neighbours, are clipped out of the estimate.
func standardise(row *format.Row) {
	const clip, rounds = 3, 4
	var clipped format.Row
	limit := float32(math.MaxFloat32)
	for range rounds {
		dsp.Clamp(clipped[:], row[:], 1, 0, -limit, limit)
		limit = clip * float32(math.Sqrt(float64(dsp.Dot(clipped[:], clipped[:]))/format.Alphabet))
	}
	// Below this lies only the rounding of a frame that did not change.
	const still = 1e-2
	if limit < still {
		clear(row[:])
		return
	}
	dsp.Affine(row[:], row[:], clip/limit, 0)
}
