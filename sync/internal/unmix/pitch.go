package unmix

import (
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// Outline is a sound's log spectrum, smoothed over four frames, less its own mean
// over nearby bins and over time. Splices and codecs leave it much as it was.
type Outline struct{ dsp.Matrix }

// NewOutline measures a sound's outline.
func NewOutline(samples []float32) Outline {
	energy := energyOf(analyse(samples, 0))
	o := Outline{energy.Like()}
	var mean, logs [audio.Bins]float32
	for r := range o.Rows {
		clear(logs[:])
		for near := max(0, r-2); near < min(o.Rows, r+2); near++ {
			dsp.Mix(logs[:], logs[:], energy.Row(near), 1, 1)
		}
		// A floor under the frame's own level keeps an empty band from counting.
		floor := 1e-6*slices.Max(logs[:]) + silence
		for bin, v := range logs {
			logs[bin] = float32(math.Log(float64(v + floor)))
		}
		row := o.Row(r)
		for bin := 2; bin < audio.Bins-2; bin++ {
			row[bin] = min(2, max(-2, logs[bin]-(logs[bin-2]+logs[bin+2])/2))
		}
		dsp.Mix(mean[:], mean[:], row, 1, 1/float32(o.Rows))
	}
	for r := range o.Rows {
		dsp.Mix(o.Row(r), o.Row(r), mean[:], 1, -1)
	}
	return o
}

// Pitch returns the factor, from a half to two, on the original's frequencies that
// makes it most like the leak along a drift, and the correlation that this gives.
func (o Outline) Pitch(original Outline, d Drift) (pitch, correlation float64) {
	aligned, shared := original.Like(), original.Like()
	for r := range original.Rows {
		if at := int(math.Round(d.At(float64(r)*Hop) / Hop)); at >= 0 && at < o.Rows {
			copy(aligned.Row(r), o.Row(at))
			copy(shared.Row(r), original.Row(r))
		}
	}
	// Each bin of the original against each of the leak; a pitch is a line through that.
	from, to := shared.Transposed(), aligned.Transposed()
	products := dsp.NewMatrix(audio.Bins, audio.Bins)
	dsp.MatMul(products, from, aligned)
	var powers [audio.Bins][2]float32
	for bin := range powers {
		powers[bin] = [2]float32{dsp.Dot(from.Row(bin), from.Row(bin)), dsp.Dot(to.Row(bin), to.Row(bin))}
	}
	const perOctave = 12 * 25
	const lowest, highest = 3, 48 // the bins that any channel passes
	for i := -perOctave - 4; i <= perOctave+4; i++ {
		factor := math.Exp2(float64(i) / perOctave)
		var sum, count float64
		for bin := lowest; bin < highest; bin++ {
			if whole, part := math.Modf(float64(bin) * factor); whole >= 2 && whole < audio.Bins-3 {
				at := int(whole)
				product := (1-part)*float64(products.Row(bin)[at]) + part*float64(products.Row(bin)[at+1])
				sum, count = sum+product/math.Sqrt(float64(powers[bin][0]*max(powers[at][1], powers[at+1][1]))+1), count+1
			}
		}
		if sum/count > correlation {
			pitch, correlation = factor, sum/count
		}
	}
	return pitch, correlation
}

// Resample returns so many samples of a sound, at the places that a drift gives.
func Resample(samples []float32, d Drift, count int) []float32 {
	const phases = 512 // a timing error then leaves −50 dB of the treble
	k, out := dsp.NewInterpolator(min(1, 1/math.Abs(d.Step)), 1, phases), make([]float32, count)
	for i := range out {
		out[i] = k.At(samples, d.At(float64(i)))
	}
	return out
}
