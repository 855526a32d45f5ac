package audio

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/dsp"
)

// masker finds how much noise each bin of a short-time spectrum hides.
type masker struct {
	spread, share  dsp.Matrix // bins to bands, and bands back to bins
	bands, earlier dsp.Matrix
	a, b, c        dsp.Matrix
}

const (
	maskBands = 32

	// The share of its own energy that a sound hides: a steady tone −36 dB, noise
	// about −9 dB, and nothing more than −6 dB.
	toneHides, noiseHides, mostHidden = 0.00025, 0.125, 0.25
	// noiseUnpredictability is the mean unpredictability of noise: see hidden.
	noiseUnpredictability = 0.28
	// steepestRise is the most by which the threshold grows in a hop. Masking
	// hardly precedes a sound.
	steepestRise = 2
	// A changed bin spills over leakBins to each side, so its threshold is at most
	// leakRatio times the one there.
	leakBins, leakRatio = 2, 2
)

func bark(hertz float64) float64 {
	return 13*math.Atan(0.00076*hertz) + 3.5*math.Atan(hertz*hertz/(7500*7500))
}

// spreading is Schroeder's curve: the share of a masker's power that is felt the
// given number of bark above it.
func spreading(distance float64) float64 {
	d := distance + 0.474
	return math.Pow(10, (15.81+7.5*d-17.5*math.Sqrt(1+d*d))/10)
}

func newMasker(frames int) *masker {
	m := &masker{spread: dsp.NewMatrix(Bins, maskBands), share: dsp.NewMatrix(maskBands, Bins), bands: dsp.NewMatrix(frames, maskBands)}
	m.earlier, m.a = m.bands.Like(), dsp.NewMatrix(frames, Bins)
	m.b, m.c = m.a.Like(), m.a.Like()
	width := bark(float64(Bins)*BinHertz) / (maskBands - 1)
	for band := range maskBands {
		var sum float64
		for k := range Bins {
			sum += spreading(float64(band)*width - bark(float64(k)*BinHertz))
		}
		for k := range Bins {
			distance := float64(band)*width - bark(float64(k)*BinHertz)
			m.spread.Row(k)[band] = float32(spreading(distance) / sum)
			m.share.Row(band)[k] = float32(max(0, 1-math.Abs(distance)/width))
		}
	}
	return m
}

// threshold sets dst to the energy that may be added in each bin.
func (m *masker) threshold(dst, energy dsp.Matrix) {
	dsp.MatMul(m.bands, m.hidden(energy), m.spread)
	later := m.bands.Data[maskBands:]
	dsp.Affine(m.earlier.Data, m.bands.Data, steepestRise, 0)
	dsp.Min(later, later, m.earlier.Data)
	dsp.MatMul(dst, m.bands, m.share)

	// Where this runs from one frame into the next, no bin is marked.
	dsp.Affine(m.a.Data, dst.Data, leakRatio, 0)
	dsp.Min(dst.Data[leakBins:], dst.Data[leakBins:], m.a.Data)
	dsp.Min(dst.Data[:len(dst.Data)-leakBins], dst.Data, m.a.Data[leakBins:])
}

// hidden returns the energy that each bin hides, before that spreads. A tone is
// told from noise by its unpredictability: the squared second difference of the amplitude
// from frame to frame, as a share of the energy, over seven frames.
func (m *masker) hidden(energy dsp.Matrix) dsp.Matrix {
	a, b, c := m.a, m.b, m.c
	dsp.Sqrt(a.Data, energy.Data)
	alongTime(b, a, 1, -0.5, 1)
	dsp.Mul(b.Data, b.Data, b.Data)
	alongTime(a, b, 1, third, third)
	alongTime(b, a, 2, third, third)
	alongTime(a, energy, 1, third, third)
	alongTime(c, a, 2, third, third)
	dsp.Affine(c.Data, c.Data, noiseUnpredictability, quietest)
	dsp.Div(b.Data, b.Data, c.Data)
	dsp.Mul(b.Data, b.Data, b.Data)
	dsp.Clamp(b.Data, b.Data, noiseHides, toneHides, toneHides, mostHidden)
	dsp.Mul(b.Data, b.Data, energy.Data)
	return b
}
