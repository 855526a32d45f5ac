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

// A row of a placer's table holds its metrics by the logarithm of the symbol,
// twice over so that a run may wrap, and then those for symbol 0.
const zeroMetrics = 2 * format.Blocks

// placer finds where in its period a known word best fits some rows: a sliding
// matched filter. Each block adds 1 to the logarithm of every symbol, so the sums
// for one phase in all 256 blocks are a sum of runs of a table.
type placer struct {
	code   *format.MDS
	table  dsp.RunTable
	phases []int // within a block
	folded []format.Row
}

// load prepares a search of the places that row 0 may have.
func (p *placer) load(code *format.MDS, rows []softRow, among Residues) {
	p.code, p.phases = code, p.phases[:0]
	for phase := range format.BlockLength {
		if among>>(phase%residueCount)&1 == 1 {
			p.phases = append(p.phases, phase)
		}
	}
	p.folded = dsp.Resized(p.folded, min(len(rows), format.BlockLength))
	clear(p.folded)
	combine(code, p.folded, rows, func(level uint8) float32 { return float32(limitedScore(level)) })
	var power float32
	for i := range p.folded {
		power += dsp.Dot(p.folded[i][:], p.folded[i][:])
	}
	// The table's 32 steps span −2.6 to 6.3 deviations; rounding adds 0.7% of noise.
	const stepsPerSigma, zeroStep = 3.5, 9.5
	scale := float32(stepsPerSigma / math.Sqrt(float64(power)/float64(len(p.folded)*format.Alphabet)+1e-30))
	p.table.Reset(len(p.folded))
	for i := range p.folded {
		steps, metrics := p.folded[i][:], p.table.Row(i)
		dsp.Clamp(steps, steps, scale, zeroStep, 0, dsp.RunTableMax)
		for log, symbol := range code.Power {
			metrics[log], metrics[format.Blocks+log], metrics[zeroMetrics+log] = uint8(steps[symbol]), uint8(steps[symbol]), uint8(steps[0])
		}
	}
}

// best returns the likeliest place of row 0. It is safe for concurrent use.
func (p *placer) best(w *format.Word) int {
	var room [3 * format.BlockLength]uint16
	starts := room[:format.BlockLength+p.table.Rows()]
	for n := range starts {
		starts[n] = zeroMetrics
		if symbol := w.Block[n%format.BlockLength]; symbol != 0 {
			starts[n] = uint16(p.code.Log[symbol] + uint8(n/format.BlockLength))
		}
	}
	phase, block := p.table.Best(starts, p.phases)
	return phase + format.BlockLength*block
}
