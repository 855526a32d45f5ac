// Package evidence finds in a leak which variants it was made of, and weighs viewers
// against that. docs/streaming.md has the method and its bound.
package evidence

import (
	"math"
	"slices"
	"sync"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/plan"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// Observer turns a reader's scores into the likelihood of each variant of each symbol. It
// knows nothing of viewers, so whatever it and the reader try costs nothing in the bound,
// and its constants cost only power if they are wrong. It is safe for concurrent use.
type Observer struct {
	plan    plan.Plan
	chooser *scheme.Chooser
	kinds   []*stream // the marked ones, the picture first

	mu        sync.Mutex
	stretches []Stretch
}

// stream is what the leak shows of the picture or of the sound.
type stream struct {
	scheme.Layout
	kind      media.Kind
	sequences []format.Sequence
	// patterns has each payload's, for the title's symbols within one period.
	patterns func() [][]uint16
	// length is the title's symbols, and rate those in a second. A plan of version 1 has only a guess of each.
	length int
	rate   float64
	// symbols has the best reading of each, by its place in the period.
	symbols map[int]symbol
}

// symbol is one reading of one.
type symbol struct {
	// ratios has the logarithm of each likelihood over that of no mark, at set·Variants + variant.
	ratios [scheme.MaxSets]float32
	// quality is the mean of such a logarithm, over the symbols that it was read with.
	quality float32
}

// Stretch is a part of a leak in which the variants are plain to see.
type Stretch struct {
	File, Stream string
	// Start and End are seconds in the leak. SourceStart is the title's at Start, modulo SourcePeriod unless that is 0.
	Start, End, SourceStart, SourcePeriod float64
	Symbols                               int
	Referenced                            bool
}

// NewObserver starts the reading of one leak.
func NewObserver(p plan.Plan, key mark.Key) (*Observer, error) {
	sequences, err := p.Sequences(key)
	if err != nil {
		return nil, err
	}
	o := &Observer{plan: p, chooser: p.Chooser(key)}
	for _, kind := range []media.Kind{media.Video, media.Audio} {
		s := &stream{Layout: p.Layout(kind), kind: kind, length: format.Period, rate: symbolRate(p, kind), symbols: map[int]symbol{}}
		if !s.Marked() {
			continue
		}
		if s.sequences = sequences[:s.Payloads()]; p.Seconds > 0 {
			s.length = int(p.Seconds*s.rate) + 2
		}
		s.patterns = sync.OnceValue(s.listPatterns)
		o.kinds = append(o.kinds, s)
	}
	return o, nil
}

// symbolRate returns the symbols in a second.
func symbolRate(p plan.Plan, kind media.Kind) float64 {
	switch {
	case kind == media.Audio:
		return 1 / (audio.SuperframeSeconds * float64(format.AudioHold(p.Settings.Hold)))
	case p.Version == 1:
		return min(float64(p.Picture.Run), 24/float64(max(p.Settings.Hold, 1))) // a run lasted a second or more
	}
	return p.Video.Rate() / float64(p.FramesPerSymbol())
}

func (s *stream) listPatterns() [][]uint16 {
	patterns := make([][]uint16, len(s.sequences))
	for i, sequence := range s.sequences {
		patterns[i] = make([]uint16, min(s.length, format.Period))
		for n := range patterns[i] {
			patterns[i][n] = uint16(sequence.At(n))
		}
	}
	return patterns
}

// plainFit is the log-likelihood ratio at which a stretch surely holds the variants, wherever it was sought.
const plainFit = 25

// Observe takes one of the reader's observations.
func (o *Observer) Observe(seen extract.Observation) {
	at := slices.IndexFunc(o.kinds, func(s *stream) bool { return s.kind == seen.Kind })
	if at < 0 {
		return
	}
	s := o.kinds[at]
	var r reading
	switch {
	case len(seen.Frames) > 0:
		r = o.readFrames(s, seen.Frames, seen.SourceRate)
	case seen.Referenced && seen.Kind == media.Video && len(seen.Rows) > 1: // it comes as frames too
		return
	default:
		r = s.readRows(standardise(seen.Rows), seen.SourceSymbol)
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	for i, read := range r.symbols {
		place := format.Modulo(r.place+i, format.Period)
		if before, found := s.symbols[place]; read.ratios != (symbol{}).ratios && (!found || read.quality > before.quality) {
			s.symbols[place] = read
		}
	}
	if r.fit >= plainFit {
		stretch := Stretch{
			File: seen.File, Stream: seen.Stream, Start: seen.Start, End: seen.End, Referenced: seen.Referenced,
			SourceStart: o.plan.Zero + math.Max(0, float64(r.place))/s.rate, Symbols: len(r.symbols),
		}
		if len(seen.Frames) == 0 {
			stretch.SourcePeriod = format.Period / s.rate
		}
		o.stretches = append(o.stretches, stretch)
	}
}

// Stretches returns those that were observed, in that order. They may overlap.
func (o *Observer) Stretches() []Stretch {
	o.mu.Lock()
	defer o.mu.Unlock()
	return slices.Clone(o.stretches)
}
