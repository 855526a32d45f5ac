package simulate

import (
	"math"
	"math/big"
	"math/rand/v2"
)

// channel adds noise to symbols, and counts the errors that it causes.
type channel struct {
	*rand.Rand
	symbols int // in a trial
	z       float64
	errors  int
	rows    [][]float64
}

// scores returns a row for each symbol, valid until the next call.
func (c *channel) scores(sent []int, alphabet int) [][]float64 {
	for len(c.rows) < len(sent) {
		c.rows = append(c.rows, make([]float64, alphabet))
	}
	for t, symbol := range sent {
		row, top := c.rows[t], math.Inf(-1)
		for value := range row {
			if row[value] = c.NormFloat64(); value == symbol {
				row[value] += c.z
			}
			top = max(top, row[value])
		}
		if row[symbol] < top {
			c.errors++
		}
	}
	return c.rows[:len(sent)]
}

// likelihoods returns the natural logarithm of each value's likelihood, up to a
// constant in each row.
func (c *channel) likelihoods(sent []int, alphabet int) [][]float64 {
	rows := c.scores(sent, alphabet)
	for _, row := range rows {
		for value := range row {
			row[value] *= c.z
		}
	}
	return rows
}

// decisions returns the value with the best score in each row, without drawing every score: the
// greatest of n standard normals is the quantile of u^(1/n), for a uniform u.
func (c *channel) decisions(sent []int, alphabet int) []int {
	best := make([]int, len(sent))
	for t, symbol := range sent {
		rival := math.Sqrt2 * math.Erfinv(2*math.Pow(c.Float64(), 1/float64(alphabet-1))-1)
		if best[t] = symbol; rival > c.z+c.NormFloat64() {
			best[t] = (symbol + 1 + c.IntN(alphabet-1)) % alphabet
			c.errors++
		}
	}
	return best
}

// below draws a number from 0 to limit−1.
func (c *channel) below(limit *big.Int) *big.Int {
	n := new(big.Int)
	for range limit.BitLen()/64 + 2 { // the spare word makes the remainder's bias negligible
		n.Lsh(n, 64).Or(n, new(big.Int).SetUint64(c.Uint64()))
	}
	return n.Mod(n, limit)
}
