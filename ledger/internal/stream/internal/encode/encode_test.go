package encode

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/plan"
)

// Package stream tests whole pieces.

func TestTheMarkFadesAroundEachSwitch(t *testing.T) {
	const length = 60 * plan.AACFrame
	runs := []int{0, 20, 39, 59, 61}
	want := func(at int) float32 {
		gain := float32(1)
		for _, frame := range runs[1:4] {
			middle := (float64(frame) - 0.5) * plan.AACFrame // of the overlap
			gain = min(gain, float32(max(math.Abs(float64(at)-middle)-1.5*plan.AACFrame, 0))/fadeRamp)
		}
		return gain
	}
	rapid.Check(t, func(t *rapid.T) {
		m := &mix{Sound: plan.Sound{Channels: 2}, cut: plan.Cut{Runs: runs}, end: length, first: rapid.IntRange(0, length).Draw(t, "first")}
		m.given = rapid.IntRange(-100, length).Draw(t, "given")
		m.plain = make([]float32, 2*rapid.IntRange(0, length/2).Draw(t, "count"))
		got := m.fade(slices.Repeat([]float32{1}, len(m.plain)))
		from, to := max(m.first, m.given), min(m.given+len(m.plain)/2, length)
		if len(got) != 8*max(0, to-from) {
			t.Fatalf("got %d bytes", len(got))
		}
		for at := from; at < to; at++ {
			if gain := math.Float32frombits(binary.LittleEndian.Uint32(got[8*(at-from)+4:])); gain != want(at) {
				t.Fatalf("sample %d has %g of the mark", at, gain)
			}
		}
	})
}

func TestQualityFallsAtOnceAndClimbsSlowly(t *testing.T) {
	const want = "0,29,b=0.800/30,59,b=0.100/60,89,b=0.200/90,119,b=0.400/120,149,b=0.500/0,0,b=1.600"
	if got := zones([]int{0, 30, 60, 140}, []float64{0.8, 0.1, 0.5}, 30, 10); got != want {
		t.Errorf("got %s", got)
	}
}
