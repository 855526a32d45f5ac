package audio

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/cyclemark/cyclemark/internal/carrier/audio/soundtest"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
)

func testKey() mark.Key { return mark.KeyFromSecret([32]byte{}) }

// Marked sound depends on these values for good.
func TestPatternsArePinned(t *testing.T) {
	p := NewPatterns(testKey())
	if got, want := fmt.Sprint(p[:3]), "[[{6 9 -1} {5 18 1}] [{8 12 1} {12 25 1}] [{0 14 -1} {0 24 -1}]]"; got != want {
		t.Errorf("the first chips are %s, want %s", got, want)
	}
	var signs []byte
	for pattern := range format.Alphabet {
		superframe := dsp.NewMatrix(SuperframeHops, Bins)
		p.paint(superframe, 0, pattern, 1)
		for hop := range SuperframeHops {
			for band := range Bands {
				signs = append(signs, "-?+"[int(superframe.Row(hop)[MiddleBin(band)])+1])
			}
		}
	}
	if got, want := fmt.Sprintf("%x", sha256.Sum256(signs)), "c31894869c8ecb15ff61c2469028eacd619d00d4603522b1cd88758e330affb8"; got != want {
		t.Errorf("the patterns' digest is %s, want %s", got, want)
	}
}

func TestHoldsRoundDownToThoseOfTheFormat(t *testing.T) {
	for asked, want := range map[int]int{-1: 1, 0: 1, 1: 1, 2: 2, 3: 2, 4: 4, 7: 4, 100: 4} {
		if got := format.AudioHold(asked); got != want {
			t.Errorf("format.AudioHold(%d) = %d, want %d", asked, got, want)
		}
	}
}

func randomMatrix(random *rand.Rand, rows int) dsp.Matrix {
	m := dsp.NewMatrix(rows, Bins)
	for i := range m.Data {
		m.Data[i] = float32(random.NormFloat64())
	}
	return m
}

func TestCorrelateEqualsAProductWithEachPattern(t *testing.T) {
	p, residual := NewPatterns(testKey()), randomMatrix(rand.New(rand.NewPCG(1, 2)), SuperframeHops)
	var c Correlations
	p.Correlate(&c, residual, 0, 1)
	for pattern, got := range c {
		superframe := residual.Like()
		p.paint(superframe, 0, pattern, 1)
		if want := dsp.Dot(superframe.Data, residual.Data); math.Abs(float64(got-want)) > 1e-3 {
			t.Fatalf("pattern %d: got %v, want %v", pattern, got, want)
		}
	}
}

func TestScoresOfNoiseAreStandardNormalAndIgnoreTheSign(t *testing.T) {
	const superframes = 200
	p, random := NewPatterns(testKey()), rand.New(rand.NewPCG(3, 4))
	var sum, squares, high float64
	for range superframes {
		var row, negated format.Row
		residual := randomMatrix(random, SuperframeHops)
		p.Score(&row, residual, 0, 1)
		dsp.Affine(residual.Data, residual.Data, -1, 0)
		if p.Score(&negated, residual, 0, 1); row != negated {
			t.Fatal("the sign changed the scores")
		}
		for _, v := range row {
			sum, squares = sum+float64(v), squares+float64(v*v)
			if v > 2 {
				high++
			}
		}
	}
	const n = superframes * format.Alphabet
	if math.Abs(sum/n) > 0.03 || math.Abs(squares/n-1) > 0.05 || math.Abs(high/n-0.0228) > 0.003 {
		t.Errorf("mean %.3f, variance %.3f, share above 2 %.4f; want 0, 1 and 0.0228", sum/n, squares/n, high/n)
	}
}

// plainBin is a bin of the frame around a sample, straight from the format's text.
func plainBin(c soundtest.Clip, centre, bin int) (sum complex128) {
	half := 0.0065 * float64(c.SampleRate)
	for n := -int(half); n <= int(half); n++ {
		window := math.Pow(math.Cos(math.Pi/2*float64(n)/half), 2)
		sum += cmplx.Rect(window*float64(c.Samples[centre+n])/half, math.Pi*float64(bin*n)/half)
	}
	return sum
}

func TestTransformEqualsAPlainFourierSum(t *testing.T) {
	for _, rate := range []int{8000, 11025, 44100, 192000} {
		noise, got := soundtest.Noise(rate, 0.1, 1), NewSpectrum(5)
		centres := []int{rate / 100, rate / 70, rate / 50, rate / 30, rate / 20}
		NewTransform(float64(rate)).Analyse(got, noise.Samples, centres)
		for frame, centre := range centres {
			for bin := range Bins {
				var want complex128
				if float64(bin+1)*BinHertz <= float64(rate)/2 {
					want = plainBin(noise, centre, bin)
				}
				if z := complex(float64(got.Re.Row(frame)[bin]), float64(got.Im.Row(frame)[bin])); cmplx.Abs(z-want) > 1e-5 {
					t.Fatalf("%d Hz, frame %d, bin %d: got %v, want %v", rate, frame, bin, z, want)
				}
			}
		}
	}
}

// A reader that shares only the keyed layout with the embedder finds the symbols
// at the times and frequencies that the format gives.
func TestAPlainReaderFindsTheSymbolsWhereTheFormatPutsThem(t *testing.T) {
	const rate, hold = 16000, 2
	marked, _ := marked(t, soundtest.Noise(rate, 1.5, 2), Options{Hold: hold})
	p := NewPatterns(testKey())
	for symbol := 1; symbol < 6; symbol++ {
		var chips [256]float64
		for chip := range chips {
			for superframe := symbol * hold; superframe < (symbol+1)*hold; superframe++ {
				for _, c := range p[chip] {
					level := func(hops int) (sum float64) {
						for bin := 3 + 3*c.Band; bin < 6+3*c.Band; bin++ {
							sum += math.Log(cmplx.Abs(plainBin(marked, int((float64(16*superframe+c.Hop+hops)+0.5)*0.0065*rate+0.5), bin)))
						}
						return sum
					}
					chips[chip] += float64(c.Sign) * (level(0) - (level(-2)+level(2))/2)
				}
			}
		}
		best, most := 0, 0.0
		for pattern := range format.Alphabet {
			var sum float64
			for chip, v := range chips {
				sum += v * float64(chipSign(pattern, chip))
			}
			if math.Abs(sum) > most {
				best, most = pattern, math.Abs(sum)
			}
		}
		if best != testSymbols(symbol) {
			t.Errorf("symbol %d reads as pattern %d, want %d", symbol, best, testSymbols(symbol))
		}
	}
}
