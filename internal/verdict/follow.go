package verdict

import (
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

const (
	// shortestPlacing is fewer rows than can ever place a known word.
	shortestPlacing = 6
	// longestPlacing is as many bytes as add up within 16 bits.
	longestPlacing = 256
	// placingPresence is the presence that a short window needs to
	// be worth a look of its own.
	placingPresence = 2
	// A row's part of the table holds its metrics by the logarithm of the symbol,
	// twice over so that a run may wrap, and then those for symbol 0.
	zeroMetrics, tableStride = 2 * format.Blocks, 3 * format.Blocks
)

// follow claims the stretches of a free span that carry one of the words, at
// any place. Short windows come first: one hit in them claims a whole stretch.
func (d *decoding) follow(rows span, words []*word) {
	if len(words) == 0 || rows.length() < shortestPlacing {
		return
	}
	for length := 16; ; length *= 4 {
		last := length >= min(rows.length(), longestPlacing)
		for _, window := range rows.windows(length) {
			if (last || d.received.presence(window) > placingPresence) && d.followWindow(window, rows, words) {
				d.followWithin(rows, words)
				return
			}
		}
		if last {
			return
		}
	}
}

// followWithin follows the words through what is still free of the rows.
func (d *decoding) followWithin(rows span, words []*word) {
	for _, rest := range slices.Clone(d.free) {
		if rows.contains(rest) {
			d.follow(rest, words)
		}
	}
}

func (d *decoding) followWindow(window, rows span, words []*word) bool {
	d.tabulate(window)
	for _, w := range words {
		shift := d.bestShift(w, window.length())
		standsOut := d.received.hypothesis(window, w.Run(shift, window.length()), oneCopy()).roughEvidence() > math.Log(format.Period)+3
		if standsOut && d.place(w, shift-window.first, rows) {
			return true
		}
	}
	return false
}

// tabulate writes each row's metric for each symbol, roughly its log-likelihood.
func (d *decoding) tabulate(window span) {
	const lowest, highest = zeroLevel - 3*levelsPerSigma, zeroLevel + softKnee*levelsPerSigma
	d.table = dsp.Resized(d.table, window.length()*tableStride)
	for i := range window.length() {
		row, metrics := &d.received.soft[window.first+i], d.table[i*tableStride:][:tableStride]
		weight := int(min(row.amplitude, 3) * 160)
		metric := func(symbol uint16) uint8 {
			return uint8((min(max(int(row.levels[symbol]), lowest), highest) - lowest) * weight >> 8)
		}
		for log, symbol := range d.code.Power {
			metrics[log] = metric(symbol)
		}
		copy(metrics[format.Blocks:], metrics[:format.Blocks])
		metrics[zeroMetrics] = metric(0)
		for filled := 1; filled < format.Blocks; filled *= 2 {
			copy(metrics[zeroMetrics+filled:], metrics[zeroMetrics:][:filled])
		}
	}
}

// bestShift returns the word's place, out of all, with the highest metric over the
// tabulated rows. Each block adds 1 to the logarithm of every symbol, so the
// metrics for one phase in all blocks are a sum of runs of the table.
func (d *decoding) bestShift(w *word, rows int) (shift int) {
	starts := make([]int32, format.BlockLength+rows)
	for n := range starts {
		starts[n] = zeroMetrics
		if symbol := w.At(n); symbol != 0 {
			starts[n] = int32(d.code.Log[symbol])
		}
	}
	var sums [dsp.RunLength]uint16
	var most uint16
	offsets := make([]int32, rows)
	for phase := range format.BlockLength {
		for i := range offsets {
			offsets[i] = int32(i*tableStride) + starts[phase+i]
		}
		for block := 0; block < format.Blocks; block += dsp.RunLength {
			if peak := dsp.SumRuns(&sums, d.table[block:], offsets); peak > most {
				most, shift = peak, phase+format.BlockLength*(block+slices.Index(sums[:], peak))
			}
		}
	}
	return shift
}
