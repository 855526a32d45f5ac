package trace

import (
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/ledger/internal/layer"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/stream"
	"github.com/cyclemark/cyclemark/mark"
)

// pageShare is the part of the holders' share of the bound that goes to the layer of
// their pages. Their files lose 0.05 nats by it, and the layer, which has more to spare, 3.
const pageShare = 0.05

// watchLayer starts afresh, and has the reader show what it finds in the layer's band.
func (r *reading) watchLayer() {
	r.layer = new(layer.Leak)
	r.options.ObserveStill = r.layer.Add
}

// withLayer adds the layer's evidence to the stream's. A viewer's signs and their
// variants are independent, so the sum is that of one test, and takes no further share.
func (r *reading) withLayer(viewers []uint64, evidence []float64) []float64 {
	for i, more := range layer.New(r.Key).Weigh(viewers, r.layer) {
		evidence[i] += more
	}
	return evidence
}

// layerMarks says what was read against the master, for a copy that the layer named.
func (r *reading) layerMarks(n Named) []extract.Mark {
	marks := r.layer.Marks()
	for i := range marks {
		marks[i].Payload, _ = mark.ParseHex(n.Copy) // every ID is one
		if marks[i].LogFalseAlarm, marks[i].Listed = n.LogFalseAlarm, true; len(r.Files) == 1 {
			marks[i].File = ""
		}
	}
	return marks
}

// judgePages names a holder from a capture of the page that plays their file, where the
// file's own mark has named nobody.
func (r *reading) judgePages(share float64) {
	if len(r.holders) == 0 || slices.ContainsFunc(r.Named, func(n Named) bool { return n.Cut == r.cut.ID }) {
		return
	}
	holders := make([]uint64, len(r.holders))
	for i, id := range r.holders {
		holders[i] = store.Viewer(id)
	}
	test := Test{
		Cut: r.cut.ID, Referenced: true, IDs: r.holders,
		Evidence: layer.New(r.Key).Weigh(holders, r.layer), Threshold: stream.Threshold(len(holders), share),
	}
	if slices.Max(test.Evidence) >= inheritedEvidence {
		r.Tests = append(r.Tests, test)
	}
	for i, evidence := range test.Evidence {
		if evidence >= test.Threshold {
			n := Named{Cut: r.cut.ID, Copy: r.holders[i], LogFalseAlarm: math.Log(float64(len(holders))/share) - evidence}
			n.Marks = r.layerMarks(n)
			r.name(n)
		}
	}
}
