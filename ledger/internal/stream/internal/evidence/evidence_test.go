package evidence

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/plan"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// feature is 100 minutes at 24 frames a second, which is over two periods of the code.
func feature() *Observer {
	p := plan.Plan{Seconds: 6000, Video: plan.Video{Timescale: 24, Step: 1}}
	p.Scheme = scheme.Scheme{Version: 2, Picture: scheme.Layout{Sets: 4, Variants: 2, Run: 24, Span: 4}, Sound: scheme.Layout{Sets: 8, Variants: 1, Run: 4}}
	for i := range byte(8) {
		payload, _ := mark.FromBytes([]byte{7: i})
		p.Payloads = append(p.Payloads, payload)
	}
	o, err := NewObserver(p, mark.KeyFromSecret([32]byte{1}))
	if err != nil {
		panic(err)
	}
	return o
}

// scores simulates symbols from a place on. Each shows the mean of some viewers' streams, at so many standard deviations.
func (o *Observer) scores(kind media.Kind, place, count int, z float32, viewers func(symbol int) []uint64) []format.Row {
	s, noise, rows := o.stream(kind), rand.New(rand.NewPCG(1, uint64(place))), make([]format.Row, count)
	for i := range rows {
		for pattern := range rows[i] {
			rows[i][pattern] = float32(noise.NormFloat64())
		}
		for _, viewer := range viewers(i) {
			var c scheme.Choice
			o.chooser.Choose(&c, viewer, kind, (place+i)/s.Run)
			payload, negated := s.Carries(c.Set(s.Layout), c.Variant(s.Layout, (place+i)%s.Run), place+i)
			rows[i][s.sequences[payload].At(place+i)] += map[bool]float32{false: z, true: -z}[negated] / float32(len(viewers(i)))
		}
	}
	return rows
}

func always(viewers ...uint64) func(int) []uint64 { return func(int) []uint64 { return viewers } }

func audience(count int) []uint64 {
	viewers := make([]uint64, count)
	for i := range viewers {
		viewers[i] = uint64(i + 1)
	}
	return viewers
}

func TestCoalitionsAreNamedAndAMillionInnocentsAreNot(t *testing.T) {
	for name, c := range map[string]struct {
		seconds, guilty int
		z               float32
		viewers         func(int) []uint64
	}{
		"one rip":                {4, 1, 4, always(1)},
		"a faint one":            {8, 1, 2, always(1)},
		"three averaged":         {16, 3, 9, always(1, 2, 3)},
		"three, frame by frame":  {20, 3, 5, func(i int) []uint64 { return []uint64{uint64(1 + i%3)} }},
		"three, run by run":      {12, 3, 5, func(i int) []uint64 { return []uint64{uint64(1 + i/24%3)} }},
		"two, one after another": {8, 2, 5, func(i int) []uint64 { return []uint64{uint64(1 + i/96)} }},
	} {
		o := feature()
		const place = 2*format.Period - 48 // the leak spans the period's end, and does not know its place
		o.Observe(extract.Observation{Kind: media.Video, SourceSymbol: -1, Rows: o.scores(media.Video, place, 24*c.seconds, c.z, c.viewers)})
		evidence := o.Weigh(audience(1_000_000 + c.guilty))
		guilty, innocent := evidence[:c.guilty], evidence[c.guilty:]
		if t.Logf("%s: the guilty have %.1f, and the highest innocent %.1f", name, guilty, slices.Max(innocent)); slices.Min(guilty) < Threshold(len(evidence), 1) {
			t.Errorf("%s: not all are named", name)
		}
		for x := 0.0; x < 20; x++ {
			if above := floats.Count(func(e float64) bool { return e >= x }, innocent); float64(above) > 1e6*math.Exp(-x) {
				t.Errorf("%s: %d innocents reach %g nats", name, above, x)
			}
		}
	}
}

