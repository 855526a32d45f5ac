package verdict

import (
	"math"
	"math/big"
	"slices"

	"github.com/cyclemark/cyclemark/internal/format"
)

// blendMargin is by how many nats one copy must fit better than two. More
// refuses more averaged copies, and misses more faint single ones.
const blendMargin = 4

// metrics is what each row of a carrier says of the word's value there.
type metrics struct {
	*format.CounterCode
	hypothesis
	logs [][]float64 // logarithm of each value's posterior
}

// decoded is a word that some rows were decoded to.
type decoded struct {
	rows    span
	message *big.Int
	values  []int   // one period
	origin  int     // the word's place at the received's row 0
	margin  float64 // nats over every other message and place
}

func (c decoded) value(row int) int { return c.values[format.Modulo(c.origin+row, len(c.values))] }

// newMetrics learns the amplitudes from the few patterns that the counter allows,
// which works far below the level at which they stand out from all 257.
func newMetrics(code *format.CounterCode, carrier hypothesis) *metrics {
	m, s := &metrics{CounterCode: code, hypothesis: carrier}, carrier.received
	emissions := m.emissionsOf(m.rows, func(row *softRow, at int) mixture { return row.meanRatios(m.lowest(at), m.width, &s.ratio) })
	posteriors := make([]byState, len(emissions))
	s.forward(posteriors, emissions)
	s.backward(posteriors, emissions)
	for i := range emissions {
		row, logs := &s.soft[m.rows.first+i], make([]float64, m.width)
		weights := s.weights(&posteriors[i], &emissions[i])
		for value := range logs {
			ratios := row.meanRatios(m.symbols[i]+value, 1, &s.ratio)
			logs[value] = -math.Log(float64(m.width))
			if !row.erased {
				logs[value] = max(logs[value]+math.Log(float64(weights.dot(&ratios))), -format.MaxValueMetric)
			}
		}
		m.logs = append(m.logs, logs)
	}
	return m
}

// lowest returns the symbol that stands for the value 0 in a row of the received.
func (m *metrics) lowest(row int) int { return m.symbols[row-m.rows.first] }

// emissionsOf returns the emission of each row, given its likelihood by amplitude.
func (m *metrics) emissionsOf(rows span, likelihoods func(row *softRow, at int) mixture) []byState {
	emissions := slices.Repeat([]byState{erasure()}, rows.length())
	for i := range emissions {
		if row := &m.received.soft[rows.first+i]; !row.erased {
			l := likelihoods(row, rows.first+i)
			emissions[i] = m.received.emission(&l)
		}
	}
	return emissions
}

// decode returns the likeliest word of some rows. Less than a word is filled up
// with erasures.
func (m *metrics) decode(rows span, tries int) (decoded, bool) {
	logs, blank := slices.Clone(m.logs[rows.first-m.rows.first:][:rows.length()]), make([]float64, m.width)
	for len(logs) < m.Info.Length {
		logs = append(logs, blank)
	}
	read, err := m.Code.DecodeSoft(logs, tries)
	if err != nil {
		return decoded{}, false
	}
	values, err := m.Values(read.Message)
	return decoded{rows, read.Message, values, -read.Shift - rows.first, read.Metric - read.RunnerUp}, err == nil
}

// surprisal returns the nats against a word's value in a row, and the mean
// and variance that they have if the word is right.
func (m *metrics) surprisal(c decoded, row int) (nats, mean, variance float64) {
	logs := m.logs[row-m.rows.first]
	for _, metric := range logs {
		chance := math.Exp(metric)
		mean, variance = mean-chance*metric, variance+chance*metric*metric
	}
	return -logs[c.value(row)], mean, max(0, variance-mean*mean)
}

// surprisalSlack allows for posteriors that are a little too sure of themselves.
const surprisalSlack = 1.25

// fits reports whether noise explains the rows that disagree with a word.
// One clean row that disagrees is not an error to correct: it is another copy.
func (m *metrics) fits(c decoded) bool {
	var excess, spread float64
	for row := c.rows.first; row < c.rows.end; row++ {
		nats, mean, variance := m.surprisal(c, row)
		excess, spread = excess+nats-surprisalSlack*mean, spread+variance
	}
	return excess < 3+2.5*math.Sqrt(spread)
}

// isSure reports whether the word is far ahead of every rival, and is not
// what an average of two copies happens to resemble.
func (m *metrics) isSure(c decoded) bool {
	if c.margin < m.Margin() {
		return false
	}
	s := m.received
	alone := func(row *softRow, at int) mixture { return row.meanRatios(m.lowest(at)+c.value(at), 1, &s.ratio) }
	// In an average, half of the rows show two values at half the amplitude.
	blended := func(row *softRow, at int) mixture {
		single, rivals := alone(row, at), mixture{}
		for value := range m.width {
			for a := range rivals {
				if value != c.value(at) {
					rivals[a] += s.halfRatio[a][row.levels[m.lowest(at)+value]] / float32(m.width-1)
				}
			}
		}
		own := row.meanRatios(m.lowest(at)+c.value(at), 1, &s.halfRatio)
		for a := range single {
			single[a] = (single[a] + own[a]*rivals[a]) / 2
		}
		return single
	}
	posteriors := make([]byState, c.rows.length())
	return s.forward(posteriors, m.emissionsOf(c.rows, alone))-s.forward(posteriors, m.emissionsOf(c.rows, blended)) > blendMargin
}

// grow widens a word's rows, within limits, for as long as they agree.
func (m *metrics) grow(c decoded, limits span) span {
	const pull = 0.05 // nats a row, so that agreeing rows are taken in
	reach := func(from, step int) (count int) {
		sum, best := 0.0, 0.0
		for row, n := from, 1; limits.first <= row && row < limits.end && sum > best-gapDrop; row, n = row+step, n+1 {
			nats, mean, _ := m.surprisal(c, row)
			if sum += pull + surprisalSlack*mean - nats; sum > best {
				best, count = sum, n
			}
		}
		return count
	}
	return span{c.rows.first - reach(c.rows.first-1, -1), c.rows.end + reach(c.rows.end, 1)}
}

// wordHypothesis holds a word's very symbols against its rows.
func (m *metrics) wordHypothesis(c decoded) hypothesis {
	symbols := make([]int, c.rows.length())
	for i := range symbols {
		symbols[i] = m.lowest(c.rows.first+i) + c.value(c.rows.first+i)
	}
	return hypothesis{m.received, c.rows, symbols, 1, oneCopy()}
}
