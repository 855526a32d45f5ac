package verdict

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/format"
)

// trial is one candidate held against some rows of a detector, at one place.
type trial struct {
	*detector // nil if there was no place to try
	placement
	rows    span
	penalty float64 // for the detector, the place and the rows
	// evidence is that of these rows alone, after the penalty.
	evidence float64
	// score and stillScore are those of the two layers' plain matched filters, and
	// stillNats is the part of the evidence that is the still layer's.
	score, stillScore, stillNats float64
}

func noTrial() trial { return trial{evidence: math.Inf(-1)} }

// better returns the trial with more evidence, or the first of two equal ones.
func better(a, b trial) trial {
	if b.evidence > a.evidence {
		return b
	}
	return a
}

func (t trial) word() *format.Word { return t.list.words[t.candidate] }

// against holds the candidate's symbols against all of the detector's rows.
func (t trial) against() hypothesis {
	return t.hypothesis(t.allRows(), t.word().Run(t.place, len(t.soft)), oneCopy())
}

// spanShare of the bound goes to stretches within a piece, and the rest to all of it.
const spanShare = 0.1

// trimmed returns the trial of the stretch that speaks most for the candidate, if
// that beats the whole.
func (t trial) trimmed() trial {
	whole := t
	whole.penalty, whole.evidence = t.penalty-math.Log1p(-spanShare), t.evidence+math.Log1p(-spanShare)
	rows := t.against().strongest(t.rows)
	if rows == t.rows || rows.length() == 0 {
		return whole
	}
	nats := t.table(rows).evidence(t.word(), (t.place+rows.first)%format.Period)
	t.rows, t.penalty = rows, t.penalty+spanPenalty(rows, len(t.soft))-math.Log(spanShare)
	t.evidence, t.score = nats.mixed()+t.stillNats-t.penalty, nats.score()
	return better(whole, t)
}

func (t trial) match() Match {
	return Match{
		Payload: t.word().Payload, First: t.rows.first, End: t.rows.end,
		Symbol: (t.place + t.rows.first) % format.Period, Errors: t.against().errors(t.rows),
	}
}

// accepted asks [Observation.Accept].
func (t trial) accepted() bool { return t.accept == nil || t.accept(t.match()) }

// overlaps reports whether two trials read mostly the same part of one stream.
func (t trial) overlaps(other trial) bool {
	start, end := t.seconds()
	otherStart, otherEnd := other.seconds()
	return t.entry.tally == other.entry.tally && min(end, otherEnd)-max(start, otherStart) > min(end-start, otherEnd-otherStart)/2
}

func (t trial) seconds() (start, end float64) {
	row := (t.entry.end - t.entry.start) / float64(len(t.soft))
	return t.entry.start + row*float64(t.rows.first), t.entry.start + row*float64(t.rows.end)
}

// cancel takes the candidate's symbols out of the rows, for successive interference
// cancellation. Each gets the score of no symbol, and the row is standardised anew.
func (t trial) cancel() {
	rows, weights := make([]format.Row, len(t.soft)), make([]float32, len(t.soft))
	for i, symbol := range t.against().symbols {
		row := &t.soft[i]
		if weights[i] = row.weight; row.erased {
			continue
		}
		for s, level := range row.levels {
			rows[i][s] = float32(scoreOf(level))
		}
		if t.rows.contains(span{i, i + 1}) {
			rows[i][symbol] = 0
		}
	}
	t.load(rows, nil)
	for i, weight := range weights {
		if !t.soft[i].erased {
			t.soft[i].weight = weight
		}
	}
	t.know(t.place)
}
