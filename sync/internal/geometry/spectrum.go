package geometry

import (
	"math"
	"runtime"
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

const (
	// reach is the highest frequency kept, as a share of the grid's limit.
	reach = 0.75
	// noisePower is the table's value for a bin as strong as its surroundings.
	// Bytes cap a bin at 7 times that, so one ridge of footage cannot win.
	noisePower = 36
	// maxWorkspaces bounds the memory that is spent on using more cores.
	maxWorkspaces = 4
	// noiseStep is the bins from one kept value of the noise to the next.
	noiseStep = 4
)

// spectrum holds the power spectrum at each of a pass's rates, relative to the
// local noise, in bins half as wide as the picture resolves.
type spectrum struct {
	grid         video.Grid
	down, across dsp.Matrix // cosines and then sines, of frequencies from 0 up
	rows, cols   int        // bins in one quadrant
	// table runs by quadrant, row, column and rate, and ends with one run of
	// plain noise for the waves that fall outside.
	table      []uint8
	noise      [dsp.RunLength][4]dsp.Matrix // the local mean power, by rate and quadrant
	workspaces []workspace
}

// workspace is one goroutine's room for a transform.
type workspace struct {
	between, re, im    dsp.Matrix
	power, mean, spare dsp.Matrix
}

func newSpectrum(g video.Grid) *spectrum {
	trig := func(points int) dsp.Matrix {
		bins := int(reach * float64(points))
		m := dsp.NewMatrix(2*bins, points)
		for f := range bins {
			for i := range points {
				sin, cos := math.Sincos(math.Pi * float64(f) * video.Centred(i, points) / float64(points))
				m.Row(f)[i], m.Row(bins + f)[i] = float32(cos), float32(sin)
			}
		}
		return m
	}
	s := &spectrum{grid: g, down: trig(g.Rows), across: trig(g.Cols).Transposed()}
	s.rows, s.cols = s.down.Rows/2, s.across.Cols/2
	s.table = slices.Repeat([]uint8{noisePower}, (4*s.rows*s.cols+1)*dsp.RunLength)
	for i := range 4 * dsp.RunLength {
		s.noise[i/4][i%4] = dsp.NewMatrix(s.rows/noiseStep, s.cols/noiseStep)
	}
	for range min(runtime.GOMAXPROCS(0), maxWorkspaces) {
		re, power := dsp.NewMatrix(2*s.rows, 2*s.cols), dsp.NewMatrix(s.rows, s.cols)
		s.workspaces = append(s.workspaces, workspace{
			between: dsp.NewMatrix(2*s.rows, g.Cols), re: re, im: re.Like(),
			power: power, mean: power.Like(), spare: power.Like(),
		})
	}
	return s
}

// fill sets the spectrum at every rate.
func (s *spectrum) fill(fieldAt func(rate int) field) {
	crash.Spread(len(s.workspaces), func(part int) {
		for rate := part; rate < dsp.RunLength; rate += len(s.workspaces) {
			s.set(rate, fieldAt(rate), &s.workspaces[part])
		}
	})
}

// set fills in the spectrum at one rate.
func (s *spectrum) set(rate int, f field, b *workspace) {
	for _, part := range [][2]dsp.Matrix{{b.re, f.re}, {b.im, f.im}} {
		dsp.MatMul(b.between, s.down, part[1])
		dsp.MatMul(part[0], b.between, s.across)
	}
	for quadrant := range 4 {
		signX, signY := float32(1-2*(quadrant&1)), float32(1-quadrant&2)
		for r := range s.rows {
			// Sums against cos y, sin y; each has cos x first and then sin x.
			reCos, reSin, imCos, imSin := b.re.Row(r), b.re.Row(s.rows+r), b.im.Row(r), b.im.Row(s.rows+r)
			re, im := b.power.Row(r), b.spare.Row(r)
			dsp.Mix3(re, reCos, reSin[s.cols:], imCos[s.cols:], 1, -signX*signY, signX)
			dsp.Mix(re, re, imSin, 1, signY)
			dsp.Mix3(im, imCos, imSin[s.cols:], reCos[s.cols:], 1, -signX*signY, -signX)
			dsp.Mix(im, im, reSin, 1, -signY)
		}
		power := b.power.Data
		dsp.Mul(power, power, power)
		dsp.MulAdd(power, b.spare.Data, b.spare.Data)
		dsp.Affine(b.mean.Data, power, 1, 1e-20)
		dsp.Blur(b.mean, b.spare, 4)
		noise := s.noise[rate][quadrant]
		for r := range noise.Rows {
			from, to := b.mean.Row(r*noiseStep+noiseStep/2), noise.Row(r)
			for c := range to {
				to[c] = from[c*noiseStep+noiseStep/2]
			}
		}
		dsp.Div(power, power, b.mean.Data)
		dsp.Clamp(power, power, noisePower, 0.5, 0, math.MaxUint8)
		table := s.table[quadrant*len(power)*dsp.RunLength+rate:]
		for i, v := range power {
			table[i*dsp.RunLength] = uint8(v)
		}
	}
}

// locate sets offsets to the places of the waves in the table.
func (s *spectrum) locate(offsets *[video.PilotWaves]int32, pilot *[video.PilotWaves]video.Wave, v video.View) {
	perCol, perRow := float64(s.grid.Cols)/video.TileCells, float64(s.grid.Rows)/video.TileCells
	xx, yx, xy, yy := v.XX*perCol, v.YX*perCol, v.XY*perRow, v.YY*perRow
	for k := range pilot {
		w := &pilot[k]
		x, y := w.U*xx+w.V*yx, w.U*xy+w.V*yy
		col, row := int(math.Abs(x)+0.5), int(math.Abs(y)+0.5)
		bin := (quadrantOf(x, y)*s.rows+row)*s.cols + col
		if col >= s.cols || row >= s.rows {
			bin = 4 * s.rows * s.cols
		}
		offsets[k] = int32(bin * dsp.RunLength)
	}
}

// noiseAt returns the noise's power at each wave.
func (s *spectrum) noiseAt(pilot *[video.PilotWaves]video.Wave, v video.View, rate int) []float64 {
	noise := make([]float64, len(pilot))
	for k, w := range pilot {
		kx, ky, _ := v.Wave(w)
		m := s.noise[rate][quadrantOf(kx, ky)]
		col, row := int(math.Abs(kx)/math.Pi*float64(s.grid.Cols)), int(math.Abs(ky)/math.Pi*float64(s.grid.Rows))
		noise[k] = float64(m.Row(min(row/noiseStep, m.Rows-1))[min(col/noiseStep, m.Cols-1)])
	}
	return noise
}

func quadrantOf(x, y float64) int { return int(math.Float64bits(x)>>63 | math.Float64bits(y)>>63<<1) }
