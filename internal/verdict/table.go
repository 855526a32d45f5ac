package verdict

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/format"
)

// evidenceTable has a column for each symbol of a word's first block. A column holds,
// for each value that the symbol may have, the log-likelihood of all rows that test
// it. Rows of any stream and any file fall into the same 258 columns, so a word's
// evidence takes 258 look-ups however long the leak is.
type evidenceTable struct {
	code    *format.MDS
	columns [format.BlockLength]*[format.Alphabet]byModel // nil where no row fell
}

// add adds rows, the first of which is at the given place. Under a matched filter
// with the tuning λ, row i adds λ·scale·weightᵢ·scoreᵢ(value) to its column. scale
// makes the squares of the weights add up to 1, over all rows that are to be added.
func (t *evidenceTable) add(rows []softRow, place int, scale float32) {
	const takingTurns = 0.7 // the share of other copies' rows
	channel, lambdas := model(), tunings()
	var byLevel [levelCount]byModel
	var eValues [levelCount]float32
	for i := range rows {
		row, at := &rows[i], format.Modulo(place+i, format.Period)
		if row.erased {
			continue
		}
		row.eValues(&eValues, channel)
		var filled [levelCount]bool
		column := t.column(at % format.BlockLength)
		for symbol := range column {
			level := row.levels[t.code.AfterBlocks(symbol, at/format.BlockLength)]
			terms := &byLevel[level]
			if !filled[level] {
				for m, tuning := range lambdas {
					terms[m] = tuning * scale * row.weight * float32(limitedScore(level))
				}
				terms[filterCount] = float32(oneCopy().gain(float64(eValues[level])))
				terms[filterCount+1] = float32(outlierModel{share: takingTurns}.gain(float64(eValues[level])))
				filled[level] = true
			}
			for m, term := range terms {
				column[symbol][m] += term
			}
		}
	}
}

func (t *evidenceTable) column(n int) *[format.Alphabet]byModel {
	if t.columns[n] == nil {
		t.columns[n] = new([format.Alphabet]byModel)
	}
	return t.columns[n]
}

// addModel adds one model of another table to model 0 of this one.
func (t *evidenceTable) addModel(other *evidenceTable, model int) {
	for n, column := range other.columns {
		if column != nil {
			sums := t.column(n)
			for symbol := range column {
				sums[symbol][0] += column[symbol][model]
			}
		}
	}
}

// normalise scales each column's likelihoods to a mean of 1 over its values, under
// the first so many models. That makes them e-values, however many rows were
// added and however those depend on each other:
//
//	evidence(value) = L(value) − ln(Σᵥ exp L(v) / 257)
func (t *evidenceTable) normalise(models int) {
	var terms [format.Alphabet]float64
	for _, column := range t.columns {
		for m := 0; m < models && column != nil; m++ {
			for symbol := range column {
				terms[symbol] = float64(column[symbol][m])
			}
			mean := float32(logSumExp(terms[:]) - math.Log(format.Alphabet))
			for symbol := range column {
				column[symbol][m] -= mean
			}
		}
	}
}

// evidence returns the nats for a word whose symbol at column 0 has the given place.
func (t *evidenceTable) evidence(w *format.Word, place int) (sum byModel) {
	phase, blocks := place%format.BlockLength, place/format.BlockLength
	for _, column := range &t.columns {
		if column != nil {
			for m, nats := range &column[t.code.AfterBlocks(int(w.Block[phase]), blocks)] {
				sum[m] += nats
			}
		}
		if phase++; phase == format.BlockLength {
			phase, blocks = 0, blocks+1
		}
	}
	return sum
}

// norm returns the root of the sum of the squares of the rows' weights.
func norm(rows []softRow) float32 {
	var sum float64
	for i := range rows {
		sum += float64(rows[i].weight) * float64(rows[i].weight)
	}
	return float32(math.Sqrt(sum))
}
