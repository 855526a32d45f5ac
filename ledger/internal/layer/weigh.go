package layer

import (
	"math"
	"runtime"

	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
)

// A viewer's evidence is the logarithm of an e-value. Under one hypothesis the leak is
// a vector x, and the viewer's score is z = Σ sᵢ·xᵢ / ‖x‖, for their signs s. An
// innocent's signs are random and independent of the leak, so by Hoeffding's lemma
// exp(λ·z − λ²/2) has a mean of at most 1, whatever x is. So has a mixture over λ and
// over hypotheses, and so has a part of that mixture. The signs are independent of the
// viewer's variants too, so this evidence may be added to the stream's.
const (
	// absent is the prior of a leak that has no layer, as a download has not. Its viewer
	// loses −ln(absent) nats, and that of a screenshot −ln(1 − absent).
	absent = 0.8
	// faintest is the score below which a term is too small to be worth working out.
	faintest = 2.5
)

type spectrum = format.StillSpectrum

// Weigh returns each viewer's evidence, in nats. It is 0 if the leak holds nothing.
func (l Layer) Weigh(viewers []uint64, leak *Leak) []float64 {
	evidence := make([]float64, len(viewers))
	if len(leak.pieces) == 0 {
		return evidence
	}
	for i := range evidence {
		evidence[i] = math.Log(absent)
	}
	budget, scores := patternBudget(len(viewers)), make([]float64, len(viewers))
	for _, h := range leak.hypotheses(budget) {
		l.score(scores, viewers, h.spectra(mostPatterns(budget)))
		for i, z := range scores {
			if z > faintest {
				evidence[i] = logAdd(evidence[i], math.Log((1-absent)*h.prior)+strengths(z))
			}
		}
	}
	return evidence
}

// patternBudget returns how many patterns each viewer is tried for: as many as take about
// a second in all, but no fewer than a screenshot or a few seconds of recording need.
func patternBudget(viewers int) int { return min(max(2_400_000/max(viewers, 1), 24), 400) }

// strengths returns ln of the mean of exp(λ·z − λ²/2), over the λ that a layer may show.
func strengths(z float64) float64 {
	all := [...]float64{4, 6, 7.5, 9, 13, 24}
	sum := math.Inf(-1)
	for _, λ := range all {
		sum = logAdd(sum, λ*z-λ*λ/2)
	}
	return sum - math.Log(float64(len(all)))
}

func logAdd(a, b float64) float64 { return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b))) }

// score sets each viewer's z, or 0 if the spectra hold nothing.
func (l Layer) score(scores []float64, viewers []uint64, spectra verdict.StillSpectra) {
	clear(scores)
	var energy float64
	for _, x := range spectra {
		for _, value := range x {
			energy += float64(value) * float64(value)
		}
	}
	if !(energy > 0) || math.IsInf(energy, 0) {
		return
	}
	table, parts := new(sumTable), min(runtime.GOMAXPROCS(0), 1+len(viewers)/2000)
	for pattern, x := range spectra {
		table.fill(x, 1/math.Sqrt(energy))
		crash.Spread(parts, func(part int) {
			var signs format.StillSigns
			for i := part * len(viewers) / parts; i < (part+1)*len(viewers)/parts; i++ {
				l.signs(&signs, viewers[i], pattern)
				scores[i] += float64(table.sum(&signs))
			}
		})
	}
}

// sumTable has the 256 signed sums of each eight coefficients.
type sumTable [(format.StillLength + 7) / 8][256]float32

func (t *sumTable) fill(x *spectrum, gain float64) {
	for group := range t {
		sums := &t[group]
		sums[0] = 0
		for bit := range 8 {
			var value float32
			if i := 8*group + bit; i < len(x) {
				value = float32(gain * float64(x[i]))
			}
			for low := range 1 << bit {
				sums[low], sums[low|1<<bit] = sums[low]+value, sums[low]-value
			}
		}
	}
}

func (t *sumTable) sum(signs *format.StillSigns) float32 {
	var a, b, c, d float32 // four sums, which do not wait for each other
	for i := 0; i < len(t); i += 4 {
		a, b, c, d = a+t[i][signs[i]], b+t[i+1][signs[i+1]], c+t[i+2][signs[i+2]], d+t[i+3][signs[i+3]]
	}
	return a + b + c + d
}
