package video

import (
	"math"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/sync/internal/clock"
	"github.com/cyclemark/cyclemark/sync/internal/geometry"
)

// branch is one correlator of the receiver's bank: the correlations of the latest
// frames under one view.
type branch struct {
	view         carrier.View
	tried        float64 // the views that this one was picked from
	pilotRate    float64 // the symbols a frame that the search for it saw, or 0
	correlator   *carrier.Correlator
	correlations []carrier.Correlation
	first        int    // the frame of correlations[0]
	steps        []step // in order, since the branch was made
	// sourceRate is the last label read, in symbols a second, or 0.
	sourceRate float64
	origin     origin // of the latest match, if its hold was whole
}

// newBranch returns a branch that has caught up with the stored residuals.
func (v *receiver) newBranch(f geometry.Found) *branch {
	h := &v.history
	t := &branch{view: f.View, tried: f.Tried, pilotRate: f.Rate, correlator: carrier.NewCorrelator(v.signals, v.grid, f.View), first: h.firstResidual()}
	for r := range h.stored {
		t.add(dsp.Matrix{Rows: v.grid.Rows, Cols: v.grid.Cols, Stride: v.grid.Cols, Data: h.residuals.Row(r)})
	}
	return t
}

func (t *branch) native() bool { return t.tried == 1 }

func (t *branch) add(residual dsp.Matrix) {
	t.first += appendBounded(&t.correlations, t.correlator.Correlate(residual))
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
