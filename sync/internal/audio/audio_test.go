package audio

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/carrier/audio/soundtest"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
)

func testKey() mark.Key { return mark.KeyFromSecret([32]byte{3}) }

func recorded(c soundtest.Clip) *buffer {
	t := newBuffer(c.Sound)
	for rest := c.Samples; len(rest) > 0; {
		rest = t.record(rest)
	}
	t.finish()
	return t
}

func TestTheBufferKeepsTheBandAndItsTimingAndDropsWhatIsAbove(t *testing.T) {
	want := soundtest.Tones(carrier.WorkingRate, 1, 300, 2900).Cut(0.1, 0.9)
	for _, rate := range []int{8000, 11025, 16000, 44100, 192000} {
		in := soundtest.Tones(rate, 1, 300, 2900)
		if rate > 24000 {
			in = in.Plus(soundtest.Tones(rate, 1, 11000))
		}
		buffer := recorded(in)
		got := soundtest.Clip{Sound: want.Sound, Samples: buffer.mixes[0].samples}.Cut(0.1, 0.9)
		if ratio := got.Plus(want.Scaled(-1)).Energy() / want.Energy(); ratio > 1e-3 || buffer.seconds() != 1 {
			t.Errorf("%d Hz: an error of %.1e of the energy, in %v s", rate, ratio, buffer.seconds())
		}
	}
}

func TestScanEqualsCorrelatingAtEachTiming(t *testing.T) {
	frontEnd, patterns := newFrontEnd(recorded(soundtest.Noise(carrier.WorkingRate, 2, 1))), carrier.NewPatterns(testKey())
	const first, count = 100, 150
	for _, hold := range []int{1, 4} {
		peaks := newScanner(frontEnd, newLayouts(patterns)).peaks(nil, first, first+count, shape{pace: 1, pitch: 1, hold: hold})
		residual := frontEnd.whiten(frames{first: first, spacing: 1, count: batchFrames, perHop: hopTicks, view: plainView()})
		for r := range residual.Rows {
			for bin := 3; bin < carrier.Bins; bin++ {
				residual.Row(r)[bin] *= trebleCut(bin/3*3 + 1)
			}
		}
		for tick, got := range peaks {
			var sum, superframe carrier.Correlations
			for i := range hold {
				patterns.Correlate(&superframe, residual, float64(tick+i*superframeTicks+hopTicks/2), hopTicks)
				sum.Add(&superframe)
			}
			walsh := sum[:carrier.Chips]
			if want := max(slices.Max(walsh), -slices.Min(walsh)) / sum.Norm(); math.Abs(float64(got-want)) > 1e-3 {
				t.Fatalf("hold %d, tick %d: got %v, want %v", hold, tick, got, want)
			}
		}
	}
}

func TestACacheGivesTheSamePeaksInAnyOrderOfAsking(t *testing.T) {
	const ticks = 3 * windowTicks
	scanner := newScanner(newFrontEnd(recorded(soundtest.Noise(carrier.WorkingRate, ticks*tickSeconds+1, 1))), newLayouts(carrier.NewPatterns(testKey())))
	sp, random := shape{pace: 1.05, pitch: 1.05, hold: 1}, rand.New(rand.NewPCG(1, 1))
	want := (&peakCache{shape: sp}).over(scanner, 0, ticks, ticks)
	l, first := peakCache{shape: sp}, 0
	for range 25 {
		first = max(0, first+random.IntN(4000)-1500)
		end := first + random.IntN(3000)
		difference := slices.Clone(l.over(scanner, first, end, 1000))
		if dsp.Mix(difference, difference, want[first:end], 1, -1); dsp.Dot(difference, difference) > 1e-3 {
			t.Fatalf("the peaks from %d to %d differ", first, end)
		}
	}
}

func TestCombFindsTheBestOfAllRuns(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 100 {
		evidence, period := make([]float32, random.IntN(1500)), 57+230*random.Float64()
		for i := range evidence {
			evidence[i] = float32(random.NormFloat64() - 0.3)
		}
		want := 0.0
		for phase := range (int(period) + 8) / 8 * 8 {
			at := func(symbol int) int { return phase + int(float64(symbol)*period+0.5) }
			for first := 0; at(first) < len(evidence); first++ {
				for symbol, sum := first, 0.0; at(symbol) < len(evidence); symbol++ {
					sum += float64(evidence[at(symbol)])
					want = max(want, sum)
				}
			}
		}
		if got := comb(evidence, period); math.Abs(got.evidence-want) > 1e-4 {
			t.Fatalf("%d ticks, period %v: got %+v, want evidence of %v", len(evidence), period, got, want)
		}
	}
}

