package extract_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/media"
)

func TestAShareRaisesThresholdAndBoundAlike(t *testing.T) {
	a := newArchive(t)
	marked, list := a.copyFor(a.film(), "a1", 1), listOf(10, "a1")
	for name, leak := range map[string]string{"blind": marked, "listed": a.edit(marked, "trim=start_frame=30:end_frame=42")} {
		whole := must(extract.File(t.Context(), leak, a.key, extract.Options{All: true, Candidates: list}))
		part := must(extract.File(t.Context(), leak, a.key, extract.Options{All: true, Candidates: list, Share: 0.01}))
		if len(whole.Marks) != 1 || len(part.Marks) != 1 || part.Marks[0].Listed != (name == "listed") {
			t.Fatalf("%s: got %+v and %+v", name, whole.Marks, part.Marks)
		}
		for _, rise := range []float64{part.Threshold - whole.Threshold, part.Marks[0].LogFalseAlarm - whole.Marks[0].LogFalseAlarm} {
			if math.Abs(rise-math.Log(100)) > 1e-3 {
				t.Errorf("%s: a hundredth of the bound cost %.3f nats", name, rise)
			}
		}
	}
	for _, share := range []float64{-1, 1.5, math.NaN()} {
		if _, err := extract.File(t.Context(), marked, a.key, extract.Options{Share: share}); err == nil || !strings.Contains(err.Error(), "share") {
			t.Errorf("a share of %v gave %v", share, err)
		}
	}
}

func TestObservationsHoldTheSymbolsOfTheirPlace(t *testing.T) {
	a := newArchive(t)
	film, list := a.film(), listOf(10, "a1")
	leak := a.edit(a.copyFor(film, "a1", 1), "trim=start_frame=30")
	sequence := must(must(format.NewScheme(a.key, "")).Sequence(list[0]))
	right := map[bool]int{} // the most rows of one observation, blind and referenced
	must(extract.File(t.Context(), leak, a.key, extract.Options{All: true, Candidates: list, Reference: film, Observe: func(o extract.Observation) {
		if o.Kind != media.Video || o.File != leak || o.Stream != "video:0" || o.End <= o.Start {
			t.Errorf("got symbol %d of %s in %s, from %.2f to %.2f s", o.SourceSymbol, o.Stream, o.File, o.Start, o.End)
		}
		count := 0
		for i := range o.Rows {
			if row := o.Rows[i][:]; row[sequence.At(o.SourceSymbol+i)] == slices.Max(row) {
				count++
			}
		}
		if math.Abs(float64(o.SourceSymbol-30)/30-o.Start) < 0.1 { // others are of a wrong timing
			right[o.Referenced] = max(right[o.Referenced], count)
		}
	}}))
	if right[false] < 20 || right[true] < 20 {
		t.Errorf("%d rows were right blind, and %d against the original", right[false], right[true])
	}
	if _, err := extract.File(t.Context(), leak, a.key, extract.Options{Observe: func(extract.Observation) {}}); err == nil {
		t.Error("Observe was taken without Candidates")
	}
}
