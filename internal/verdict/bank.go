package verdict

import (
	"cmp"
	"slices"
)

// filterBank is both layers' matched filters for all of a detector's rows. It is
// large, so it is made for a pass over the candidates and not kept.
type filterBank struct {
	*detector
	mainLayer   *evidenceTable
	stillLayer  *stillFilter
	stillLayers map[int]*stillFilter // by place, instead
}

func (d *detector) filterBank() filterBank {
	b := filterBank{detector: d, mainLayer: d.table(d.allRows()), stillLayer: newStillFilter(d.still)}
	b.tuneStillLayers()
	return b
}

func (b *filterBank) tuneStillLayers() {
	b.stillLayers = map[int]*stillFilter{}
	for place, still := range b.stillByPlace {
		b.stillLayers[place] = newStillFilter(still)
	}
}

// try holds a candidate against all rows.
func (b filterBank) try(p placement, how basis) trial {
	nats, penalty := b.mainLayer.evidence(b.list.words[p.candidate], p.place), b.penalty(how)
	filter := cmp.Or(b.stillLayers[p.place], b.stillLayer)
	z := filter.score(b.list, p.candidate)
	still := filter.evidence(z)
	return trial{b.detector, p, b.allRows(), penalty, nats.mixed() + still - penalty, nats.score(), z, still}
}

// bestTrials returns a candidate's best trial at the known places, and its best at
// those, at the likely ones and at the one that the search found.
func (b filterBank) bestTrials(candidate int) (known, anywhere trial) {
	known = noTrial()
	for _, place := range b.known {
		known = better(known, b.try(placement{candidate, place}, knownPlace))
	}
	anywhere = known
	for _, place := range b.likely {
		anywhere = better(anywhere, b.try(placement{candidate, place}, likelyPlace))
	}
	if at := slices.IndexFunc(b.found, func(p placement) bool { return p.candidate == candidate }); at >= 0 {
		anywhere = better(anywhere, b.try(b.found[at], searchedPlace))
	} else if known.detector == nil && len(b.found) > 0 {
		// Its own best place was not worth keeping. The leader's is a searched one too.
		anywhere = better(anywhere, b.try(placement{candidate, b.found[0].place}, searchedPlace))
	}
	return known, anywhere
}
