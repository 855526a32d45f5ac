package verdict

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/format"
)

// fit is a candidate held against some rows of an observation, at one place.
type fit struct {
	*observation
	placed
	rows    span
	penalty float64 // for the observation, the place and the rows
	// evidence is that of these rows alone, after the penalty.
	evidence float64
	// score and stillScore are those of the two layers' plain matched filters, and
	// stillNats is the part of the evidence that is the still layer's.
	score, stillScore, stillNats float64
}

func (o *observation) fitAt(l *List, table filters, p placed, known bool) fit {
	nats, penalty := table.main.evidence(l.words[p.candidate], p.place), o.penalty(known)
	z := table.still.score(l, p.candidate)
	still := table.still.evidence(z)
	return fit{o, p, o.all(), penalty, nats.mixed() + still - penalty, nats.score(), z, still}
}

// bestFit returns a candidate's best fit at the known places and, unless onlyKnown
// is set, at the one that the search found.
func (o *observation) bestFit(l *List, table filters, candidate int, onlyKnown bool) fit {
	best := fit{evidence: math.Inf(-1)}
	try := func(place int, known bool) {
		if f := o.fitAt(l, table, placed{candidate, place}, known); f.evidence > best.evidence {
			best = f
		}
	}
	for _, place := range o.Known {
		try(place, true)
	}
	if onlyKnown {
		return best
	}
	for _, found := range o.found {
		if found.candidate == candidate {
			try(found.place, false)
		}
	}
	if best.observation == nil && len(o.found) > 0 {
		// Its own best place was not worth keeping. The leader's is a searched one too.
		try(o.found[0].place, false)
	}
	return best
}

// spanShare of the bound goes to stretches within a piece, and the rest to all of it.
const spanShare = 0.1

// trimmed returns the fit of the stretch that speaks most for the candidate, if
// that beats the whole.
func (f fit) trimmed(l *List) fit {
	whole := f
	whole.penalty, whole.evidence = f.penalty-math.Log1p(-spanShare), f.evidence+math.Log1p(-spanShare)
	rows := f.against(l).strongest(f.rows)
	if rows == f.rows || rows.length() == 0 {
		return whole
	}
	nats := f.table(l, rows).evidence(l.words[f.candidate], (f.place+rows.first)%format.Period)
	f.rows, f.penalty = rows, f.penalty+spanPenalty(rows, len(f.soft))-math.Log(spanShare)
	if f.evidence, f.score = nats.mixed()+f.stillNats-f.penalty, nats.score(); f.evidence > whole.evidence {
		return f
	}
	return whole
}

// against holds the candidate's symbols against all of the observation's rows.
func (f fit) against(l *List) hypothesis {
	return f.hypothesis(f.all(), l.words[f.candidate].Run(f.place, len(f.soft)), oneCopy())
}

func (f fit) match(l *List) Match {
	return Match{
		Payload: l.words[f.candidate].Payload, First: f.rows.first, End: f.rows.end,
		Symbol: (f.place + f.rows.first) % format.Period, Errors: f.against(l).errors(f.rows),
	}
}

// cancel takes the candidate's symbols out of the rows, for successive interference
// cancellation. Each gets the score of no symbol, and the row is standardised anew.
func (f fit) cancel(l *List) {
	rows, weights := make([]format.Row, len(f.soft)), make([]float32, len(f.soft))
	for i, symbol := range f.against(l).symbols {
		row := &f.soft[i]
		if weights[i] = row.weight; row.erased {
			continue
		}
		for s, level := range row.levels {
			rows[i][s] = float32(scoreOf(level))
		}
		if f.rows.contains(span{i, i + 1}) {
			rows[i][symbol] = 0
		}
	}
	f.load(rows, nil)
	for i, weight := range weights {
		if !f.soft[i].erased {
			f.soft[i].weight = weight
		}
	}
	f.know(f.place)
}

// jointFit returns the evidence of several fits of one candidate together, after
// their penalties. Each kind has its own model, or is left out.
func jointFit(l *List, fits [kindCount][]fit) float64 {
	var word *format.Word
	var evidence, stills, penalties, leftOut float64
	together, kinds, present := &columns{code: l.code}, 0, 0
	for _, same := range fits {
		present += min(len(same), 1)
	}
	// Among several kinds, each is taken in with this prior.
	const takenIn = 0.7
	if present > 1 {
		leftOut = -math.Log(1 - takenIn)
	}
	for _, same := range fits {
		if len(same) == 0 {
			continue
		}
		word = l.words[same[0].candidate]
		table, penalty := combined(l, same)
		nats := table.evidence(word, 0)
		model, modelPenalty := nats.best()
		if present > 1 {
			penalty -= math.Log(takenIn)
		}
		still := jointStill(l, same) // only one kind has any
		if present > 1 && float64(nats[model])+still-modelPenalty-penalty < -leftOut {
			penalties += leftOut
			continue
		}
		together.addModel(table, model)
		stills += still
		evidence, penalties, kinds = nats.mixed()+modelPenalty, penalties+penalty+modelPenalty, kinds+1
	}
	if kinds > 1 {
		together.normalise(1)
		evidence = float64(together.evidence(word, 0)[0])
	}
	return evidence + stills - penalties
}

// combined returns the e-values of fits of one kind, in the columns of the word's
// own first block, and the sum of their penalties.
func combined(l *List, fits []fit) (table *columns, penalty float64) {
	var power float64
	for _, f := range fits {
		power += math.Pow(float64(norm(f.soft[f.rows.first:f.rows.end])), 2)
	}
	table = &columns{code: l.code}
	for _, f := range fits {
		table.add(f.soft[f.rows.first:f.rows.end], f.place+f.rows.first, float32(1/math.Sqrt(power+1e-60)))
		penalty += f.penalty
	}
	table.normalise(modelCount)
	return table, penalty
}
