package audio

import (
	"cmp"
	"fmt"
	"math"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// Options steers an Embedder.
type Options struct {
	// Strength scales the added signal. Zero means 1, which is as much as the
	// masking model allows.
	Strength float64
	// Hold makes each symbol last format.AudioHold(Hold) superframes.
	Hold int
	// Bits is the size of the integer samples that the sound is stored in, if that is
	// so small that plain rounding would lose the mark. Zero means that it is not.
	Bits int
}

// Embedder marks a stream of sound. Its output does not depend on how the input
// is divided among calls. It is not safe for concurrent use.
type Embedder struct {
	symbols func(n int) int
	hold    int
	rate    float64
	marker  *marker
	limiter limiter

	channels      []channel
	origin        int64 // the stream's sample at index 0 of the channels
	taken, given  int64 // samples per channel, in and out
	block         int   // the next one to mark
	sent, carried int
	sounded       bool // some block was not silent
	out           []float32
}

// NewEmbedder returns an Embedder that sends the pattern symbols(n), from 0 to
// 256, as the stream's nth symbol.
func NewEmbedder(key mark.Key, symbols func(n int) int, s media.Sound, o Options) (*Embedder, error) {
	switch {
	case s.Channels < 1:
		return nil, fmt.Errorf("sound with %d channels cannot be marked", s.Channels)
	case s.SampleRate < LowestRate || s.SampleRate > HighestRate:
		return nil, fmt.Errorf("a sample rate of %d Hz is outside the %d to %d that can be marked", s.SampleRate, LowestRate, HighestRate)
	case !(o.Strength >= 0) || math.IsInf(o.Strength, 0):
		return nil, fmt.Errorf("strength %v is not a positive number", o.Strength)
	}
	hold := format.AudioHold(o.Hold)
	e := &Embedder{
		symbols: symbols, hold: hold, rate: float64(s.SampleRate), limiter: newLimiter(s.SampleRate),
		marker:   newMarker(s, newPlanner(NewPatterns(key), float32(cmp.Or(o.Strength, 1)), hold)),
		channels: make([]channel, s.Channels),
	}
	e.marker.rounder = newRounder(o.Bits, s.SampleRate)
	e.origin, _ = e.blockRange()
	for i := range e.channels {
		e.channels[i].source = make([]float32, -e.origin)
	}
	return e, nil
}

// centre is the sample in the middle of a frame.
func (e *Embedder) centre(frame int) int64 {
	return int64(math.Round((float64(frame) + 0.5) * HopSeconds * e.rate))
}

// blockRange returns the samples that marking the next block looks at.
func (e *Embedder) blockRange() (from, to int64) {
	reach := int64(e.marker.transform.reach)
	return e.centre(e.block*blockHops-Margin) - reach, e.centre((e.block+1)*blockHops+Margin) + reach
}

// Process takes interleaved samples, the same number for each channel, and
// returns marked ones. The result lags the input by up to 1.8 s, and is valid
// until the next call.
func (e *Embedder) Process(in []float32) []float32 {
	e.out = e.out[:0]
	for stride := len(e.channels); len(in) >= stride; {
		_, need := e.blockRange()
		count := min(len(in)/stride, int(need-e.taken))
		for c := range e.channels {
			e.channels[c].take(in[c:], stride, count)
		}
		in, e.taken = in[count*stride:], e.taken+int64(count)
		if e.taken == need {
			e.markBlock()
		}
	}
	return e.out
}

// Flush ends the stream and returns the rest of it, so that as many samples have
// come out as went in.
func (e *Embedder) Flush() []float32 {
	e.out = e.out[:0]
	for e.given < e.taken {
		e.markBlock()
	}
	return e.out
}

// Symbols returns how many whole symbols have been sent, and how many of those
// read back correctly from the marked sound. Silence carries none, and a pure
// tone or bass alone few or none.
func (e *Embedder) Symbols() (sent, carried int) { return e.sent, e.carried }

// Refusal describes sound in which too few symbols were carried.
func (e *Embedder) Refusal() string {
	if bits := e.marker.rounder.bits; e.sounded && bits > 0 {
		return fmt.Sprintf("too sparse, too quiet or too plain a tone to hide a mark in samples of %d bits (16 may do)", bits)
	}
	if e.sounded {
		return "too quiet, or too plain a tone, to hide a mark"
	}
	return "silent"
}

func (e *Embedder) markBlock() {
	_, end := e.blockRange()
	for c := range e.channels {
		t := &e.channels[c]
		t.source, t.added = padded(t.source, int(end-e.origin)), padded(t.added, int(end-e.origin))
	}
	var b block
	for i := range b.centres {
		b.centres[i] = int(e.centre(e.block*blockHops-Margin+i) - e.origin)
	}
	first := e.block * blockSuperframes
	for superframe := range b.patterns {
		b.patterns[superframe] = e.symbols((first + superframe) / e.hold)
	}
	sounded := e.marker.mark(e.channels, &b)
	for superframe := 0; superframe < blockSuperframes && e.centre((first+superframe+e.hold)*SuperframeHops-1) < e.taken; superframe += e.hold {
		e.sent++
		if b.carried[superframe] {
			e.carried++
		}
	}
	e.sounded = e.sounded || sounded
	e.block++
	e.release()
}

// release gives out the samples that no later frame overlaps, and forgets those
// that the next block does not look at.
func (e *Embedder) release() {
	settled := e.centre(e.block*blockHops) - int64(e.marker.transform.reach)
	step := int64(e.limiter.step)
	ready := (settled/step - 1) * step // the limiter looks one step ahead
	from, count := int(e.given-e.origin), int(min(ready, e.taken)-e.given)
	channels, at := len(e.channels), len(e.out)
	e.out = padded(e.out, at+count*channels)
	origin, _ := e.blockRange()
	for c := range e.channels {
		t := &e.channels[c]
		e.limiter.limit(t, from, int(ready-e.origin))
		if count > 0 {
			e.marker.rounder.round(t.added[from:from+count], t.source[from:])
			t.give(e.out[at+c:], channels, from, count)
		}
		t.forget(int(origin - e.origin))
	}
	e.origin, e.given = origin, e.given+int64(count)
}

// padded extends buffer with zeros to length n.
func padded(buffer []float32, n int) []float32 {
	return append(buffer, make([]float32, n-len(buffer))...)
}

// power returns Σ v².
func power(v []float32) float32 { return dsp.Dot(v, v) }
