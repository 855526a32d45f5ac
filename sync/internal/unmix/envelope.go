package unmix

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// Envelope is the loudness of a sound, in decibel-like units, every envelopeStep
// samples. It survives changes of pitch and tempo, and an hour of it takes 1 MB.
type Envelope struct {
	values  []float32
	pending []float32
}

const (
	envelopeStep = 2 * Hop
	// envelopeBands is those that any channel passes, up to 3.6 kHz.
	envelopeBands = 15
	// silence is an energy below that of a bin of 16-bit sound.
	silence = 1e-11
)

// Add takes the next samples.
func (e *Envelope) Add(samples []float32) {
	const batch = 1024 * envelopeStep
	for e.pending = append(e.pending, samples...); len(e.pending) >= batch; {
		e.measure(e.pending[:batch])
		e.pending = append(e.pending[:0], e.pending[batch:]...)
	}
}

func (e *Envelope) measure(samples []float32) {
	energy := energyOf(analyse(samples, Hop/2))
	for r := 0; r+1 < energy.Rows; r += 2 {
		var both [audio.Bins]float32
		dsp.Mix(both[:], energy.Row(r), energy.Row(r+1), 1, 1)
		// The floor makes an empty band follow the others, and add no noise.
		sum, floor := 0.0, 1e-5*slices.Max(both[:audio.MiddleBin(envelopeBands)])+silence
		for band := range envelopeBands {
			bin := audio.MiddleBin(band)
			sum += math.Log(float64(both[bin-1] + both[bin] + both[bin+1] + floor))
		}
		e.values = append(e.values, float32(sum))
	}
}

// Drifts ends both envelopes, and returns the likeliest ways in which the leak's may
// lie in the original's, at half to twice its pace and in either direction. It is a
// bank of matched filters, one for each pace, on the middle of the leak.
func (e *Envelope) Drifts(original *Envelope) []Drift {
	const (
		length = 640 // of a filter: 8 s of the original
		// From one pace to the next, a filter's ends move by one value.
		perOctave, paces = 200, 2*200 + 8
		batch            = 256
	)
	e.measure(e.pending)
	original.measure(original.pending)
	middle, steps := float64(len(e.values))/2, make([]float64, 2*paces)
	bank := dsp.NewMatrix(len(steps), length)
	for i := range steps {
		steps[i] = math.Exp2(float64(i%paces-paces/2)/perOctave) * float64(1-2*(i/paces))
		e.fill(bank.Row(i), middle, steps[i])
	}
	bank = bank.Transposed()
	padded := slices.Concat(make([]float32, length/2), onsets(original.values), make([]float32, length/2+batch))
	scores, best := dsp.NewMatrix(batch, len(steps)), peaks{}
	for first := 0; first < len(original.values); first += batch {
		dsp.MatMul(scores, dsp.Matrix{Rows: batch, Cols: length, Stride: 1, Data: padded[first:]}, bank)
		for r := range batch {
			i := slices.Index(scores.Row(r), slices.Max(scores.Row(r)))
			best.add(envelopePeak{float64(first + r), steps[max(i, 0)], scores.Row(r)[max(i, 0)]})
		}
	}
	var drifts []Drift
	for _, p := range best {
		const rival = 0.75 // of the highest score
		if p.score > rival*best[0].score {
			drifts = append(drifts, Drift{((middle + 0.5) - (p.at+0.5)*p.step) * envelopeStep, p.step})
		}
	}
	return drifts
}

// fill sets a filter to the onsets around a place, taken step values apart.
func (e *Envelope) fill(filter []float32, middle, step float64) {
	var values []float32
	first := len(filter)
	for i := range filter {
		if at := middle + float64(i-len(filter)/2)*step; at >= 0 && at < float64(len(e.values)-1) {
			part := float32(at - math.Floor(at))
			values, first = append(values, (1-part)*e.values[int(at)]+part*e.values[int(at)+1]), min(first, i)
		}
	}
	copy(filter[first:], onsets(values))
	dsp.Affine(filter, filter, float32(1/math.Sqrt(float64(dsp.Dot(filter, filter))+tiny)), 0)
}

// onsets returns an envelope's changes over about 30 ms, each in units of those around
// it, so that quiet passages count as much as loud ones.
func onsets(values []float32) []float32 {
	fast, slow := movingMean(values, 1), movingMean(values, 5)
	dsp.Mix(fast, fast, slow, 1, -1)
	dsp.Mul(slow, fast, fast)
	for i, power := range movingMean(slow, 16) {
		fast[i] /= float32(math.Sqrt(float64(power) + 0.1))
	}
	return fast
}

// movingMean returns the mean of the values within reach of each.
func movingMean(values []float32, reach int) []float32 {
	means, sums := make([]float32, len(values)), make([]float64, len(values)+1)
	for i, v := range values {
		sums[i+1] = sums[i] + float64(v)
	}
	for i := range means {
		from, to := max(0, i-reach), min(len(values), i+reach+1)
		means[i] = float32((sums[to] - sums[from]) / float64(to-from))
	}
	return means
}

// envelopePeak says that the leak's middle lies at a value of the original's envelope.
type envelopePeak struct {
	at, step float64
	score    float32
}

// peaks holds the highest few that are apart, in order. Music repeats itself, so the
// highest is not always the right one.
type peaks []envelopePeak

func (p *peaks) add(next envelopePeak) {
	const most, apart = 8, 8
	near := func(old envelopePeak) bool { return math.Abs(old.at-next.at) < apart }
	if !(next.score > 0) || slices.ContainsFunc(*p, func(old envelopePeak) bool { return near(old) && old.score >= next.score }) {
		return
	}
	*p = append(slices.DeleteFunc(*p, near), next)
	slices.SortFunc(*p, func(a, b envelopePeak) int { return cmp.Compare(b.score, a.score) })
	*p = (*p)[:min(len(*p), most)]
}
