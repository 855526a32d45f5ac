package dsp

import "slices"

// The shape of a [RunTable].
const (
	// LongRun is the number of bytes that are added from each row.
	LongRun = 256
	// RunTableWidth is the length of a row.
	RunTableWidth = 3 * LongRun
	// RunTableMax is the largest entry, so that runGroup of them add up in a byte.
	RunTableMax = 31
	runGroup    = 8
	maxRunRows  = 264
)

// RunTable is up to 264 rows of small numbers, for a sliding correlation in
// which a sequence picks a run from each row.
type RunTable struct{ entries []uint8 }

// Reset gives the table so many rows of zeros.
func (t *RunTable) Reset(rows int) {
	t.entries = Resized(t.entries, (rows+runGroup-1)/runGroup*runGroup*RunTableWidth)
	clear(t.entries)
}

// Rows returns the number of rows, those of zeros that pad it included.
func (t *RunTable) Rows() int { return len(t.entries) / RunTableWidth }

// Row returns a row, not a copy.
func (t *RunTable) Row(i int) []uint8 { return t.entries[i*RunTableWidth:][:RunTableWidth] }

// Best returns the one of the shifts, and the offset below LongRun, that maximise
//
//	Σ Row(i)[starts[shift+i] + offset]
//
// over the rows. The first of equals wins. It is safe for concurrent use.
func (t *RunTable) Best(starts []uint16, shifts []int) (shift, offset int) {
	if slices.Max(starts) > RunTableWidth-LongRun {
		panic("dsp: a run leaves its row")
	}
	const half = LongRun / 2
	most, first := -1, 0
	for _, s := range shifts {
		for from := 0; from < LongRun; from += half {
			var peak int
			if picks := starts[s:][:t.Rows()]; hasAVX2() {
				peak = int(sumLongRunsAVX2(&t.entries[from], RunTableWidth, &picks[0], len(picks)))
			} else {
				_, peak = t.peak(picks, from)
			}
			if peak > most {
				most, shift, first = peak, s, from
			}
		}
	}
	offset, _ = t.peak(starts[shift:][:t.Rows()], first)
	return shift, offset
}

// peak returns the best of the LongRun/2 offsets from the first on, and its sum.
func (t *RunTable) peak(picks []uint16, first int) (offset, sum int) {
	var sums [RunLength]uint16
	var offsets [maxRunRows]int32
	for i, pick := range picks {
		offsets[i] = int32(i*RunTableWidth + int(pick))
	}
	sum = -1
	for from := first; from < first+LongRun/2; from += RunLength {
		if peak := SumRuns(&sums, t.entries[from:], offsets[:len(picks)]); int(peak) > sum {
			offset, sum = from+slices.Index(sums[:], peak), int(peak)
		}
	}
	return offset, sum
}
