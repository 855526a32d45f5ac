package unmix

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/carrier/audio/soundtest"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/mjibson/go-dsp/fft"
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

func TestRealTransformsEqualTheComplexOnes(t *testing.T) {
	samples, s := soundtest.Noise(1000, 0.051, 1).Samples, newSpectra(64)
	whole := make([]complex128, s.size)
	for i, v := range samples {
		whole[i] = complex(float64(v), 0)
	}
	want := fft.FFT(whole)
	for k, got := range s.of(samples) {
		if cmplx.Abs(got-want[k]) > 1e-9 {
			t.Errorf("frequency %d: got %v, want %v", k, got, want[k])
		}
	}
	for i, got := range s.back(want[:s.size/2+1]) {
		if math.Abs(float64(got)-real(whole[i])) > 1e-6 {
			t.Errorf("sample %d: got %v, want %v", i, got, real(whole[i]))
		}
	}
}

func TestAnEditedLeakGivesItsPlacePaceDirectionAndPitch(t *testing.T) {
	original := soundtest.Load(t, "../../../samples/speech.wav")
	for filter, want := range map[string]struct {
		line  Drift
		pitch float64
	}{
		"areverse":   {Drift{12 * audio.WorkingRate, -1}, 1},
		"atempo=1.6": {Drift{-2 * audio.WorkingRate / 1.6, 1 / 1.6}, 1},
		"asetrate=12800,aresample=16000,atempo=1.25": {Drift{-2 * audio.WorkingRate, 1}, 0.8},
	} {
		leak := original.Cut(2, 12).Through(t, "wav", "-af", filter).Samples
		var leaks, originals Envelope
		leaks.Add(leak)
		originals.Add(original.Samples)
		d := leaks.Drifts(&originals)[0]
		const middle = 7 * audio.WorkingRate
		if math.Abs(d.At(middle)-want.line.At(middle)) > 2*envelopeStep || math.Abs(d.Step/want.line.Step-1) > 0.004 {
			t.Errorf("%s: got %+v, want %+v", filter, d, want.line)
		}
		if pitch, correlation := NewOutline(leak).Pitch(NewOutline(original.Samples), d); math.Abs(pitch/want.pitch-1) > 0.006 || correlation < 0.4 {
			t.Errorf("%s: a pitch of %v, with a correlation of %v", filter, pitch, correlation)
		}
	}
}

func TestAWarpFindsEachFrameAcrossSplices(t *testing.T) {
	original := soundtest.Noise(audio.WorkingRate, 2, 1).Samples
	const kept, skipped = 8 * Hop, 2*Hop + tick
	var leak []float32
	for at := 0; at+kept < len(original); at += kept + skipped {
		leak = append(leak, original[at:at+kept]...)
	}
	w := NewWarp(leak, original, Drift{200, 1.0 * kept / (kept + skipped)})
	for frame, got := range w.path[:len(w.path)-20] {
		piece, within := frame*Hop/(kept+skipped), frame*Hop%(kept+skipped)
		if want := (piece*kept + within) / tick; piece > 0 && within >= 2*Hop && within <= kept-2*Hop && got != want {
			t.Errorf("frame %d is at tick %d, want %d", frame, got, want)
		}
	}
}
