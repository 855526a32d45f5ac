package reference

import (
	"math/rand/v2"
	"testing"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
)

func referenceScheme(t *testing.T) *format.Scheme {
	scheme, err := format.NewScheme(mark.KeyFromSecret([32]byte{8}), "")
	if err != nil {
		t.Fatal(err)
	}
	return scheme
}

func newClaim(t *testing.T, rows int) claim {
	scheme := referenceScheme(t)
	payload, _ := mark.ParseHex("a1")
	sequence, err := scheme.Sequence(payload)
	if err != nil {
		t.Fatal(err)
	}
	return claim{verdict.Match{Payload: payload, End: rows}, sequence}
}

// claimedRows returns noise, with the claim's patterns added a row early, on time
// and a row late by the given amounts.
func claimedRows(c claim, r *rand.Rand, amounts [3]float32) []format.Row {
	rows := make([]format.Row, c.End)
	for i := range rows {
		for k := range rows[i] {
			rows[i][k] = float32(r.NormFloat64())
		}
		for k, amount := range amounts {
			rows[i][c.pattern(i+1-k)] += amount
		}
	}
	return rows
}

func TestReferenceTellsALeaksMarkFromTheOriginals(t *testing.T) {
	c, r := newClaim(t, 40), rand.New(rand.NewPCG(1, 1))
	for name, k := range map[string]struct {
		read, direct, original [3]float32
		own                    bool
	}{
		"the leak's mark":               {[3]float32{-1, 3, -1}, [3]float32{0, 2, 0}, [3]float32{}, true},
		"an echo of the original's":     {[3]float32{0, 3, -6}, [3]float32{}, [3]float32{}, false},
		"an echo at the wrong phase":    {[3]float32{0, 3, -1.5}, [3]float32{0, 0, -1.5}, [3]float32{}, false},
		"the original's, not reversed":  {[3]float32{0, 3, 0}, [3]float32{0, 3, 0}, [3]float32{0, 1.5, 0}, false},
		"the original's, wrongly timed": {[3]float32{0, 3, 0}, [3]float32{0, 3, 0}, [3]float32{-1.5, 0, 0}, false},
	} {
		for range 10 {
			if picturesOwn(c, claimedRows(c, r, k.read), claimedRows(c, r, k.direct), claimedRows(c, r, k.original)) != k.own {
				t.Errorf("%s: want %v", name, k.own)
			}
		}
	}
}

func TestReferenceTimingsShareOneBound(t *testing.T) {
	for _, rate := range []float64{12.5, 30, 60, 240} {
		var sum float64
		for _, hold := range allHolds(rate) {
			for _, timing := range hold.phases(nil) {
				sum += trajectoryCount * timing.prior
			}
		}
		if sum > 1+1e-12 || sum < 0.99 {
			t.Errorf("at %g frames a second the shares sum to %g", rate, sum)
		}
	}
}

func TestReferenceSharesABlendedFrameBetweenItsSymbols(t *testing.T) {
	var got [3][4]float32
	timing{positions: []float64{100, 102.5, 103.5, 107.25}, hold: 4}.spread(func(frame, row int, share float32) {
		got[row][frame] += float32(timeline.Round(float64(share), 0.25))
	})
	if want := [3][4]float32{{1, 1, 0.5, 0}, {0, 0, 0.5, 0.75}, {0, 0, 0, 0.25}}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
