package unmix

import (
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// Warp is a leak whose tempo was changed, laid frame by frame on the original by
// dynamic time warping. No filter turns one into the other, so their spectra are
// compared and not their waveforms.
type Warp struct {
	original []float32
	energy   dsp.Matrix // the leak's, a row for each tick
	path     []int      // the tick of each of the original's frames
	// Line is the straight line that fits the path best.
	Line Drift
}

const (
	hopTicks = 4
	tick     = Hop / hopTicks // samples
	// warpReach is the ticks by which the path may leave its first guess.
	warpReach = 48
)

// NewWarp aligns a leak that has the original's pitch and direction, near a drift.
func NewWarp(leak, original []float32, near Drift) *Warp {
	w := &Warp{original: original, energy: energyOf(analyseEvery(leak, 0, tick))}
	frames, ticks := unitRows(whitened(energyOf(analyse(original, 0)), 1)), unitRows(whitened(w.energy, hopTicks))
	origins, likeness := make([]int, frames.Rows), dsp.NewMatrix(frames.Rows, 2*warpReach)
	for r := range origins {
		origins[r] = int(math.Round(near.At(float64(r)*Hop)/tick)) - warpReach
		for d := max(0, -origins[r]); d < min(2*warpReach, ticks.Rows-origins[r]); d++ {
			likeness.Row(r)[d] = dsp.Dot(frames.Row(r), ticks.Row(origins[r]+d))
		}
	}
	var places, lags []float64
	for r, d := range viterbi(likeness, origins, hopTicks*near.Step) {
		w.path = append(w.path, origins[r]+d)
		if likeness.Row(r)[d] != 0 {
			places, lags = append(places, float64(r)*Hop), append(lags, float64(w.path[r])*tick)
		}
	}
	w.Line = fitLine(places, lags)
	return w
}

// viterbi returns the column of each row on the likeliest path. Column 0 of a row is
// the tick in origins, and the path advances by even ticks a row on the whole.
func viterbi(likeness dsp.Matrix, origins []int, even float64) []int {
	// In units of likeness: sound mostly runs on at its own speed, a phase vocoder
	// stretches it evenly, and a splice may jump anywhere near.
	const stretch, slip, splice, longest = 0.05, 0.15, 0.3, 24
	var costs [2*longest + 1]float32
	for i := range costs {
		switch advance := float64(i - longest + hopTicks); {
		case advance == hopTicks:
		case math.Abs(advance-even) < 1:
			costs[i] = stretch
		case math.Abs(advance-hopTicks) == 1:
			costs[i] = slip
		default:
			costs[i] = splice + 0.01*float32(math.Abs(advance-even))
		}
	}
	// The kernel is a minimum, so totals are costs, and the moves are found on the way back.
	const width, pad = 2 * warpReach, longest + 4*hopTicks
	totals, moved := dsp.NewMatrix(likeness.Rows, width+2*pad), make([]float32, width)
	dsp.Affine(totals.Data, totals.Data, 0, 1e9)
	before := func(r, move int) []float32 {
		return totals.Row(r - 1)[pad+origins[r]-origins[r-1]-hopTicks+longest-move:]
	}
	for r := range likeness.Rows {
		row := totals.Row(r)[pad : pad+width]
		if r == 0 {
			clear(row)
		}
		for move := 0; move < len(costs) && r > 0; move++ {
			dsp.Affine(moved, before(r, move), 1, costs[move])
			dsp.Min(row, row, moved)
		}
		dsp.Mix(row, row, likeness.Row(r), 1, -1)
	}
	path := make([]int, likeness.Rows)
	for r := len(path) - 1; r >= 0; r-- {
		if r == len(path)-1 {
			path[r] = slices.Index(totals.Row(r), slices.Min(totals.Row(r))) - pad
			continue
		}
		best, d := 0, path[r+1]
		for move, cost := range costs {
			if before(r+1, move)[d]+cost < before(r+1, best)[d]+costs[best] {
				best = move
			}
		}
		path[r] = d + origins[r+1] - origins[r] - hopTicks + longest - best
	}
	return path
}

// whitened returns the residual that blind reading would correlate.
func whitened(energy dsp.Matrix, step int) dsp.Matrix {
	residual := energy.Like()
	if energy.Rows > 2*audio.Margin*step {
		audio.NewWhitener(energy.Rows).Residual(residual, energy, step)
	}
	return residual
}

// unitRows scales each row that is not an erasure to a length of 1, and clears the others.
func unitRows(m dsp.Matrix) dsp.Matrix {
	for r := range m.Rows {
		var scale float32
		if power := dsp.Dot(m.Row(r), m.Row(r)); power > audio.Faintest*audio.Faintest {
			scale = float32(1 / math.Sqrt(float64(power)))
		}
		dsp.Affine(m.Row(r), m.Row(r), scale, 0)
	}
	return m
}

// Energy is [Separation.Energy].
func (w *Warp) Energy(first float64, rate int) dsp.Matrix {
	return energyBelow(w.original, first, rate)
}

// Residual is [Separation.Residual]: what a regression on the original's residual
// leaves of the leak's, weighted by how much of the original is there.
func (w *Warp) Residual(first float64, depths dsp.Matrix) dsp.Matrix {
	energy := depths.Like()
	whole, part := math.Modf(first/Hop + 0.5)
	for r := range energy.Rows {
		at := w.path[min(r+int(whole), len(w.path)-1)] + int(math.Round((part-0.5)*hopTicks))
		if at >= 0 && at < w.energy.Rows {
			copy(energy.Row(r), w.energy.Row(at))
		}
	}
	leak, host := whitened(energy, 1), whitened(energyOf(analyse(w.original, first)), 1)
	const octaves = 3 // of smoothing
	local := func(a, b dsp.Matrix) []float32 {
		m := a.Like()
		dsp.Mul(m.Data, a.Data, b.Data)
		dsp.Blur(m, m.Like(), octaves)
		return m.Data
	}
	cross, leakPower, hostPower := local(leak, host), local(leak, leak), local(host, host)
	const least = 1e-3 // a power well below that of a residual
	// Local estimates are rough, so no bin is taken to be quite free of noise, or of the mark.
	const leastNoise, leastKept = 0.2, 0.1
	for i, depth := range depths.Data {
		kept := min(max(cross[i]/(hostPower[i]+least), 0), 1)
		noise := max(leakPower[i]-kept*cross[i], 0) + leastNoise*leakPower[i] + least
		leak.Data[i] = (leak.Data[i] - kept*host.Data[i]) * (kept + leastKept) * float32(math.Sqrt(float64(depth*hostPower[i]))) / noise
	}
	return normalised(leak)
}
