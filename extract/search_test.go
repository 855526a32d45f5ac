package extract

import (
	"sync/atomic"
	"testing"
)

func TestAnUnmarkedStreamIsGivenUpAfterAGlance(t *testing.T) {
	const begins, limit = 100, 1000
	for hold, want := range map[int32]float64{0: limit, 1: audioGrace, 4: 4 * audioGrace} {
		s := search{foundHold: new(atomic.Int32)}
		s.foundHold.Store(hold)
		s.begin(begins)
		var seconds float64
		for seconds < limit && !s.enough(false, nil, begins+seconds, audioGrace) {
			seconds++
		}
		if seconds != want {
			t.Errorf("after an answer with a hold of %d: read %v s, want %v", hold, seconds, want)
		}
	}
}
