package scheme

import (
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/media"
)

// Through a CDN a viewer gets whole variants: one choice of set and variant for a few runs.

// WholeSymbol is the symbol of a run whose variant stands for them all.
const WholeSymbol = 1

// WholeRuns returns how many runs share a choice. Those of sound are too short to be segments.
func (s Scheme) WholeRuns(kind media.Kind) int {
	if kind == media.Audio && s.Version > 1 {
		return 4
	}
	return 1
}

// ChooseWhole returns a viewer's whole variant of a run, from the choice of the first run that shares it.
func (ch *Chooser) ChooseWhole(c *Choice, viewer uint64, kind media.Kind, run int) (set, variant int) {
	l := ch.scheme.Layout(kind)
	ch.Choose(c, viewer, kind, run-format.Modulo(run, ch.scheme.WholeRuns(kind)))
	return c.Set(l), c.Variant(l, WholeSymbol)
}

// Whole returns the choice of one variant throughout a run.
func Whole(set, variant int) (c Choice) {
	for i := range c {
		c[i] = byte(variant) * 0b01010101
	}
	c[0] = byte(set)
	return c
}
