package audio

import (
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/media"
)

// WorkingRate is the sample rate, in hertz, at which a receiver works. It holds
// every band of the format.
const WorkingRate = 16000

// Readable reports whether such sound can carry a mark.
func Readable(s media.Sound) bool {
	return s.Channels > 0 && s.SampleRate >= LowestRate && s.SampleRate <= HighestRate
}

// piecesPerSecond is how often it is decided whether two channels are opposed.
const piecesPerSecond = 4

// Downmixer turns a stream into the one channel that carries the mark, at
// [WorkingRate] and with no shift in time. It is not safe for concurrent use.
type Downmixer struct {
	channels  int
	inverted  bool
	resampler *dsp.Resampler
	piece     []float32 // input that is not yet mixed; it is when this is full
	mixed     []float32
}

// NewDownmixer returns a Downmixer for sound that is [Readable].
func NewDownmixer(s media.Sound) *Downmixer {
	return &Downmixer{
		channels: s.Channels, resampler: dsp.NewResampler(s.SampleRate, WorkingRate),
		piece: make([]float32, 0, s.SampleRate/piecesPerSecond*s.Channels),
	}
}

// NewInvertedDownmixer is [NewDownmixer] for stereo in which one channel may have
// been inverted: it gives the difference where that gives the sum, and the reverse.
func NewInvertedDownmixer(s media.Sound) *Downmixer {
	d := NewDownmixer(s)
	d.inverted = true
	return d
}

// Room is how many samples it takes until the next output comes.
func (d *Downmixer) Room() int { return cap(d.piece) - len(d.piece) }

// Append takes interleaved samples, and appends what is ready to dst.
func (d *Downmixer) Append(dst, in []float32) []float32 {
	for len(in) > 0 {
		n := min(len(in), d.Room())
		if d.piece, in = append(d.piece, in[:n]...), in[n:]; d.Room() == 0 {
			dst = d.resampler.Append(dst, d.mix())
		}
	}
	return dst
}

// Flush ends the stream, and appends what was being held back.
func (d *Downmixer) Flush(dst []float32) []float32 {
	return d.resampler.Flush(d.resampler.Append(dst, d.mix()))
}

// mix empties the piece, and returns the mean of its channels.
func (d *Downmixer) mix() []float32 {
	in, channels := d.piece, d.channels
	energy := power(in)
	if !(energy < loudestSquare) {
		for i, v := range in {
			if !isSound(v) {
				in[i] = 0
			}
		}
		energy = power(in)
	}
	d.piece, d.mixed = in[:0], padded(d.mixed[:0], len(in)/channels)
	mixed := d.mixed
	for c := range channels {
		for i := range mixed {
			mixed[i] += in[i*channels+c]
		}
	}
	if sum := power(mixed); channels == 2 && opposed(sum, 2*energy-sum) != d.inverted {
		for i := range mixed {
			mixed[i] = in[2*i] - in[2*i+1]
		}
	}
	dsp.Affine(mixed, mixed, 1/float32(channels), 0)
	return mixed
}
