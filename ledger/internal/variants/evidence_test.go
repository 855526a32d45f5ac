package variants

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

func sequences() Sequences {
	return Plan{Symbols: map[media.Kind]int{media.Video: 32, media.Audio: 16}}.Sequences(mark.KeyFromSecret([32]byte{1}))
}

// slowWeigh sums over every choice of which segments lie in the viewer's runs.
func slowWeigh(segments []Segment, variants []int) float64 {
	factor := func(i int, share float64) float64 { return 1 - share + share*Count*segments[i].Weights[variants[i]] }
	runs, two, three := 0.0, 1.0, 1.0
	for inside := range 1 << len(segments) {
		term := 0.5
		for i := range segments {
			if i > 0 && inside>>i&1 != inside>>(i-1)&1 {
				term *= runEnds
			} else if i > 0 {
				term *= 1 - runEnds
			}
			if inside>>i&1 == 1 {
				term *= factor(i, trust)
			}
		}
		runs += term
	}
	for i := range segments {
		two, three = two*factor(i, ofTwo), three*factor(i, ofThree)
	}
	return math.Log((runs + two + three) / models)
}

func drawSegments(t *rapid.T, most int) []Segment {
	return rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Segment {
		scores := rapid.SliceOfN(rapid.Float64Range(-5, 30), Count, Count).Draw(t, "scores")
		return Segment{
			Kind: rapid.SampledFrom(Kinds()).Draw(t, "kind"), Number: rapid.IntRange(0, 200).Draw(t, "number"),
			Weights: posterior([Count]float64(scores)),
		}
	}), 1, most).Draw(t, "segments")
}

func TestWeighAgreesWithTheSumOverRuns(t *testing.T) {
	s := sequences()
	rapid.Check(t, func(t *rapid.T) {
		segments, viewer := drawSegments(t, 10), rapid.Uint64().Draw(t, "viewer")
		var variants []int
		for _, segment := range segments {
			variants = append(variants, s.Variant(viewer, segment.Kind, segment.Number))
		}
		if got, want := s.Weigh([]uint64{viewer}, segments)[0], slowWeigh(segments, variants); math.Abs(got-want) > 1e-9 {
			t.Fatalf("got %g, want %g", got, want)
		}
	})
}

// The bound rests on this: whatever a leak shows, e to the evidence has a mean of 1
// over all the sequences that an innocent may have.
func TestEvidenceIsAnEValue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		segments := drawSegments(t, 4)
		all, sum := 1<<(2*len(segments)), 0.0
		for sequence := range all {
			sum += math.Exp(slowWeigh(segments, []int{sequence & 3, sequence >> 2 & 3, sequence >> 4 & 3, sequence >> 6}))
		}
		if mean := sum / float64(all); math.Abs(mean-1) > 1e-9 {
			t.Fatalf("the mean is %g", mean)
		}
	})
}

// Here the scores are simulated, which allows long leaks and any mixture. Package
// ledger tests the same on encoded leaks.
func TestAMillionInnocents(t *testing.T) {
	const innocents = 1_000_000
	s, random := sequences(), rand.New(rand.NewPCG(1, 2))
	viewers := make([]uint64, 3+innocents)
	for i := range viewers {
		viewers[i] = uint64(i) // neighbours, which is no easier than random IDs
	}
	for _, c := range []struct {
		name            string
		segments, named int
		shown           func(segment int) []uint64
	}{
		{"one viewer", 32, 1, func(int) []uint64 { return viewers[:1] }},
		{"two spliced", 80, 2, func(i int) []uint64 { return viewers[i/40:][:1] }},
		{"two alternating", 200, 2, func(i int) []uint64 { return viewers[i%2:][:1] }},
		{"three averaged", 200, 3, func(int) []uint64 { return viewers[:3] }},
		{"too short", 15, 0, func(int) []uint64 { return viewers[:1] }},
	} {
		segments := make([]Segment, c.segments)
		for i := range segments {
			var scores [Count]float64
			for v := range scores {
				scores[v] = random.NormFloat64()
			}
			for _, viewer := range c.shown(i) {
				scores[s.Variant(viewer, media.Video, i)] += 18 / float64(len(c.shown(i)))
			}
			segments[i] = Segment{Kind: media.Video, Number: i, Weights: posterior(scores)}
		}
		evidence, threshold := s.Weigh(viewers, segments), Threshold(len(viewers), 1)
		if slices.ContainsFunc(evidence[:c.named], func(e float64) bool { return e < threshold }) || slices.Max(evidence[c.named:]) >= threshold {
			t.Errorf("%s: the first three have %.1f, and the threshold is %.1f", c.name, evidence[:3], threshold)
		}
		for _, nats := range []float64{2, 5, 8, 11, 14, 17} {
			reached := len(slices.DeleteFunc(slices.Clone(evidence[3:]), func(e float64) bool { return e < nats }))
			if float64(reached) > innocents*math.Exp(-nats) {
				t.Errorf("%s: %d innocents reach %g nats", c.name, reached, nats)
			}
		}
		t.Logf("%s: the first three have %.1f, and the highest innocent %.1f", c.name, evidence[:3], slices.Max(evidence[3:]))
	}
}

func TestALongLeakStaysWithinRange(t *testing.T) {
	s := sequences()
	segments := make([]Segment, period/16)
	for i := range segments {
		segments[i] = Segment{Kind: media.Audio, Number: i}
		segments[i].Weights[s.Variant(7, media.Audio, i)] = 1
	}
	evidence := s.Weigh([]uint64{7, 8}, segments)
	if rate := (evidence[0] + Overhead) / float64(len(segments)); math.Abs(rate-BestRate) > 0.01 || !(evidence[1] < 0) || math.IsInf(evidence[1], 0) {
		t.Errorf("got %g", evidence)
	}
}
