package evidence

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/cyclemark/cyclemark/internal/format"
)

// row is a symbol's scores in standard deviations, and the deviation as a share of the usual
// one. An erasure has a loudness of 0.
type row struct {
	z        format.Row
	loudness float64
	// chance is about the mean likelihood ratio of its patterns, and 1 in noise.
	chance float64
}

func standardise(scores []format.Row) []row {
	rows := make([]row, len(scores))
	var power, count float64
	for i := range scores {
		var sum, squares, peak float64
		for _, score := range &scores[i] {
			sum, squares, peak = sum+float64(score), squares+float64(score)*float64(score), max(peak, math.Abs(float64(score)))
		}
		// The highest score may be the mark's, and is no part of the noise.
		mean := sum / format.Alphabet
		deviation := math.Sqrt(max(squares-peak*peak, squares/4)/(format.Alphabet-1) - mean*mean)
		if !(deviation > 1e-5*math.Abs(mean)) || math.IsInf(deviation, 0) {
			continue
		}
		for pattern, score := range &scores[i] {
			rows[i].z[pattern] = float32((float64(score) - mean) / deviation)
		}
		rows[i].loudness, power, count = deviation, power+deviation*deviation, count+1
	}
	usual := usualPrior()
	for i := range rows {
		r := &rows[i]
		if r.chance = 1; r.loudness > 0 {
			r.loudness /= math.Sqrt(power / count)
		}
		for _, z := range &r.z {
			const peak = 3.5 // noise passes this in one row of nine
			if z = max(z, -z); z > peak {
				ratio := ratios(z, r.loudness)
				r.chance += floats.Dot(ratio[:], usual[:]) / format.Alphabet
			}
		}
	}
	return rows
}

// A pattern that is there has the score N(μ, 1), and any other N(0, 1), so its likelihood
// ratio is exp(μz − μ²/2). μ is the row's loudness times a gain, which is one of a few. An
// encoder keeps much of one frame's mark and none of the next's, so each has its own gain.
const gainCount = 8

// prior has the chance of each gain.
type prior [gainCount]float64

func gains() prior { return prior{0, 0.4, 0.8, 1.3, 2, 3, 4.5, 7} }

func usualPrior() prior { return prior{0.2, 0.2, 0.2, 0.14, 0.1, 0.07, 0.05, 0.04} }

// ratios returns the likelihood ratio under each gain.
func ratios(z float32, loudness float64) (r prior) {
	const surest, loudest = 12, 2 // beyond which the model is not trusted
	for g, gain := range gains() {
		mean := gain * min(loudness, loudest)
		r[g] = math.Exp(mean*min(float64(z), surest) - mean*mean/2)
	}
	return r
}
