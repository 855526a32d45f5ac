package verdict

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

// Kind names a front end. The scores of one kind are on one scale, so its pieces
// can be added by maximal-ratio combining.
type Kind int

// The kinds.
const (
	BlindPicture Kind = iota
	BlindSound
	SubtractedPicture
	SubtractedSound
	kindCount
)

// Piece is a part of a stream, and the ways to read it, of which at most one is right.
type Piece struct {
	Kind         Kind
	Start, End   float64 // seconds in the clip
	Observations []Observation
}

// Observation is one way to read a piece. Nothing in it may depend on the list,
// and then whatever was tried to arrive at it costs nothing in the bound.
type Observation struct {
	// Rows may have any scale. The louder a row, the more it counts.
	Rows []format.Row
	// Prior is its weight beside the piece's other observations. Zero means 1.
	Prior float64
	// Known holds places of row 0 that the original or a blind match gave.
	Known []int
	// Search is the places at which each candidate is sought besides.
	Search Residues
	// Still, if the original gave the frames' numbers, is the still layer's band.
	Still StillSpectra
	// Accept, if set, may refuse a candidate's match.
	Accept func(Match) bool
	// Record is called by the verdict, with each match of a named candidate.
	Record func(Match)
}

const (
	// maxTallyRows bounds a tally's memory. At 30 rows a second it is 36 minutes.
	maxTallyRows = 1 << 16
	// stillRows is what a still spectrum counts for, as the observations of a piece share it.
	stillRows = 2
	// keptPlaces is how many candidates' best places an observation keeps. The rest
	// lie far below the penalty for a search of places.
	keptPlaces = 64
	// knownShare of an observation's prior goes to its known places, if it is
	// searched as well.
	knownShare = 0.85
)

// Tally collects the pieces of one stream. It is not safe for concurrent use.
type Tally struct {
	// Observe, if set, is shown each piece before any candidate is.
	Observe func(Piece)

	list   *List
	pieces []*piece
	added  int // pieces, those that were dropped included
	rows   int
}

type piece struct {
	kind         Kind
	start, end   float64
	observations []*observation
	tally        *Tally
	// placed says that it is part of the sum over all pieces with a known place.
	placed bool
	best   float64 // the most evidence that it gives any candidate
}

type observation struct {
	Observation // without its rows
	received
	logPrior float64
	found    []placed // by the search, the best first
}

// placed is a candidate, and the place of row 0 at which it fits best.
type placed struct{ candidate, place int }

// NewTally starts the tally of a stream.
func (l *List) NewTally() *Tally {
	l.tallies = append(l.tallies, &Tally{list: l})
	return l.tallies[len(l.tallies)-1]
}

// Answered reports whether some piece of the leak names a candidate with so much to
// spare that reading may stop. Stopping early is a test with a penalty of its own.
func (t *Tally) Answered() bool { return t != nil && t.list.answered.Load() }

// Searches returns how many observations a reader may have searched at every place
// for one piece, in about a second. It falls with the list's length, to 2.
func (t *Tally) Searches() int { return max(2, 40_000/len(t.list.words)) }

// Add takes a piece, and searches it for every candidate. Pieces may overlap.
func (t *Tally) Add(in Piece) {
	if t.Observe != nil {
		t.Observe(in)
	}
	p, total := &piece{kind: in.Kind, start: in.Start, end: in.End, tally: t, best: math.Inf(-1)}, 0.0
	for _, given := range in.Observations {
		if o := newObservation(given, t.list); norm(o.soft) > 0 {
			t.rows += stillRows * len(o.Still)
			p.observations, total = append(p.observations, o), total+o.Prior
			p.placed, t.rows = p.placed || len(o.Known) > 0, t.rows+len(o.soft)
		}
	}
	if total == 0 {
		return
	}
	t.added++
	for _, o := range p.observations {
		o.logPrior = math.Log(o.Prior / total)
		best := o.search(t.list)
		p.best = max(p.best, best.evidence)
		// The chances behind this penalty add up to under 1% of the bound.
		early := 12 + 2*math.Log(float64(t.added))
		if best.evidence > t.list.threshold+early && o.accepts(best.match(t.list)) {
			t.list.answered.Store(true)
		}
	}
	// The pieces of the sum must not be chosen by the candidates' evidence.
	p.placed = p.placed && t.rows <= maxTallyRows/2
	t.pieces = append(t.pieces, p)
	for dropped := true; dropped && t.rows > maxTallyRows; {
		dropped = t.dropWeakest()
	}
}

