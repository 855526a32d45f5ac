package unmix

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// Hop is the samples from one frame of the mark to the next.
const Hop = audio.HopSeconds * audio.WorkingRate

// analyse returns the frames that are centred on first and each Hop after it.
func analyse(samples []float32, first float64) audio.Spectrum {
	return analyseEvery(samples, first, Hop)
}

// analyseEvery is analyse for frames that lie any number of samples apart.
func analyseEvery(samples []float32, first, step float64) audio.Spectrum {
	t := audio.NewTransform(audio.WorkingRate)
	padding := make([]float32, t.Reach()+int(math.Ceil(Hop))+1)
	centres := make([]int, int(float64(len(samples))/step))
	for i := range centres {
		centres[i] = len(padding) + int(math.Round(first+float64(i)*step))
	}
	s := audio.NewSpectrum(len(centres))
	t.Analyse(s, append(append(padding, samples...), padding...), centres)
	return s
}

func energyOf(s audio.Spectrum) dsp.Matrix {
	energy := s.Re.Like()
	s.Energy(energy)
	return energy
}

// inPhase returns the real part of a times the conjugate of b, smoothed.
func inPhase(a, b audio.Spectrum, octaves int) dsp.Matrix {
	m := a.Re.Like()
	dsp.Mul(m.Data, a.Re.Data, b.Re.Data)
	dsp.MulAdd(m.Data, a.Im.Data, b.Im.Data)
	dsp.Blur(m, m.Like(), octaves)
	return m
}

// Residual returns how much louder than the original each bin of the leak is,
// weighted by how surely that shows. It has a row for the frame that is centred
// on the sample first, from 0 up to [Hop], and for each after it. depths is how
// deeply each bin was marked.
func (s Separation) Residual(first float64, depths dsp.Matrix) dsp.Matrix {
	original, prediction, rest := analyse(s.Original, first), analyse(s.prediction, first), analyse(s.rest, first)
	// A compressor or a codec changes the level of whole regions.
	const wide, near = 3, 2 // octaves of smoothing
	loss, level := inPhase(rest, prediction, wide), inPhase(prediction, prediction, wide)
	dsp.Affine(level.Data, level.Data, -1, -tiny)
	dsp.Div(loss.Data, loss.Data, level.Data)
	dsp.MulAdd(rest.Re.Data, loss.Data, prediction.Re.Data)
	dsp.MulAdd(rest.Im.Data, loss.Data, prediction.Im.Data)

	residual, own := inPhase(rest, original, 0), inPhase(original, original, 0)
	noise, predicted := inPhase(rest, rest, near), inPhase(prediction, prediction, near)
	// As shares of the power in a bin: the noise at which it counts for less, and
	// the least that is assumed.
	const markShare, least = 0.2, 1e-3
	for i, power := range predicted.Data {
		mark, rest := markShare*power, noise.Data[i]+least*power+tiny*tiny
		// A matched filter would weigh by the mark that is left. Its root did better
		// after Opus and GSM, whose noise has heavy tails.
		left := float64(depths.Data[i] * min(max(1-loss.Data[i], 0), 2))
		weight := math.Sqrt(left * float64(mark) / float64(mark+rest) / (float64(rest) * float64(own.Data[i]+tiny)))
		residual.Data[i] *= float32(weight)
	}
	return normalised(residual)
}

// Energy returns that of the original, whose own sample rate is given, in the rows
// of [Separation.Residual].
func (s Separation) Energy(first float64, rate int) dsp.Matrix {
	return energyBelow(s.Original, first, rate)
}

func energyBelow(samples []float32, first float64, rate int) dsp.Matrix {
	energy := energyOf(analyse(samples, first))
	audio.ClearAbove(energy, float64(rate)/2)
	return energy
}

// normalised scales m to a mean square of 1.
func normalised(m dsp.Matrix) dsp.Matrix {
	dsp.Affine(m.Data, m.Data, float32(1/math.Sqrt(float64(dsp.Dot(m.Data, m.Data))/float64(len(m.Data))+tiny)), 0)
	return m
}
