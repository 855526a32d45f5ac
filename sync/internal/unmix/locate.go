package unmix

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// Lengths, in samples.
const (
	queryLength = 3 * audio.WorkingRate / 2
	blockLength = 1 << 17
	blockStep   = blockLength - queryLength
	// Slack is the most that a leak may drift from an offset that was found.
	Slack = audio.WorkingRate / 25
)

// Locator seeks a few pieces of a leak in one pass over the original, in constant
// memory, by overlap-save cross-correlation with the phase transform (GCC-PHAT).
type Locator struct {
	spectra spectra
	queries []query
	block   []float32
	first   int // the original's sample at block[0]
}

type query struct {
	at     int // in the leak
	phases []complex128
	offset int
	height float64
}

// NewLocator starts a search for the leak.
func NewLocator(leak []float32) *Locator {
	const most = 4
	// The leak may begin before the original does.
	l := &Locator{spectra: newSpectra(blockLength), block: make([]float32, queryLength), first: -queryLength}
	count := min(most, max(1, len(leak)/queryLength))
	for i := range count {
		at := max(0, (2*i+1)*len(leak)/(2*count)-queryLength/2)
		l.queries = append(l.queries, query{at: at, phases: l.spectra.phases(leak[at:min(at+queryLength, len(leak))])})
	}
	return l
}

// Add takes the original's next samples.
func (l *Locator) Add(original []float32) {
	for l.block = append(l.block, original...); len(l.block) >= blockLength; l.first += blockStep {
		l.search(l.block[:blockLength])
		l.block = append(l.block[:0], l.block[blockStep:]...)
	}
}

func (l *Locator) search(block []float32) {
	phases := l.spectra.phases(block)
	for i := range l.queries {
		p := &l.queries[i]
		if place, height := peak(l.spectra.back(timesConj(phases, p.phases)), blockStep); height > p.height {
			p.offset, p.height = l.first+int(math.Round(place))-p.at, height
		}
	}
}

// Finish returns the samples of the original at which the leak may begin, the
// likeliest first. A leak that was spliced has several.
func (l *Locator) Finish() (offsets []int) {
	const noise = 8 // heights that unrelated sounds often reach
	l.Add(make([]float32, blockLength-1))
	slices.SortFunc(l.queries, func(a, b query) int { return cmp.Compare(b.height, a.height) })
	for _, p := range l.queries {
		if p.height > noise && !slices.ContainsFunc(offsets, func(o int) bool { return max(o-p.offset, p.offset-o) < Slack }) {
			offsets = append(offsets, p.offset)
		}
	}
	return offsets
}

// Height returns, after Finish, how far the best offset stands out.
func (l *Locator) Height() float64 { return l.queries[0].height }

// Drift maps samples of the original to those of the leak.
type Drift struct{ Offset, Step float64 }

// At returns the leak's position for a sample of the original.
func (d Drift) At(sample float64) float64 { return d.Offset + d.Step*sample }

// After returns the drift that applies first and then d.
func (d Drift) After(first Drift) Drift { return Drift{d.At(first.Offset), d.Step * first.Step} }

// Inverse maps the leak's samples to the original's.
func (d Drift) Inverse() Drift { return Drift{-d.Offset / d.Step, 1 / d.Step} }

// Retime returns the leak on the original's clock. The original begins offset
// samples before it, give or take [Slack].
func Retime(leak, original []float32, offset int) ([]float32, Drift) {
	d := Drift{-float64(offset), 1}
	for round := 0; ; round++ {
		out := Resample(leak, d, len(original))
		const rounds, exact = 3, 0.03 // samples
		lag := measureLag(out, original)
		if round == rounds || math.Abs(lag.Offset) < 1 && math.Abs(lag.Step*float64(len(out))) < exact {
			return out, d
		}
		d = Drift{d.Offset + lag.Offset, d.Step + lag.Step}
	}
}

// measureLag fits a line to how far the leak lags behind the original.
func measureLag(leak, original []float32) Drift {
	const piece, distinct = 1 << 13, 7
	s := newSpectra(2 * piece)
	var places, lags []float64
	for at := 0; at+piece <= len(leak); at += piece / 2 {
		// Delaying the leak puts lags of either sign at the correlation's start.
		late := append(make([]float32, Slack), leak[at:at+piece]...)
		if lag, height := peak(s.back(timesConj(s.phases(late), s.phases(original[at:at+piece]))), 2*Slack); height > distinct {
			places, lags = append(places, float64(at+piece/2)), append(lags, lag-Slack)
		}
	}
	return fitLine(places, lags)
}

// fitLine is Theil's incomplete method, which outliers do not move. It overwrites the lags.
func fitLine(places, lags []float64) Drift {
	var slopes []float64
	half := (len(lags) + 1) / 2
	for i := range len(lags) - half {
		slopes = append(slopes, (lags[i+half]-lags[i])/(places[i+half]-places[i]))
	}
	slope := dsp.Median(slopes)
	for i := range lags {
		lags[i] -= slope * places[i]
	}
	return Drift{dsp.Median(lags), slope}
}
