package verdict

import (
	"maps"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

// StillSpectra is what a leak holds in the still layer's band, by the half-second of
// the original. The louder a spectrum, the more it counts.
type StillSpectra map[int]*format.StillSpectrum

// Add adds a spectrum to that of its half-second. A candidate has the same signs for
// both, so they must never be scored apart.
func (s StillSpectra) Add(halfSecond int, spectrum *format.StillSpectrum) {
	if s[halfSecond] == nil {
		s[halfSecond] = new(format.StillSpectrum)
	}
	dsp.Mix(s[halfSecond][:], s[halfSecond][:], spectrum[:], 1, 1)
}

// stillFilter is the matched filter of the still layer, as tables of the 16 signed
// sums of each four coefficients.
type stillFilter struct {
	halfSeconds []int
	sums        [][format.StillLength / 4][16]float32
	norm        float64
}

// newStillFilter returns nil if the spectra hold nothing.
func newStillFilter(spectra StillSpectra) *stillFilter {
	f := &stillFilter{halfSeconds: slices.Sorted(maps.Keys(spectra)), sums: make([][format.StillLength / 4][16]float32, len(spectra))}
	for h, halfSecond := range f.halfSeconds {
		for i, value := range spectra[halfSecond] {
			f.norm += float64(value) * float64(value)
			for signs := range 16 {
				f.sums[h][i/4][signs] += value * float32(1-2*(signs>>(i%4)&1))
			}
		}
	}
	if f.norm = math.Sqrt(f.norm); !(f.norm > 0) || math.IsInf(f.norm, 0) {
		return nil
	}
	return f
}

// score returns z = Σ sᵢ·xᵢ / ‖x‖ for a candidate's signs s.
func (f *stillFilter) score(l *List, candidate int) float64 {
	if f == nil {
		return 0
	}
	layer := format.NewStill(l.scheme.Key(), l.words[candidate].Payload)
	var signs format.StillSigns
	var total float64
	for h, halfSecond := range f.halfSeconds {
		layer.Signs(&signs, halfSecond)
		var sum float32
		for group := range f.sums[h] {
			sum += f.sums[h][group][signs[group/2]>>(4*(group%2))&15]
		}
		total += float64(sum)
	}
	return total / f.norm
}

// evidence returns the nats of a score. By Hoeffding's lemma exp(λ·z − λ²/2) has a mean
// of at most 1 over random signs, whatever x is, and so has a mixture over λ. λ = 0
// stands for a mark that has no still layer, which thereby loses 1.2 nats at most.
func (f *stillFilter) evidence(z float64) float64 {
	if f == nil {
		return 0
	}
	tunings := [...]float64{0, 2, 3.5, 5, 6.5, 8, 12, 24}
	terms := [...]float64{0.3, 0.12, 0.12, 0.12, 0.14, 0.16, 0.02, 0.02} // the weights, at first
	for k, tuning := range tunings {
		terms[k] = math.Log(terms[k]) + tuning*z - tuning*tuning/2
	}
	return logSumExp(terms[:])
}

// jointStill returns the still layer's evidence in several trials of one candidate.
func jointStill(trials []trial) float64 {
	merged := StillSpectra{}
	for _, t := range trials {
		for halfSecond, spectrum := range t.stillFor(t.place) {
			merged.Add(halfSecond, spectrum)
		}
	}
	filter := newStillFilter(merged)
	return filter.evidence(filter.score(trials[0].list, trials[0].candidate))
}