// The bound needs only this: over all the choices that an innocent may have, e^evidence has a mean of 1.
func TestEvidenceIsAnEValue(t *testing.T) {
	o := feature()
	o.Observe(extract.Observation{Kind: media.Video, SourceSymbol: 22, Rows: o.scores(media.Video, 22, 5, 2, always(1, 2))})
	o.Observe(extract.Observation{Kind: media.Audio, SourceSymbol: 0, Rows: o.scores(media.Audio, 0, 4, 2, always(1))})
	// Two runs of picture have 4 sets each, and 2 free symbols that count. One of sound has 8 sets.
	distinct := map[[3][4]int]float64{}
	for i, evidence := range o.Weigh(audience(40_000)) {
		var key [3][4]int
		for n, seen := range []struct {
			kind media.Kind
			run  int
			free []int
		}{{media.Video, 0, []int{22, scheme.WholeSymbol}}, {media.Video, 1, []int{1, 2}}, {media.Audio, 0, nil}} {
			var c scheme.Choice
			o.chooser.Choose(&c, uint64(i+1), seen.kind, seen.run)
			key[n][0] = c.Set(o.plan.Layout(seen.kind))
			for k, symbol := range seen.free {
				key[n][k+1] = c.Variant(o.plan.Picture, symbol)
			}
		}
		if before, found := distinct[key]; found && before != evidence {
			t.Fatalf("the choices %v have both %g and %g nats", key, before, evidence)
		}
		distinct[key] = evidence
	}
	var sum float64
	for _, evidence := range distinct {
		sum += math.Exp(evidence)
	}
	if want := 4 * 4 * 4 * 4 * 8; len(distinct) < want-2 || math.Abs(sum/float64(want)-1) > 1e-3 {
		t.Errorf("%d of %d choices have a mean of %g", len(distinct), want, sum/float64(want))
	}
}

func TestOnlyTheVariantsAreRecognised(t *testing.T) {
	o := feature()
	rows := o.scores(media.Video, 1000, 200, 5, func(i int) []uint64 {
		if i < 60 || i >= 150 {
			return nil
		}
		return []uint64{1}
	})
	claims := o.Recognise(media.Video, rows)
	if len(claims) != 1 || math.Abs(float64(claims[0].First-60)) > 2 || math.Abs(float64(claims[0].End-150)) > 2 || claims[0].SourceSymbol != 1000+claims[0].First {
		t.Errorf("got %+v", claims)
	}
	if claims := o.Recognise(media.Video, rows[:60]); len(claims) > 0 {
		t.Errorf("noise gave %+v", claims)
	}
}

func TestTheLengthsThatAreAskedForAreEnough(t *testing.T) {
	o := feature()
	evidence := func(kind media.Kind, seconds float64) float64 {
		o = feature()
		o.Observe(extract.Observation{Kind: kind, SourceSymbol: 5, Rows: o.scores(kind, 5, int(seconds*o.stream(kind).rate), 5, always(1))})
		return o.Weigh([]uint64{1})[0]
	}
	threshold, song := Threshold(1000, 1), o.plan
	song.Picture = scheme.Layout{}
	for kind, needed := range map[media.Kind]float64{media.Video: SecondsNeeded(o.plan, 1000), media.Audio: SecondsNeeded(song, 1000)} {
		if evidence(kind, needed) < threshold || evidence(kind, needed/2) >= threshold {
			t.Errorf("%s needs %g s", kind, needed)
		}
		if kinds := []media.Kind{kind}; evidence(kind, 9) < 0 || !o.Explains(1, 9, kinds) || o.Explains(2, 9, kinds) || o.Explains(1, 12, kinds) {
			t.Errorf("9 s of %s are not explained by their viewer alone", kind)
		}
		short := evidence(kind, 1.5)
		more := o.Shortfall(short, threshold)
		if o.plan.Seconds = 2.6; o.Shortfall(short, threshold) != 1 || evidence(kind, 1.5+more) < threshold || more > needed {
			t.Errorf("1.5 s of %s need %g more", kind, more)
		}
	}
}

func TestScoresThatAreNoNumbersCountForNothing(t *testing.T) {
	o := feature()
	rows := make([]format.Row, 30)
	rows[1][0], rows[2][0], rows[3][5] = float32(math.NaN()), float32(math.Inf(1)), 1e30
	o.Observe(extract.Observation{Kind: media.Video, Rows: rows})
	o.Observe(extract.Observation{Kind: media.Video, Frames: make([]extract.Residual, 7), Referenced: true})
	if evidence := o.Weigh(audience(100)); !(slices.Max(evidence) < 2) {
		t.Errorf("got %g", slices.Max(evidence))
	}
}
