package reference

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
)

// claim is a match, and the patterns that it says were sent.
type claim struct {
	verdict.Match
	sequence format.Sequence
}

// pattern returns the pattern that is claimed for a row.
func (c claim) pattern(row int) int {
	return c.sequence.At(c.Symbol + row - c.First)
}

// score is how well the rows bear out the claim, were it shift rows late. It is
// N(0,1) if they know nothing of it.
func (c claim) score(rows []format.Row, shift int) float64 {
	var sum, variance float64
	for i := max(0, c.First+shift); i < min(len(rows), c.End+shift); i++ {
		if size := rmsOf(rows[i : i+1]); size > 0 {
			sum += float64(rows[i][c.pattern(i-shift)]) / size
			variance++
		}
	}
	return sum / math.Sqrt(max(variance, 1))
}

// extremes returns the lowest and highest score within reach rows of the claim.
func (c claim) extremes(rows []format.Row, reach int) (low, high float64) {
	for shift := -reach; shift <= reach; shift++ {
		score := c.score(rows, shift)
		low, high = min(low, score), max(high, score)
	}
	return low, high
}

// rmsOf returns the root mean square of the rows' scores.
func rmsOf(rows []format.Row) float64 {
	var sum float64
	for i := range rows {
		sum += float64(dsp.Dot(rows[i][:], rows[i][:]))
	}
	return math.Sqrt(sum / float64(len(rows)*format.Alphabet))
}

// markedScore is the score at which an original is taken to carry a payload
// itself. Noise reaches it about once in 300,000 tries.
const markedScore = 4.5

// picturesOwn reports whether a claim rests on a mark in the leak.
//
// A mark in the original enters the difference with its sign reversed. Comparing
// frames with their neighbours then leaves a positive echo, a symbol away and at
// most half as strong, which can read as its payload. So a claim must stand out
// more than its reverse does at any shift, and the original must not bear it out.
func picturesOwn(c claim, read, direct, original []format.Row) bool {
	const near, echo, chance = 2, 0.75, 3 // a reverse below chance has no echo that counts
	reversed, _ := c.extremes(read, near)
	directlyReversed, _ := c.extremes(direct, near)
	low, high := c.extremes(original, near)
	return -reversed < max(chance, echo*c.score(read, 0)) && -directlyReversed < max(chance, c.score(direct, 0)) && max(-low, high) < markedScore
}

// soundsOwn reports whether a claim rests on a mark in the leak.
//
// A pattern is sent with either sign, so a mark in the original reads from the
// difference as well as one in the leak does. But the embedder takes the sign that
// the sound already leans to. A leak's own mark therefore agrees in sign with the
// original, and the original's mark, being subtracted, is opposed to it. Nor may the
// original bear the claim out, in its rows or in the whole window.
func soundsOwn(c claim, difference, original []audio.Correlations) bool {
	var agreement, variance float64
	for row := c.First; row < c.End; row++ {
		if pattern, norm := c.pattern(row), difference[row].Norm()*original[row].Norm(); norm > 0 {
			product := float64(difference[row][pattern] * original[row][pattern] / norm)
			agreement, variance = agreement+product, variance+product*product
		}
	}
	rows, whole := superframeRows(original), c
	earlier := min(c.First, c.Symbol)
	whole.First, whole.End, whole.Symbol = c.First-earlier, len(rows), c.Symbol-earlier
	return agreement > math.Sqrt(variance) && max(c.score(rows, 0), whole.score(rows, 0)) < markedScore
}
