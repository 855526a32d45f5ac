package unmix

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// noise has little above 4 kHz, so that it can be resampled exactly.
func noise(seed uint64, length int) []float32 {
	r, k := rand.New(rand.NewPCG(seed, 0)), dsp.NewInterpolator(0.5, 1, 1)
	white, samples := make([]float32, length+2*k.Reach()), make([]float32, length)
	for i := range white {
		white[i] = float32(r.NormFloat64()) / 10
	}
	for i := range samples {
		samples[i] = k.At(white, float64(i+k.Reach()))
	}
	return samples
}

func TestLevinsonAgreesWithElimination(t *testing.T) {
	const n = 40
	r, row, b := rand.New(rand.NewPCG(1, 1)), make([]float32, n), make([]float64, n)
	for i := range row {
		row[i], b[i] = float32(math.Pow(0.6, float64(i))*math.Cos(float64(i))), r.NormFloat64()
	}
	system := mat.NewDense(n, n, nil)
	system.Apply(func(i, j int, _ float64) float64 { return float64(row[max(i-j, j-i)]) }, system)
	var want mat.VecDense
	if err := want.SolveVec(system, mat.NewVecDense(n, b)); err != nil {
		t.Fatal(err)
	}
	if got := mat.NewVecDense(n, solveToeplitz(row, b)); !mat.EqualApprox(got, &want, 1e-3) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestADriftingEchoingLeakIsFoundAndCancelled(t *testing.T) {
	const offset, length, speed, echo = 200_000, 4 * audio.WorkingRate, 1.0002, 1500
	original, leak, k := noise(1, 20*audio.WorkingRate), make([]float32, length), dsp.NewInterpolator(1, 1, 512)
	for i := range leak {
		at := offset + 0.3 + speed*float64(i)
		leak[i] = -0.5*k.At(original, at) + 0.2*k.At(original, at-echo)
	}
	locator := NewLocator(leak)
	locator.Add(original)
	offsets := locator.Finish()
	if len(offsets) == 0 || math.Abs(float64(offsets[0]-offset)) > 20 {
		t.Fatalf("got the offsets %v, want %d", offsets, offset)
	}

	first := offsets[0] - LongestEcho
	part := original[first : offsets[0]+length+Slack]
	retimed, drift := Retime(leak, part, LongestEcho)
	for _, at := range []float64{0, length} {
		if got := drift.At(offset + 0.3 + speed*at - float64(first)); math.Abs(got-at) > 1 {
			t.Errorf("the leak's sample %g is placed at %g", at, got)
		}
	}
	s := Separate(retimed, part, LongestEcho, LongestEcho+length)
	inner := func(v []float32) float32 { v = v[audio.WorkingRate : length-audio.WorkingRate]; return dsp.Dot(v, v) }
	if left := inner(s.rest) / inner(s.prediction); s.Explained < 0.98 || left > 1e-3 {
		t.Errorf("%g is explained, and %g of the power is left", s.Explained, left)
	}
	for name, other := range map[string][]float32{"other sound": noise(2, len(part)), "silence": make([]float32, len(part))} {
		if s := Separate(other, part, LongestEcho, LongestEcho+length); !(s.Explained < 0.02) {
			t.Errorf("%s is explained to %g", name, s.Explained)
		}
	}
}
