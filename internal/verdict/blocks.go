package verdict

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/format"
)

// combine adds up rows that lie whole blocks apart, by maximal-ratio combining of
// the values of their levels. Each row's symbols are divided by its block's factor.
func combine(code *format.MDS, folded []format.Row, rows []softRow, value func(level uint8) float32) {
	var values [levelCount]float32
	for level := range values {
		values[level] = value(uint8(level))
	}
	for i := range rows {
		row, sums, blocks := &rows[i], &folded[i%format.BlockLength], uint8(i/format.BlockLength)
		sums[0] += row.weight * values[row.levels[0]]
		for log, symbol := range code.Power {
			sums[symbol] += row.weight * values[row.levels[code.Power[uint8(log)+blocks]]]
		}
	}
}

// fold combines the rows of a span into one block.
func fold(code *format.MDS, from *received, rows span) *received {
	folded := make([]format.Row, format.BlockLength)
	combine(code, folded, from.soft[rows.first:rows.end], func(level uint8) float32 { return float32(level) })
	result := &received{}
	result.load(folded, nil)
	return result
}

// jointEvidence is the hypothesis's own, less what rows that lie whole blocks apart
// would count twice. Such rows test one symbol of the word, and on marked media they
// agree, so together they must have a mean of 1 just as one row has.
func jointEvidence(code *format.MDS, h hypothesis, rows span) float64 {
	total := h.evidence(rows)
	for first := rows.first; first < min(rows.first+format.BlockLength, rows.end-format.BlockLength); first++ {
		total -= blockExcess(code, h, span{first, rows.end})
	}
	return total
}

// blockExcess returns the logarithm of the mean, over the symbols, of the product
// of the factors of a span's first row and those whole blocks after it.
func blockExcess(code *format.MDS, h hypothesis, rows span) (excess float64) {
	var eValues [levelCount]float32
	var products [format.Alphabet]float64
	for symbol := range products {
		products[symbol] = 1
	}
	mean := 1.0
	for row, blocks := rows.first, 0; row < rows.end; row, blocks = row+format.BlockLength, blocks+1 {
		current := &h.received.soft[row]
		if current.erased {
			continue
		}
		current.eValues(&eValues, h.received.channel)
		scale, total := 1/mean, 0.0
		for symbol := range products {
			products[symbol] *= scale * h.outliers.factor(float64(eValues[current.levels[code.AfterBlocks(symbol, blocks)]]))
			total += products[symbol]
		}
		mean = total / format.Alphabet
		excess += math.Log(mean)
	}
	return excess
}
