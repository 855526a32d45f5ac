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
	// likelyShare of a search's prior goes to its likely places, if there are any.
	likelyShare = 0.15
	// stillPlaces is at how many of the places that a search found the still layer is
	// read as well. Each takes memory, and time for every candidate.
	stillPlaces = 4
)

// detector tests candidates against one observation.
type detector struct {
	list  *List
	entry *entry
	received
	// still is the still layer's band at any place, and stillByPlace that at a few.
	still        StillSpectra
	stillByPlace map[int]StillSpectra
	stillAt      func(place int) StillSpectra // until the search
	prior        float64                      // among the entry's detectors

	// These are places of row 0.
	known, likely []int
	searched      Residues
	found         []placement // by the search, the best first

	accept func(Match) bool
	record func(Match)
}

// placement is a candidate, and a place that row 0 may have in its word.
type placement struct{ candidate, place int }

func newDetector(e *entry, o Observation) *detector {
	d := &detector{
		list: e.tally.list, entry: e, still: o.Still, stillAt: o.StillAt, prior: cmp.Or(o.Prior, 1),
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
	for _, place := range o.Likely {
		d.likely = append(d.likely, format.Modulo(place, format.Period))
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
func (d *detector) size() int {
	spectra := len(d.still)
	for _, still := range d.stillByPlace {
		spectra += len(still)
	}
	return len(d.soft) + stillRows*spectra
}

// stillFor returns the still layer's band, were row 0 at a place.
func (d *detector) stillFor(place int) StillSpectra {
	if still, ok := d.stillByPlace[place]; ok {
		return still
	}
	return d.still
}

// basis is how a place was come by.
type basis int

const (
	knownPlace basis = iota
	likelyPlace
	searchedPlace
)

// penalty returns that for choosing this detector, and one of its places.
func (d *detector) penalty(b basis) float64 {
	share := 1.0
	switch {
	case b == knownPlace && d.searched != 0:
		share = knownShare
	case b != knownPlace && len(d.known) > 0:
		share = 1 - knownShare
	}
	places := d.searched.places()
	switch {
	case b == knownPlace:
		places = float64(len(d.known))
	case b == likelyPlace:
		places, share = float64(len(d.likely)), share*likelyShare
	case len(d.likely) > 0:
		share *= 1 - likelyShare
	}
	return math.Log(places/share) - math.Log(d.prior)
}

// table returns the evidence of some rows alone, with the first in column 0.
func (d *detector) table(rows span) *evidenceTable {
	table, soft := &evidenceTable{code: d.list.code}, d.soft[rows.first:rows.end]
	table.add(soft, 0, 1/max(norm(soft), math.SmallestNonzeroFloat32*1e10))
	table.normalise(modelCount)
	return table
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
			evidence[c] = float32(bank.try(placement{c, int(places[c])}, searchedPlace).evidence)
		})
		for _, c := range highest(evidence, keptPlaces) {
			d.found = append(d.found, placement{c, int(places[c])})
		}
	}
	if d.stillAt != nil {
		d.placeStillLayer()
		bank.tuneStillLayers()
	}
	l.each(func(c int) {
		_, best := bank.bestTrials(c)
		evidence[c] = float32(best.evidence)
	})
	_, leader := bank.bestTrials(highest(evidence, 1)[0])
	return leader
}

// placeStillLayer fills stillByPlace. The choice of places rests on the main layer alone,
// of which a candidate's signs are independent, so it needs no penalty.
func (d *detector) placeStillLayer() {
	places := slices.Concat(d.known, d.likely)
	for i, most := 0, len(places)+stillPlaces; i < len(d.found) && len(places) < most; i++ {
		if !slices.Contains(places, d.found[i].place) {
			places = append(places, d.found[i].place)
		}
	}
	d.stillByPlace = map[int]StillSpectra{}
	for _, place := range places {
		d.stillByPlace[place] = d.stillAt(place)
	}
	d.stillAt = nil
}
