package audio

import (
	carrier "github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/media"
)

// buffer keeps the latest stretch of a stream, downmixed. Before the stream's
// beginning and after its end it reads as silence.
type buffer struct {
	sound media.Sound
	taken int64 // input samples, of all channels
	mixes []mix // the usual one and, of stereo, that with one channel inverted
	first int64 // the mixes' sample at samples[0]
}

type mix struct {
	downmixer *carrier.Downmixer
	samples   []float32
}

func newBuffer(s media.Sound) *buffer {
	b := &buffer{sound: s, mixes: []mix{{downmixer: carrier.NewDownmixer(s)}}}
	if b.stereo() {
		b.mixes = append(b.mixes, mix{downmixer: carrier.NewInvertedDownmixer(s)})
	}
	return b
}

func (b *buffer) stereo() bool { return b.sound.Channels == 2 }

// end is the number of samples recorded so far.
func (b *buffer) end() int64 { return b.first + int64(len(b.mixes[0].samples)) }

// ticks is end in ticks.
func (b *buffer) ticks() float64 { return float64(b.end()) / tickSamples }

// seconds is the length of the stream so far.
func (b *buffer) seconds() float64 {
	return float64(b.taken/int64(b.sound.Channels)) / float64(b.sound.SampleRate)
}

// record takes interleaved samples until the buffer grows, and returns the rest.
func (b *buffer) record(in []float32) (rest []float32) {
	n := min(len(in), b.mixes[0].downmixer.Room())
	for i, m := range b.mixes {
		b.mixes[i].samples = m.downmixer.Append(m.samples, in[:n])
	}
	b.taken += int64(n)
	return in[n:]
}

// finish records what was being held back.
func (b *buffer) finish() {
	for i, m := range b.mixes {
		b.mixes[i].samples = m.downmixer.Flush(m.samples)
	}
}

// forget may drop the samples before the given one. It waits until they are worth
// moving the rest for.
func (b *buffer) forget(before int64) {
	if n := before - b.first; n > (b.end()-b.first)/4 {
		for i, m := range b.mixes {
			b.mixes[i].samples = m.samples[:copy(m.samples, m.samples[n:])]
		}
		b.first = before
	}
}

// held returns what there is of a mix between two samples, and the first of that.
func (b *buffer) held(from, to int64, inverted bool) (samples []float32, first int64) {
	if samples = b.mixes[0].samples; inverted {
		samples = b.mixes[1].samples
	}
	if low, high := max(from, b.first), min(to, b.end()); low < high {
		return samples[low-b.first : high-b.first], low
	}
	return nil, from
}

// read fills dst with the samples from the given one on.
func (b *buffer) read(dst []float32, from int64, inverted bool) {
	clear(dst)
	samples, first := b.held(from, from+int64(len(dst)), inverted)
	copy(dst[first-from:], samples)
}

// energy returns that of a mix over a span.
func (b *buffer) energy(s span, inverted bool) float32 {
	samples, _ := b.held(int64(s.start*tickSamples), int64(s.end*tickSamples), inverted)
	return dsp.Dot(samples, samples)
}
