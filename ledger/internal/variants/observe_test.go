package variants

import (
	"math/rand/v2"
	"testing"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// The rows run over the end of the code's period, and are shown twice: a segment
// that counted twice would break the bound.
func TestObserverCountsEachSegmentOnce(t *testing.T) {
	const length, first, viewer = 32, period - 5*32 - 16, 42
	key, random := mark.KeyFromSecret([32]byte{1}), rand.New(rand.NewPCG(3, 4))
	plan, err := ParsePlan(store.Stream{Payloads: "00000000000000a0 00000000000000a1 00000000000000a2 00000000000000a3", VideoSymbols: length})
	if err != nil {
		t.Fatal(err)
	}
	o, err := plan.NewObserver(key)
	if err != nil {
		t.Fatal(err)
	}
	rows := make([]format.Row, 10*length)
	for i := range rows {
		for p := range rows[i] {
			rows[i][p] = float32(random.NormFloat64())
		}
		rows[i][o.patterns[plan.Sequences(key).Variant(viewer, media.Video, (first+i)/length)].At(first+i)] += 2
	}
	o.Add(media.Video, rows, first, 10)
	o.Add(media.Video, rows[7:], first+7+period, 10)
	segments := o.Segments()
	if len(segments) != 11 {
		t.Fatalf("%d segments", len(segments))
	}
	for _, s := range segments {
		if s.Weights[plan.Sequences(key).Variant(viewer, media.Video, s.Number)] < 0.9 {
			t.Errorf("segment %d has %.2f", s.Number, s.Weights)
		}
	}
}

func TestSegmentsDivideThePeriodAndLastASecondOrTwo(t *testing.T) {
	for _, rate := range []float64{10, 15, 23.976, 24, 25, 29.97, 30, 48, 50, 59.94, 60, 120} {
		symbols := SegmentSymbols(media.Stream{Kind: media.Video, Picture: media.Picture{FrameRate: rate}}, 1)
		frames := Plan{Symbols: map[media.Kind]int{media.Video: symbols}}.Samples(media.Video, rate, 1)
		if seconds := float64(frames) / rate; period%symbols != 0 || seconds < 0.99 || seconds > 2 {
			t.Errorf("at %g frames a second: %d symbols, %g s", rate, symbols, seconds)
		}
	}
}
