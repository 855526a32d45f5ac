package audio

import (
	"math"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
)

// timingOf returns that of a match. where is the ticks at which its first
// symbol begins and its last ends, which lie outside the clip if that cuts them.
func timingOf(where span, sp shape) timeline.Timing {
	start, symbol := where.start*tickSeconds, float64(sp.hold)*carrier.SuperframeSeconds
	return timeline.Timing{
		Start: max(start, 0), End: where.end * tickSeconds, Offset: max(-start, 0) * sp.pace / symbol, SymbolSeconds: symbol,
		Edit: timeline.Edit{Speed: changeOf(sp.pitch), Tempo: changeOf(sp.pace / sp.pitch)},
	}
}

// changeOf rounds a factor to what can be measured, and gives zero for no change.
func changeOf(factor float64) float64 {
	if math.Abs(factor-1) < 0.0005 { // two clocks may differ by that
		return 0
	}
	return timeline.Round(factor, 1e-4)
}
