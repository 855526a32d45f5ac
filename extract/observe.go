package extract

import (
	"slices"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync"
)

// Observation is the scores of consecutive symbols of a leak, or of its frames. It is
// for a test of the caller's own, such as which of several marks each
// symbol came from. One stretch may be observed several times: blind and against the
// original, and at several timings, of which at most one is right.
type Observation struct {
	Kind media.Kind
	// File and Stream name what was read.
	File, Stream string
	// Rows has a row for each symbol, with the score of each of its 257 patterns, at
	// any scale. A row of zeros is an erasure. The rows must be neither kept nor changed.
	Rows [][format.Alphabet]float32
	// SourceSymbol is the source's symbol at Rows[0], modulo the code's period. It is
	// -1 where a blind reading has found the timing of a mark, and not its place.
	SourceSymbol int
	// Start and End bound the stretch, in seconds from the clip's beginning.
	Start, End float64
	// Referenced says that [Options.Reference] was subtracted.
	Referenced bool
	// Frames is set in place of Rows for picture that was found in the Reference, which
	// has SourceRate frames a second. It assumes nothing of how the mark was timed.
	Frames     []Residual
	SourceRate float64
}

// observeFrames returns what shows a stream's residuals to ObserveStill and to Observe.
func (p *part) observeFrames(stream media.Stream, original *media.File) func([][]Residual) {
	still := p.observeStill()
	at := slices.IndexFunc(original.Streams, func(s media.Stream) bool { return s.Kind == media.Video })
	if p.Observe == nil || at < 0 {
		return still
	}
	return func(readings [][]Residual) {
		if still != nil {
			still(readings)
		}
		p.observing.Lock()
		defer p.observing.Unlock()
		for _, frames := range readings {
			p.Observe(Observation{
				Kind: stream.Kind, File: p.name, Stream: stream.Name, Start: frames[0].Time, End: frames[len(frames)-1].Time,
				Referenced: true, Frames: frames, SourceRate: original.Streams[at].Picture.FrameRate,
			})
		}
	}
}

// newTally starts the tally of a stream, which shows its scores to Observe.
func (p *part) newTally(stream media.Stream) *sync.Tally {
	tally := p.list.NewTally()
	if p.Observe == nil {
		return tally
	}
	tally.Observe(func(o sync.Observation) {
		var offset float64
		if !o.Referenced {
			offset = p.offset(stream)
		}
		p.observing.Lock()
		defer p.observing.Unlock()
		p.Observe(Observation{
			Kind: stream.Kind, File: p.name, Stream: stream.Name, Rows: o.Rows, SourceSymbol: o.Symbol,
			Start: o.Start + offset, End: o.End + offset, Referenced: o.Referenced,
		})
	})
	return tally
}
