package audio

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/dsp"
)

// Spectrum is a short-time spectrum, one frame to a row and Bins to a frame.
type Spectrum struct{ Re, Im dsp.Matrix }

// NewSpectrum returns a spectrum of zeros.
func NewSpectrum(frames int) Spectrum {
	return Spectrum{dsp.NewMatrix(frames, Bins), dsp.NewMatrix(frames, Bins)}
}

// Energy sets dst to the squared magnitudes of the first dst.Rows frames.
func (s Spectrum) Energy(dst dsp.Matrix) {
	dsp.Mul(dst.Data, s.Re.Data, s.Re.Data)
	dsp.MulAdd(dst.Data, s.Im.Data, s.Im.Data)
}

// ClearAbove empties the bins that lie above a stream's own band, where there is
// only what resampling has mirrored.
func ClearAbove(energy dsp.Matrix, hertz float64) {
	for r := range energy.Rows {
		clear(energy.Row(r)[min(int(hertz/BinHertz), Bins):])
	}
}

// Transform is the STFT and its inverse, between samples at one rate and the
// format's spectrum.
//
// The format is in seconds and hertz, so a frame is rarely a length that an FFT
// likes, and only the bins below 8 kHz are wanted. A matrix product does that
// at any rate, and the window's symmetry halves it; BenchmarkSTFT has it beside
// go-dsp's FFT. A Transform is not safe for concurrent use.
type Transform struct {
	reach              int        // samples on each side of a frame's centre, the centre included
	cos, sin           dsp.Matrix // reach × Bins
	cosBack, sinBack   dsp.Matrix // their inverses, made on first use
	even, odd          dsp.Matrix // a batch of folded frames
	reversed, backward []float32
	rate               float64
}

// windowPower is the mean sum of the squares of Hann windows at half overlap.
const windowPower = 0.75

// frameBatch is how many frames go through one matrix product.
const frameBatch = 64

// NewTransform returns a Transform for a sample rate in hertz. A sinusoid's bins
// have the same size at every rate.
func NewTransform(rate float64) *Transform {
	half := rate * HopSeconds
	reach := int(math.Ceil(half))
	t := &Transform{reach: reach, rate: rate, cos: dsp.NewMatrix(reach, Bins), sin: dsp.NewMatrix(reach, Bins)}
	t.even, t.odd = dsp.NewMatrix(frameBatch, reach), dsp.NewMatrix(frameBatch, reach)
	usable := min(Bins, int(rate/2/BinHertz))
	for n := range reach {
		// The Hann window ends half samples from its centre, which is rarely a whole number.
		weight := (1 + math.Cos(math.Pi*float64(n)/half)) / 2 / half
		if n == 0 {
			weight /= 2 // folding counts the centre twice
		}
		sin, cos := math.Sincos(2 * math.Pi * BinHertz * float64(n) / rate)
		phase := complex(weight, 0)
		for k := range usable {
			t.cos.Data[n*Bins+k], t.sin.Data[n*Bins+k] = float32(real(phase)), float32(imag(phase))
			phase *= complex(cos, sin)
		}
	}
	return t
}

// Reach is the number of samples that a frame needs on each side of its centre.
func (t *Transform) Reach() int { return t.reach }

// Analyse fills the first len(centres) frames of dst. Each centre is an index
// into samples, at least Reach from both ends.
func (t *Transform) Analyse(dst Spectrum, samples []float32, centres []int) {
	for first := 0; first < len(centres); first += frameBatch {
		batch := centres[first:min(first+frameBatch, len(centres))]
		last := batch[len(batch)-1]
		t.reversed = reverse(t.reversed, samples[batch[0]-t.reach+1:last+1])
		for i, c := range batch {
			dsp.Mix(t.even.Row(i), samples[c:], t.reversed[last-c:], 1, 1)
			dsp.Mix(t.odd.Row(i), samples[c:], t.reversed[last-c:], 1, -1)
		}
		n := len(batch)
		dsp.MatMul(dst.Re.Part(first, 0, n, Bins), t.even.Part(0, 0, n, t.reach), t.cos)
		dsp.MatMul(dst.Im.Part(first, 0, n, Bins), t.odd.Part(0, 0, n, t.reach), t.sin)
	}
}

// synthesise adds to samples the sound of the frames of src from row on, by
// weighted overlap-add.
func (t *Transform) synthesise(samples []float32, src Spectrum, row int, centres []int) {
	if t.cosBack.Data == nil {
		t.cosBack, t.sinBack = t.inverse(t.cos), t.inverse(t.sin)
	}
	for first := 0; first < len(centres); first += frameBatch {
		batch := centres[first:min(first+frameBatch, len(centres))]
		n, last := len(batch), batch[len(batch)-1]
		dsp.MatMul(t.even.Part(0, 0, n, t.reach), src.Re.Part(row+first, 0, n, Bins), t.cosBack)
		dsp.MatMul(t.odd.Part(0, 0, n, t.reach), src.Im.Part(row+first, 0, n, Bins), t.sinBack)
		before := samples[batch[0]-t.reach+1 : last+1]
		t.backward = dsp.Resized(t.backward, len(before))
		clear(t.backward)
		for i, c := range batch {
			right, left := samples[c:c+t.reach], t.backward[last-c:last-c+t.reach]
			dsp.Mix3(right, right, t.even.Row(i), t.odd.Row(i), 1, 1, 1)
			dsp.Mix3(left, left, t.even.Row(i), t.odd.Row(i), 1, 1, -1)
		}
		t.reversed = reverse(t.reversed, t.backward)
		dsp.Mix(before, before, t.reversed, 1, 1)
	}
}

// inverse returns the synthesis matrix that undoes an analysis matrix.
func (t *Transform) inverse(basis dsp.Matrix) dsp.Matrix {
	back := basis.Transposed()
	dsp.Affine(back.Data, back.Data, float32(t.rate*HopSeconds/windowPower), 0)
	return back
}

func reverse(dst, src []float32) []float32 {
	dst = dsp.Resized(dst, len(src))
	for i, v := range src {
		dst[len(dst)-1-i] = v
	}
	return dst
}

func sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }
