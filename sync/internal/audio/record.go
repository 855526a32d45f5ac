package audio

import (
	carrier "github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
)

// locate says where a match in the run lies. where is the ticks at which its earliest
// symbol begins and its latest ends, which lie outside the clip if that cuts them.
func (a timing) locate(m verdict.Match, where span, hold int) timeline.Timing {
	start, symbol := where.start*tickSeconds, float64(hold)*carrier.SuperframeSeconds
	offset := max(-start, 0) * a.pace() / symbol
	if a.reversed {
		offset = float64(m.End-m.First) - offset
	}
	return timeline.Timing{
		Start: max(start, 0), End: where.end * tickSeconds, Offset: offset, SymbolSeconds: symbol,
		Edit: timeline.SoundEdit(a.pace(), a.pitch, a.reversed, a.inverted),
	}
}
