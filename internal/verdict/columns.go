package verdict

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/format"
)

// A listed word is tested under several models of the mark's strength. The first
// are matched filters, each tuned to a total score: exp(λ·z) is the likelihood
// ratio of a score z whose mean is λ. The last two take each row's own e-value,
// which suits a few strong rows: one for one copy, one for copies that take turns.
const (
	filterCount = 5
	modelCount  = filterCount + 2
)

// tunings are the matched filters' λ. A score of 8 to 9 passes alone, the lower
// ones serve picture and sound that pass only together, and the highest gives a
// strong mark its due.
func tunings() [filterCount]float32 { return [...]float32{2, 4, 6, 8.5, 24} }

// modelWeights are the models' shares of the bound.
func modelWeights() [modelCount]float64 { return [...]float64{0.06, 0.1, 0.14, 0.34, 0.02, 0.3, 0.04} }

// byModel has a number for each model.
type byModel [modelCount]float32

// mixed returns the evidence of the models' mixture.
func (e *byModel) mixed() float64 {
	weights, terms := modelWeights(), [modelCount]float64{}
	for m, nats := range e {
		terms[m] = float64(nats) + math.Log(weights[m])
	}
	return logSumExp(terms[:])
}

// best returns the model with the most evidence after its penalty, and that penalty.
func (e *byModel) best() (model int, penalty float64) {
	most := math.Inf(-1)
	for m, weight := range modelWeights() {
		if nats := float64(e[m]) + math.Log(weight); nats > most {
			most, model, penalty = nats, m, -math.Log(weight)
		}
	}
	return model, penalty
}

// score returns the plain matched filter's, in standard deviations. For the
// lowest tuning, the evidence is very nearly λ·z − λ²/2.
func (e *byModel) score() float64 {
	tuning := tunings()[0]
	return float64(e[0]/tuning + tuning/2)
}

func logSumExp(terms []float64) float64 {
	most, sum := math.Inf(-1), 0.0
	for _, term := range terms {
		most = max(most, term)
	}
	for _, term := range terms {
		sum += math.Exp(term - most)
	}
	return most + math.Log(sum)
}

// columns holds, for each symbol of a word's first block and each value that it
// may have, the log-likelihood of all rows that test that symbol. Rows of any
// stream and any file fall into the same 258 columns.
type columns struct {
	code *format.MDS
	logs [format.BlockLength]*[format.Alphabet]byModel // nil where no row fell
}

// add adds rows, the first of which is at the given place. scale makes the squares
// of the weights add up to 1, over all rows that are to be added.
func (c *columns) add(rows []softRow, place int, scale float32) {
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
		column := c.column(at % format.BlockLength)
		for symbol := range column {
			level := row.levels[c.code.AfterBlocks(symbol, at/format.BlockLength)]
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

func (c *columns) column(n int) *[format.Alphabet]byModel {
	if c.logs[n] == nil {
		c.logs[n] = new([format.Alphabet]byModel)
	}
	return c.logs[n]
}

// addModel adds one model of other columns to model 0 of these.
func (c *columns) addModel(other *columns, model int) {
	for n, column := range other.logs {
		if column != nil {
			sums := c.column(n)
			for symbol := range column {
				sums[symbol][0] += column[symbol][model]
			}
		}
	}
}

// normalise scales each column's likelihoods to a mean of 1 over its values, under
// the first so many models. That makes them e-values, however many rows were
// added and however those depend on each other.
func (c *columns) normalise(models int) {
	var terms [format.Alphabet]float64
	for _, column := range c.logs {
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
func (c *columns) evidence(w *format.Word, place int) (sum byModel) {
	phase, blocks := place%format.BlockLength, place/format.BlockLength
	for _, column := range &c.logs {
		if column != nil {
			for m, nats := range &column[c.code.AfterBlocks(int(w.Block[phase]), blocks)] {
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
