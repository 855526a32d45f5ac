package verdict

import (
	"math"
	"math/bits"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

// Residues is a set of places modulo 6, which is what the picture's pilot tells.
// Bit r stands for the places that leave the remainder r.
type Residues uint8

const (
	residueCount = 6
	// AnyPlace is all places.
	AnyPlace Residues = 1<<residueCount - 1
)

// Around returns the residues near an estimate of the place modulo 6, given the
// score of the pilot that it came from. Noise scores about 1.
func Around(place, score float64) (r Residues) {
	// The phase has a deviation of 0.68/√score places. The rest allows for an encoder's lag.
	reach := 0.85 + 2/math.Sqrt(score+1e-9)
	for residue := range residueCount {
		if math.Abs(math.Remainder(place-float64(residue), residueCount)) < reach {
			r |= 1 << residue
		}
	}
	return r
}

// places returns how many places of a period are in the set.
func (r Residues) places() float64 {
	return float64(bits.OnesCount8(uint8(r))) * format.Period / residueCount
}

// A row of a sliding filter's table holds its metrics by the logarithm of the symbol,
// twice over so that a run may wrap, and then those for symbol 0.
const zeroMetrics = 2 * format.Blocks

// slidingFilter is a matched filter that finds where in its period a known word best
// fits some rows. Each block adds 1 to the logarithm of every symbol, so the sums
// for one phase in all 256 blocks are a sum of runs of a table.
type slidingFilter struct {
	code   *format.MDS
	table  dsp.RunTable
	phases []int // within a block
	folded []format.Row
}

// load prepares a search of the places that row 0 may have.
func (f *slidingFilter) load(code *format.MDS, rows []softRow, among Residues) {
	f.code, f.phases = code, f.phases[:0]
	for phase := range format.BlockLength {
		if among>>(phase%residueCount)&1 == 1 {
			f.phases = append(f.phases, phase)
		}
	}
	f.folded = dsp.Resized(f.folded, min(len(rows), format.BlockLength))
	clear(f.folded)
	combine(code, f.folded, rows, func(level uint8) float32 { return float32(limitedScore(level)) })
	var power float32
	for i := range f.folded {
		power += dsp.Dot(f.folded[i][:], f.folded[i][:])
	}
	// The table's 32 steps span −2.6 to 6.3 deviations; rounding adds 0.7% of noise.
	const stepsPerSigma, zeroStep = 3.5, 9.5
	scale := float32(stepsPerSigma / math.Sqrt(float64(power)/float64(len(f.folded)*format.Alphabet)+1e-30))
	f.table.Reset(len(f.folded))
	for i := range f.folded {
		steps, metrics := f.folded[i][:], f.table.Row(i)
		dsp.Clamp(steps, steps, scale, zeroStep, 0, dsp.RunTableMax)
		for log, symbol := range code.Power {
			metrics[log], metrics[format.Blocks+log], metrics[zeroMetrics+log] = uint8(steps[symbol]), uint8(steps[symbol]), uint8(steps[0])
		}
	}
}

// best returns the likeliest place of row 0. It is safe for concurrent use.
func (f *slidingFilter) best(w *format.Word) int {
	var room [3 * format.BlockLength]uint16
	starts := room[:format.BlockLength+f.table.Rows()]
	for n := range starts {
		starts[n] = zeroMetrics
		if symbol := w.Block[n%format.BlockLength]; symbol != 0 {
			starts[n] = uint16(f.code.Log[symbol] + uint8(n/format.BlockLength))
		}
	}
	phase, block := f.table.Best(starts, f.phases)
	return phase + format.BlockLength*block
}
