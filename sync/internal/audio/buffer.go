package audio

import (
	carrier "github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/media"
)

// buffer keeps the latest stretch of a stream, downmixed. Before the stream's
// beginning and after its end it reads as silence.
type buffer struct {
	sound     media.Sound
	downmixer *carrier.Downmixer
	taken     int64 // input samples, of all channels

	samples []float32
	first   int64 // the downmix's sample at samples[0]
}

func newBuffer(s media.Sound) *buffer {
	return &buffer{sound: s, downmixer: carrier.NewDownmixer(s)}
}

// end is the number of samples recorded so far.
func (b *buffer) end() int64 { return b.first + int64(len(b.samples)) }

// ticks is end in ticks.
func (b *buffer) ticks() float64 { return float64(b.end()) / tickSamples }

// seconds is the length of the stream so far.
func (b *buffer) seconds() float64 {
	return float64(b.taken/int64(b.sound.Channels)) / float64(b.sound.SampleRate)
}

// record takes interleaved samples until the buffer grows, and returns the rest.
func (b *buffer) record(in []float32) (rest []float32) {
	n := min(len(in), b.downmixer.Room())
	b.samples, b.taken = b.downmixer.Append(b.samples, in[:n]), b.taken+int64(n)
	return in[n:]
}

// finish records what was being held back.
func (b *buffer) finish() { b.samples = b.downmixer.Flush(b.samples) }

// forget may drop the samples before the given one. It waits until they are worth
// moving the rest for.
func (b *buffer) forget(before int64) {
	if n := before - b.first; n > int64(len(b.samples)/4) {
		b.samples, b.first = append(b.samples[:0], b.samples[n:]...), before
	}
}

// read fills dst with the samples from the given one on.
func (b *buffer) read(dst []float32, from int64) {
	clear(dst)
	if low, high := max(from, b.first), min(from+int64(len(dst)), b.end()); low < high {
		copy(dst[low-from:], b.samples[low-b.first:high-b.first])
	}
}
