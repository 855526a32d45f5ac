package verdict

import (
	"cmp"
	"math"
	"slices"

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
	// Likely holds places that get a share of the search's prior to themselves.
	Likely []int
	// Still, if the original gave the frames' numbers, is the still layer's band.
	Still StillSpectra
	// StillAt, if set instead, returns that band were row 0 at a place. It is asked
	// for a few places, and only until [Tally.Add] returns.
	StillAt func(place int) StillSpectra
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
)

// Tally collects the pieces of one stream. It is not safe for concurrent use.
type Tally struct {
	// Observe, if set, is shown each piece before any candidate is.
	Observe func(Piece)

	list    *List
	entries []*entry
	added   int // pieces, those that were dropped included
	rows    int // that the entries hold
}

// entry is what a tally keeps of a piece.
type entry struct {
	tally      *Tally
	kind       Kind
	start, end float64
	detectors  []*detector
	// summed says that it is part of the sum over all entries with a known place.
	summed bool
	best   float64 // the most evidence that it gives any candidate
}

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
func (t *Tally) Add(p Piece) {
	if t.Observe != nil {
		t.Observe(p)
	}
	e := t.newEntry(p)
	if len(e.detectors) == 0 {
		return
	}
	t.added++
	// The chances behind this penalty add up to under 1% of the bound.
	early := 12 + 2*math.Log(float64(t.added))
	for _, d := range e.detectors {
		leader := d.search()
		e.best, t.rows = max(e.best, leader.evidence), t.rows+d.size()
		if leader.evidence > t.list.threshold+early && leader.accepted() {
			t.list.answered.Store(true)
		}
	}
	// The entries of the sum must not be chosen by the candidates' evidence.
	e.summed = t.rows <= maxTallyRows/2 && slices.ContainsFunc(e.detectors, func(d *detector) bool { return len(d.known) > 0 })
	t.entries = append(t.entries, e)
	for dropped := true; dropped && t.rows > maxTallyRows; {
		dropped = t.dropWeakest()
	}
}

// newEntry leaves out the observations that are all erasures, and scales the priors
// of the rest to add up to 1.
func (t *Tally) newEntry(p Piece) *entry {
	e, total := &entry{tally: t, kind: p.Kind, start: p.Start, end: p.End, best: math.Inf(-1)}, 0.0
	for _, o := range p.Observations {
		if d := newDetector(e, o); norm(d.soft) > 0 {
			e.detectors, total = append(e.detectors, d), total+d.prior
		}
	}
	for _, d := range e.detectors {
		d.prior /= total
	}
	return e
}

// dropWeakest forgets the entry that says least, of those outside the sum.
func (t *Tally) dropWeakest() bool {
	spare := slices.DeleteFunc(slices.Clone(t.entries), func(e *entry) bool { return e.summed })
	if len(spare) < 2 {
		return false
	}
	weakest := slices.MinFunc(spare, func(a, b *entry) int { return cmp.Compare(a.best, b.best) })
	for _, d := range weakest.detectors {
		t.rows -= d.size()
	}
	t.entries = slices.DeleteFunc(t.entries, func(e *entry) bool { return e == weakest })
	return true
}