func TestLikelihoodRatiosAverageOneOnUnmarkedSound(t *testing.T) {
	f := newFinder(newFrontEnd(recorded(soundtest.Noise(carrier.WorkingRate, 21, 1))), newLayouts(carrier.NewPatterns(testKey())))
	peaks := f.held[0].over(f.scanner, 0, 12000, memoryTicks)
	for _, o := range []*peakLikelihood{f.usual, f.slight} {
		var mean float64
		for _, e := range o.evidence(nil, peaks) {
			mean += math.Exp(float64(e)) / float64(len(peaks))
		}
		if mean < 0.8 || mean > 1.02 {
			t.Errorf("the mean likelihood ratio is %.3f", mean)
		}
	}
}

func TestSearchingUnmarkedSoundAllocatesNothingForEachBlock(t *testing.T) {
	scheme, err := verdict.NewScheme(testKey(), "")
	if err != nil {
		t.Fatal(err)
	}
	second := soundtest.Noise(8000, 1, 1)
	s := New(scheme.NewJudge(1), timeline.Listed{}, second.Sound, false)
	for range 40 {
		s.Add(second.Samples)
	}
	// A search, once in 5 s, makes a few small lists.
	if n := testing.AllocsPerRun(100, func() { s.Add(second.Samples[:1600]) }); n > 0 {
		t.Errorf("%v allocations for each block", n)
	}
	if finds := s.Finish(); len(finds) > 0 {
		t.Errorf("found %+v", finds)
	}
}

func TestTheTrellisSumsOverEveryPathOfOffsets(t *testing.T) {
	tr, m := trellis{templates: carrier.NewPatterns(testKey()).Templates()}, newOffsetModel(1.3, scatter{1, 3.5})
	cells := dsp.NewMatrix(120, carrier.Bands)
	newFrontEnd(recorded(soundtest.Noise(carrier.WorkingRate, 1, 1))).cells(cells, frames{first: 100, spacing: 1, perHop: hopTicks, view: plainView()})
	tr.emit(cells, 25, superframeTicks/1.3, newSegmentLikelihood(segmentAmplitude))
	var got carrier.Correlations
	tr.sum(&got, m)
	width := tr.templates.Cols
	// The backward recursion, in full precision, for one pattern and sign.
	likelihood := func(column int) (sum float64) {
		later := slices.Repeat([]float64{1}, offsets)
		for stage := stages - 1; stage >= 0; stage-- {
			earlier := make([]float64, offsets)
			for to := range offsets {
				onward := later[to] * float64(tr.ratios[(stage*offsets+to)*2*width+column])
				for from := range earlier {
					earlier[from] += float64(m.transitions.Row(to)[from]) * onward
				}
				if stage == 0 {
					sum += float64(m.prior[to]) * onward
				}
			}
			later = earlier
		}
		return sum
	}
	first := math.Log(likelihood(0) + likelihood(width))
	for pattern := range got {
		if want := math.Log(likelihood(pattern)+likelihood(width+pattern)) - first; math.Abs(float64(got[pattern]-got[0])-want) > 1e-3 {
			t.Fatalf("pattern %d: got %v, want %v", pattern, got[pattern]-got[0], want)
		}
	}
}

func TestSpliceEvidenceAveragesAtMostOneOnUnmarkedSound(t *testing.T) {
	s := spliceScanner{frontEnd: newFrontEnd(recorded(soundtest.Noise(carrier.WorkingRate, 7, 1))), layouts: newLayouts(carrier.NewPatterns(testKey()))}
	s.score(100, 1800, plainView(), false, 5, 7)
	for i, evidence := range s.evidence {
		var mean float64
		for _, e := range evidence {
			mean += math.Exp(float64(e)) / float64(len(evidence))
		}
		if mean < 0.9 || mean > 1.05 {
			t.Errorf("spacing %d: the mean likelihood ratio is %.3f", 5+i, mean)
		}
	}
}