func (t *Tally) dropWeakest() bool {
	spare := slices.DeleteFunc(slices.Clone(t.pieces), func(p *piece) bool { return p.placed })
	if len(spare) < 2 {
		return false
	}
	weakest := slices.MinFunc(spare, func(a, b *piece) int { return cmp.Compare(a.best, b.best) })
	for _, o := range weakest.observations {
		t.rows -= len(o.soft) + stillRows*len(o.Still)
	}
	t.pieces = slices.DeleteFunc(t.pieces, func(p *piece) bool { return p == weakest })
	return true
}

func newObservation(in Observation, l *List) *observation {
	o := &observation{Observation: in}
	o.load(in.Rows, l.scheme.Patterns())
	for i := range o.soft {
		if row := &o.soft[i]; !row.erased {
			row.weight *= float32(math.Sqrt(float64(dsp.Dot(in.Rows[i][:], in.Rows[i][:])) / format.Alphabet))
		}
	}
	o.Rows, o.Prior, o.Known = nil, cmp.Or(in.Prior, 1), nil
	o.emissions, o.posteriors, o.sums = nil, nil, nil
	for _, place := range in.Known {
		o.know(place)
	}
	return o
}

// know adds a known place.
func (o *observation) know(place int) {
	const most = 8
	if place = format.Modulo(place, format.Period); len(o.Known) < most && !slices.Contains(o.Known, place) {
		o.Known = append(o.Known, place)
	}
}

// penalty returns that for choosing this observation, and a place in it.
func (o *observation) penalty(known bool) float64 {
	share := 1.0
	switch {
	case known && o.Search != 0:
		share = knownShare
	case !known && len(o.Known) > 0:
		share = 1 - knownShare
	}
	if known {
		return math.Log(float64(len(o.Known))/share) - o.logPrior
	}
	return math.Log(o.Search.places()/share) - o.logPrior
}

// table returns the e-values of some rows alone, with the first in column 0.
func (o *observation) table(l *List, rows span) *columns {
	c, soft := &columns{code: l.code}, o.soft[rows.first:rows.end]
	c.add(soft, 0, 1/max(norm(soft), math.SmallestNonzeroFloat32*1e10))
	c.normalise(modelCount)
	return c
}

// filters is both layers' matched filters for all of an observation's rows.
type filters struct {
	main  *columns
	still *stillFilter
}

func (o *observation) filters(l *List) filters {
	return filters{o.table(l, o.all()), newStillFilter(o.Still)}
}

func (o *observation) all() span { return span{0, len(o.soft)} }

// search fills found, and returns the best fit of any candidate.
func (o *observation) search(l *List) fit {
	table, fits := o.filters(l), make([]float32, len(l.words))
	places := make([]int32, len(l.words))
	if o.Search != 0 {
		var p placer
		p.load(l.code, o.soft, o.Search)
		l.each(func(c int) {
			places[c] = int32(p.best(l.words[c]))
			fits[c] = float32(o.fitAt(l, table, placed{c, int(places[c])}, false).evidence)
		})
		for _, c := range highest(fits, keptPlaces) {
			o.found = append(o.found, placed{c, int(places[c])})
		}
	}
	l.each(func(c int) { fits[c] = float32(o.bestFit(l, table, c, false).evidence) })
	return o.bestFit(l, table, highest(fits, 1)[0], false)
}

func (o *observation) accepts(m Match) bool { return o.Accept == nil || o.Accept(m) }

// highest returns the indexes of the highest values, the highest first.
func highest(values []float32, count int) (top []int) {
	for i, v := range values {
		if len(top) < count || v > values[top[count-1]] {
			at, _ := slices.BinarySearchFunc(top, v, func(other int, v float32) int { return cmp.Or(cmp.Compare(v, values[other]), -1) })
			top = slices.Insert(top[:min(len(top), count-1)], at, i)
		}
	}
	return top
}
