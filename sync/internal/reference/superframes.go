package reference

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/sync/internal/unmix"
)

// hopSteps is how many timings are tried within a hop.
const hopSteps = 4

// framing is a separation cut into frames.
type framing struct {
	patterns *audio.Patterns
	first    float64 // the sample at the centre of row 0
	// difference is the residual of the leak less the original, and host that of the
	// original alone, as the embedder had it.
	difference, host dsp.Matrix
}

// superframeTiming says where the symbols of a separation lie.
type superframeTiming struct {
	*framing
	row  int // at which the first symbol begins
	hold int // superframes to a symbol
	// native says that the original itself would be marked at this timing, and place
	// is then the number of the first symbol.
	native bool
	place  int
	prior  float64 // its share of the false-alarm bound
	nats   float64 // for ranking
}

// sample is where a symbol begins.
func (t superframeTiming) sample(symbol int) float64 {
	return t.first + (float64(t.row+symbol*t.hold*audio.SuperframeHops)-0.5)*unmix.Hop
}

// symbols correlates each whole symbol of the difference, and of the original.
func (t superframeTiming) symbols() (difference, host []audio.Correlations) {
	return held(t.superframes(t.difference, t.row), t.hold), held(t.superframes(t.host, t.row), t.hold)
}

// superframes correlates each whole superframe of a residual, from a row on.
func (f *framing) superframes(residual dsp.Matrix, row int) []audio.Correlations {
	superframes := make([]audio.Correlations, max(0, residual.Rows-row)/audio.SuperframeHops)
	for i := range superframes {
		f.patterns.Correlate(&superframes[i], residual, float64(row+i*audio.SuperframeHops), 1)
	}
	return superframes
}

// held adds up the superframes of each symbol.
func held(superframes []audio.Correlations, hold int) []audio.Correlations {
	symbols := make([]audio.Correlations, len(superframes)/hold)
	for i := range len(symbols) * hold {
		symbols[i/hold].Add(&superframes[i])
	}
	return symbols
}

// superframeRows is noncoherent detection: a pattern may have either sign.
func superframeRows(symbols []audio.Correlations) []format.Row {
	rows := make([]format.Row, len(symbols))
	for i := range rows {
		symbols[i].Score(&rows[i])
	}
	return rows
}

// coherentRows is coherent detection. The embedder sends a pattern with the sign of
// the host's correlation with it, so the original says which sign to expect. A mark
// in the original, being subtracted, then scores below zero.
func (t superframeTiming) coherentRows(difference, host []audio.Correlations) []format.Row {
	// A sign is in doubt within this many deviations of zero: a little after resampling
	// or a codec, and more where the frames may lie half a step from the embedder's.
	doubtful := float32(0.7)
	if t.native {
		doubtful = 0.1
	}
	rows := make([]format.Row, len(difference))
	for i := range rows {
		if norm := host[i].Norm(); norm > 0 && difference[i].Norm() > 0 {
			dsp.Clamp(rows[i][:], host[i][:], 1/(doubtful*norm), 0, -1, 1)
			dsp.Mul(rows[i][:], rows[i][:], difference[i][:])
		}
	}
	return rows
}

// superframeTimings returns all timings, the likeliest first. start is the time of the
// separation's first sample, from the original's. The native ones get half the prior.
func (a *audioReader) superframeTimings(s separation, start float64) (timings []superframeTiming) {
	holds := format.AudioHolds()
	hops := start/audio.HopSeconds - 0.5
	frame := int(math.Ceil(hops)) // the original's, in row 0
	for step := range hopSteps {
		f := &framing{patterns: a.patterns, first: math.Mod(float64(frame)-hops+float64(step)/hopSteps, 1) * unmix.Hop}
		energy := s.Energy(f.first, a.original.stream.Sound.SampleRate)
		f.difference, f.host = s.Residual(f.first, a.patterns.Depths(energy, frame)), energy.Like()
		audio.NewWhitener(energy.Rows).Residual(f.host, energy, 1)
		for row := range audio.SuperframeHops {
			superframes := f.superframes(f.difference, row)
			for _, hold := range holds {
				for superframe := range min(hold, len(superframes)-hold+1) {
					t := superframeTiming{framing: f, row: row + superframe*audio.SuperframeHops, hold: hold}
					t.prior = 0.5 / float64(len(holds)*hopSteps*audio.SuperframeHops*hold)
					if frames := hold * audio.SuperframeHops; step == 0 && (frame+t.row)%frames == 0 {
						t.native, t.place, t.prior = true, (frame+t.row)/frames, t.prior+0.5/float64(len(holds))
					}
					t.nats = math.Log(t.prior) + verdict.Strength(superframeRows(held(superframes[superframe:], hold)))
					timings = append(timings, t)
				}
			}
		}
	}
	slices.SortStableFunc(timings, func(a, b superframeTiming) int { return cmp.Compare(b.nats, a.nats) })
	return timings
}
