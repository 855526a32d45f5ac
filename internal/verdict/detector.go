package verdict

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

const (
	// keptPlaces is how many candidates' best places a detector keeps. The rest lie
	// far below the penalty for a search of places.
	keptPlaces = 64
	// knownShare of a detector's prior goes to its known places, if it searches as well.
	knownShare = 0.85
)

// detector tests candidates against one observation.
type detector struct {
	list  *List
	entry *entry
	received
	still StillSpectra
	prior float64 // among the entry's detectors

	// These are places of row 0.
	known    []int
	searched Residues
	found    []placement // by the search, the best first

	accept func(Match) bool
	record func(Match)
}

// placement is a candidate, and a place that row 0 may have in its word.
type placement struct{ candidate, place int }

func newDetector(e *entry, o Observation) *detector {
	d := &detector{
		list: e.tally.list, entry: e, still: o.Still, prior: cmp.Or(o.Prior, 1),
		searched: o.Search, accept: o.Accept, record: o.Record,
	}
	d.load(o.Rows, d.list.scheme.Patterns())
	// Loading has standardised each row, so its loudness goes into its weight.
	for i := range d.soft {
		if row := &d.soft[i]; !row.erased {
			row.weight *= float32(math.Sqrt(float64(dsp.Dot(o.Rows[i][:], o.Rows[i][:])) / format.Alphabet))
		}
	}
	d.emissions, d.posteriors, d.sums = nil, nil, nil
	for _, place := range o.Known {
		d.know(place)
	}
	return d
}

// know adds a known place.
func (d *detector) know(place int) {
	const most = 8
	if place = format.Modulo(place, format.Period); len(d.known) < most && !slices.Contains(d.known, place) {
		d.known = append(d.known, place)
	}
}

func (d *detector) allRows() span { return span{0, len(d.soft)} }

// size returns the memory that it takes, in rows.
func (d *detector) size() int { return len(d.soft) + stillRows*len(d.still) }

// penalty returns that for choosing this detector, and one of its known or searched places.
func (d *detector) penalty(known bool) float64 {
	share := 1.0
	switch {
	case known && d.searched != 0:
		share = knownShare
	case !known && len(d.known) > 0:
		share = 1 - knownShare
	}
	if known {
		return math.Log(float64(len(d.known))/share) - math.Log(d.prior)
	}
	return math.Log(d.searched.places()/share) - math.Log(d.prior)
}

// table returns the evidence of some rows alone, with the first in column 0.
func (d *detector) table(rows span) *evidenceTable {
	table, soft := &evidenceTable{code: d.list.code}, d.soft[rows.first:rows.end]
	table.add(soft, 0, 1/max(norm(soft), math.SmallestNonzeroFloat32*1e10))
	table.normalise(modelCount)
	return table
}

// filterBank is both layers' matched filters for all of a detector's rows. It is
// large, so it is made for a pass over the candidates and not kept.
type filterBank struct {
	*detector
	mainLayer  *evidenceTable
	stillLayer *stillFilter
}

func (d *detector) filterBank() filterBank {
	return filterBank{d, d.table(d.allRows()), newStillFilter(d.still)}
}

// search fills found, and returns the best trial of any candidate.
func (d *detector) search() trial {
	l, bank := d.list, d.filterBank()
	evidence := make([]float32, len(l.words))
	if d.searched != 0 {
		var filter slidingFilter
		filter.load(l.code, d.soft, d.searched)
		places := make([]int32, len(l.words))
		l.each(func(c int) {
			places[c] = int32(filter.best(l.words[c]))
			evidence[c] = float32(bank.try(placement{c, int(places[c])}, false).evidence)
		})
		for _, c := range highest(evidence, keptPlaces) {
			d.found = append(d.found, placement{c, int(places[c])})
		}
	}
	l.each(func(c int) {
		_, best := bank.bestTrials(c)
		evidence[c] = float32(best.evidence)
	})
	_, leader := bank.bestTrials(highest(evidence, 1)[0])
	return leader
}
