package simulate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func run(t *testing.T, s Simulation, jobs int) []Point {
	t.Helper()
	s.Bits = 64
	if err := s.Check(); err != nil {
		t.Fatal(err)
	}
	points, err := s.Run(t.Context(), Options{Jobs: jobs, Progress: func(_, _ float64) {}})
	if err != nil {
		t.Fatal(err)
	}
	return points
}

func TestDecisionsErrAsOftenAsScores(t *testing.T) {
	const symbols = 10000
	for alphabet, z := range map[int]float64{2: 1, 257: 3} {
		fast := &channel{Rand: rand.New(rand.NewPCG(1, 2)), z: z}
		slow := *fast
		fast.decisions(make([]int, symbols), alphabet)
		slow.scores(make([]int, symbols), alphabet)
		if math.Abs(float64(fast.errors-slow.errors)) > 0.03*symbols || slow.errors < symbols/5 {
			t.Errorf("alphabet %d: %d errors against %d", alphabet, fast.errors, slow.errors)
		}
	}
}

// A hard decoder succeeds just when the errors are within its radius.
func TestHardDecodingFollowsTheBinomial(t *testing.T) {
	for _, c := range []struct {
		code            string
		symbols, radius int
		z               float64
	}{{"default", 16, 3, 3.8}, {"mds:13,4", 14, 5, 2}, {"bch:31,21", 31, 2, 2}} {
		p := run(t, Simulation{Codes: []string{c.code}, Symbols: []int{c.symbols}, Z: []float64{c.z}, Decoders: []Decoder{Hard}, Trials: 2000}, 2)[0]
		want := distuv.Binomial{N: float64(c.symbols), P: p.SymbolErrors}.CDF(float64(c.radius))
		if got := p.recovery().Value(); math.Abs(got-want) > 0.035 || want < 0.2 || want > 0.8 || p.Trials != 2000 {
			t.Errorf("%s: %.3f recovered, want %.3f", c.code, got, want)
		}
	}
}

func TestSoftBeatsHardAndTheVerdictIsNeverWrong(t *testing.T) {
	points := run(t, Simulation{Codes: []string{"default"}, Symbols: []int{30}, Z: []float64{0, 3.3}, Decoders: []Decoder{Hard, Soft, Verdict}, Trials: 40}, 2)
	hard, soft, noise, verdict := points[1], points[3], points[4], points[5]
	if soft.Recovered < hard.Recovered+10 || verdict.Recovered < hard.Recovered || noise.Missed != 40 || verdict.Wrong > 0 {
		t.Errorf("got %+v", points)
	}
}

func TestJobsMakeNoDifference(t *testing.T) {
	s := Simulation{Codes: []string{"bch:31,21"}, Symbols: []int{20, 62}, Z: []float64{1.5}, Decoders: []Decoder{Hard}, Trials: 3*chunk + 1}
	one, four := run(t, s, 1), run(t, s, 4)
	if !slices.Equal(one, four) || one[0].Missed != s.Trials {
		t.Errorf("got %+v and %+v", one, four)
	}
	if s.Seed++; slices.Equal(one, run(t, s, 1)) {
		t.Error("two seeds gave the same counts")
	}
}
