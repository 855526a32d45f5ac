package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/ledger/internal/trace"
)

// The plot's area, in the units of its SVG.
const (
	plotLeft, plotRight = 56, 700
	plotTop, plotBottom = 26, 250
	// linearNats is about where the scale turns from linear to logarithmic, so that a
	// score of thousands and the threshold can both be seen.
	linearNats = 12
	// lowest is where very negative evidence is drawn.
	lowest = -30
)

// plot shows every recipient's evidence, from left to right in the order of issue.
type plot struct {
	Cut                  int64
	Streamed, Referenced bool
	Recipients           int
	Threshold            float64
	Ticks                []tick
	ThresholdY           float64
	Others               string // a path of dots
	DotWidth             int
	Points               []point
	Rest                 int     // recipients who are not named
	RestBest             float64 // the highest evidence among them
}

type tick struct{ Y, Nats float64 }

type point struct {
	X, Y, Nats float64
	Number     int
}

func newPlot(test trace.Test, named []trace.Named) plot {
	p := plot{Cut: test.Cut, Streamed: test.Streamed, Referenced: test.Referenced, Recipients: len(test.IDs), Threshold: test.Threshold, RestBest: math.Inf(-1), DotWidth: 7}
	if len(test.IDs) > 200 {
		p.DotWidth = 3
	}
	low := min(max(slices.Min(test.Evidence), lowest), -5)
	high := 1.15 * max(min(slices.Max(test.Evidence), 1e7), test.Threshold)
	scale := func(nats float64) float64 { return math.Asinh(min(max(nats, low), high) / linearNats) }
	y := func(nats float64) float64 {
		return math.Round(plotBottom - (plotBottom-plotTop)*(scale(nats)-scale(low))/(scale(high)-scale(low)))
	}
	p.ThresholdY = y(test.Threshold)
	for _, nats := range []float64{-30, -10, 0, 10, 30, 100, 300, 1e3, 3e3, 1e4, 1e5, 1e6} {
		if nats >= low && nats <= high {
			p.Ticks = append(p.Ticks, tick{y(nats), nats})
		}
	}
	var dots strings.Builder
	drawn := map[[2]int]bool{}
	for i, nats := range test.Evidence {
		x := math.Round(plotLeft + (plotRight-plotLeft)*(float64(i)+0.5)/float64(len(test.IDs)))
		if at := slices.IndexFunc(named, func(n trace.Named) bool { return n.Copy == test.IDs[i] }); at >= 0 {
			p.Points = append(p.Points, point{x, y(nats), min(nats, 1e7), at + 1})
			continue
		}
		p.Rest, p.RestBest = p.Rest+1, max(p.RestBest, nats)
		if cell := [2]int{int(x) / 2, int(y(nats)) / 2}; !drawn[cell] {
			drawn[cell] = true
			fmt.Fprintf(&dots, "M%.0f %.0fh0", x, y(nats))
		}
	}
	p.Others, p.RestBest = dots.String(), min(max(p.RestBest, lowest), 1e7)
	return p
}
