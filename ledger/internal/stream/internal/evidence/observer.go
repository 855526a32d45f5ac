// Package evidence finds in a leak which variants it was made of, and weighs viewers
// against that. docs/streaming.md has the method and its bound.
package evidence

import (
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

	mu sync.Mutex // of their symbols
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
	// last is the place of the symbol with the picture's last frame, which is never negated.
	last int
	// symbols has the best reading of each, by its place in the period.
	symbols map[int]symbol
}

// symbol is one reading of one.
type symbol struct {
	// ratios has the logarithm of each likelihood over that of no mark, at set·Variants + variant.
	ratios [scheme.MaxSets]float32
	// fit is such a logarithm for its likeliest set, and quality the mean of that over the symbols that it was read with.
	fit, quality float32
	seen         bool // it is no erasure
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
		if kind == media.Video {
			s.last = (p.Video.Frames - 1) / p.FramesPerSymbol() % format.Period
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
	s := o.stream(seen.Kind)
	if s == nil {
		return
	}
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
		if before, found := s.symbols[place]; read.seen && (!found || read.quality > before.quality) {
			s.symbols[place] = read
		}
	}
}

// Recognise claims the rows in which the variants are plain to see, for the first payload.
// It spares a reader from decoding them, and has it say where they are.
func (o *Observer) Recognise(kind media.Kind, scores []format.Row) (claims []extract.Recognition) {
	s := o.stream(kind)
	if s == nil {
		return nil
	}
	rows := standardise(scores)
	place, ok := s.search(rows)
	if !ok {
		return nil
	}
	// Kadane's algorithm gives the stretches with the most fit, when each row costs so much.
	const cost, drop = 0.25, 8
	var first, end int
	var sum, most float64
	symbols := s.try(rows, place, nil).symbols
	claim := func() {
		if most+cost*float64(end-first) < plainFit+s.searchCost() {
			return
		}
		r := extract.Recognition{Payload: o.plan.Payloads[0], First: first, End: end, SourceSymbol: place + first}
		for _, read := range symbols[first:end] {
			if read.fit <= 0 {
				r.Errors++
			}
		}
		claims = append(claims, r)
	}
	for i, read := range symbols {
		if sum += float64(read.fit) - cost; sum > most {
			end, most = i+1, sum
		} else if sum <= 0 || sum < most-drop {
			claim()
			first, end, sum, most = i+1, i+1, 0, 0
		}
	}
	claim()
	return claims
}

// stream returns that of a kind, or nil if it is not marked.
func (o *Observer) stream(kind media.Kind) *stream {
	for _, s := range o.kinds {
		if s.kind == kind {
			return s
		}
	}
	return nil
}
