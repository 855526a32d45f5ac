package geometry

import (
	"math"
	"math/cmplx"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// field is a complex picture: residuals summed as the pilot turns.
type field struct {
	re, im    dsp.Matrix
	conjugate bool // im is to be negated
}

// The clip's centre is looked for up to maxShift cells from the source's. Most crops
// stay within nearShift.
const (
	maxShift     = 150
	nearShift    = 60
	shiftStep    = 1.25
	shiftPoints  = int(2*maxShift/shiftStep) + 1
	translations = float64(shiftPoints * shiftPoints)
)

// demodulator measures single waves in a field.
type demodulator struct {
	grid           video.Grid
	down           dsp.Matrix // a cosine row and a sine row for each wave
	re, im, across dsp.Matrix
	shifts         []float32
}

func newDemodulator(g video.Grid) *demodulator {
	re := dsp.NewMatrix(2*video.PilotWaves, g.Cols)
	return &demodulator{grid: g, down: dsp.NewMatrix(re.Rows, g.Rows), re: re, im: re.Like(), across: dsp.NewMatrix(2, g.Cols)}
}

// phasor fills re and im with start·e^(i·step·x), x measured from their middle.
func phasor(re, im []float32, start complex128, step float64) {
	z, turn := start*cmplx.Rect(1, step*video.Centred(0, len(re))), cmplx.Rect(1, step)
	for i := range re {
		re[i], im[i] = float32(real(z)), float32(imag(z))
		z *= turn
	}
}

// amplitudes returns the complex amplitude of each wave, with its phase at the
// grid's centre. The view's translation plays no part.
func (p *demodulator) amplitudes(f field, v video.View, waves []video.Wave) []complex128 {
	rows := 2 * len(waves)
	for k, w := range waves {
		_, ky, _ := v.Wave(w)
		phasor(p.down.Row(2*k), p.down.Row(2*k+1), 1, -ky)
	}
	down := p.down.Part(0, 0, rows, p.grid.Rows)
	dsp.MatMul(p.re.Part(0, 0, rows, p.grid.Cols), down, f.re)
	dsp.MatMul(p.im.Part(0, 0, rows, p.grid.Cols), down, f.im)
	cos, sin := p.across.Row(0), p.across.Row(1)
	along := func(row []float32) complex128 {
		return complex(float64(dsp.Dot(row, cos)), float64(dsp.Dot(row, sin)))
	}
	unit := 1i
	if f.conjugate {
		unit = -1i
	}
	out := make([]complex128, len(waves))
	for k, w := range waves {
		kx, _, _ := v.Wave(w)
		phasor(cos, sin, 1, -kx)
		out[k] = along(p.re.Row(2*k)) + 1i*along(p.re.Row(2*k+1)) + unit*(along(p.im.Row(2*k))+1i*along(p.im.Row(2*k+1)))
	}
	return out
}

// aligned returns the sum of the amplitudes with the view's phases taken out.
func aligned(v video.View, amplitudes []complex128, waves []video.Wave) complex128 {
	var sum complex128
	for k, w := range waves {
		_, _, phase := v.Wave(w)
		sum += amplitudes[k] * cmplx.Rect(1, -phase)
	}
	return sum
}

func power(values ...complex128) float64 {
	var sum float64
	for _, z := range values {
		sum += real(z)*real(z) + imag(z)*imag(z)
	}
	return sum
}

// locate gives the view the likeliest translation within reach, and returns its prior too.
func (p *demodulator) locate(v video.View, amplitudes []complex128, waves []video.Wave, reach float64) (_ fit, prior float64) {
	// Half of all edits keep the centre. The rest is spread over translations some 3 cells apart.
	const centredPrior, nearPrior, farPrior = -0.7, -8.5, -11.5
	v.X, v.Y = 0, 0
	centred := fitOf(v, amplitudes, waves)
	v = p.bestShift(v, amplitudes, waves, reach)
	shifted, prior := refineShift(v, amplitudes, waves), nearPrior
	if max(math.Abs(v.X), math.Abs(v.Y)) > nearShift {
		prior = farPrior
	}
	if centred.strength+centredPrior > shifted.strength+prior {
		return centred, centredPrior
	}
	return shifted, prior
}

// bestShift gives the view the translation, on a lattice, at which the waves agree best.
func (p *demodulator) bestShift(v video.View, amplitudes []complex128, waves []video.Wave, reach float64) video.View {
	points := int(2*reach/shiftStep) + 1
	// One real product gives the sums' real parts, with their imaginary parts
	// to the right.
	down, across := dsp.NewMatrix(2*len(waves), points), dsp.NewMatrix(2*len(waves), 2*points)
	const perStep = -math.Pi / video.TileCells * shiftStep
	for k, w := range waves {
		phasor(down.Row(2*k), down.Row(2*k+1), 1, perStep*w.V)
		start := amplitudes[k] * cmplx.Rect(1, -w.Phase)
		phasor(across.Row(2 * k)[:points], across.Row(2 * k)[points:], start, perStep*w.U)
		phasor(across.Row(2*k + 1)[:points], across.Row(2*k + 1)[points:], 1i*start, perStep*w.U)
	}
	p.shifts = dsp.Resized(p.shifts, 2*points*points)
	sums := dsp.Matrix{Rows: points, Cols: 2 * points, Stride: 2 * points, Data: p.shifts}
	dsp.MatMul(sums, down.Transposed(), across)
	var best float32
	for y := range points {
		row := sums.Row(y)
		for x, im := range row[points:] {
			if strength := row[x]*row[x] + im*im; strength > best {
				best, v.X, v.Y = strength, shiftStep*video.Centred(x, points), shiftStep*video.Centred(y, points)
			}
		}
	}
	return v
}
