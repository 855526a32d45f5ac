package measure

import (
	"context"
	"math"

	"github.com/cyclemark/cyclemark/media"
)

// Sound is a whole stream of interleaved samples.
type Sound struct {
	media.Sound
	Samples []float32
}

// ReadSound decodes one audio stream of a file.
func ReadSound(ctx context.Context, file *media.File, stream media.Stream) (Sound, error) {
	s := Sound{Sound: stream.Sound}
	err := file.Read(ctx, media.ReadOptions{Audio: map[string]func([]float32, float64) bool{
		stream.Name: func(samples []float32, _ float64) bool {
			s.Samples = append(s.Samples, samples...)
			return false
		},
	}})
	return s, err
}

// ReadLevel returns the [Sound.Level] of a piece of a stream, of any length.
func ReadLevel(ctx context.Context, file *media.File, stream media.Stream, start, length float64) (float64, error) {
	var sum, count float64
	err := file.Read(ctx, media.ReadOptions{Start: start, Length: length, Audio: map[string]func([]float32, float64) bool{
		stream.Name: func(samples []float32, _ float64) bool {
			sum, count = sum+energy(samples), count+float64(len(samples))
			return false
		},
	}})
	return math.Sqrt(sum / max(1, count)), err
}

func energy(samples []float32) (sum float64) {
	for _, x := range samples {
		sum += float64(x) * float64(x)
	}
	return sum
}

// Len returns the number of samples in each channel.
func (s Sound) Len() int { return len(s.Samples) / s.Channels }

// Seconds returns the sound's length.
func (s Sound) Seconds() float64 { return float64(s.Len()) / float64(s.SampleRate) }

// Level returns the root mean square, with full scale at 1.
func (s Sound) Level() float64 { return math.Sqrt(energy(s.Samples) / float64(max(1, len(s.Samples)))) }

// Minus returns what s has that an equally long source has not.
func (s Sound) Minus(source Sound) Sound {
	difference := Sound{s.Sound, make([]float32, len(source.Samples))}
	for i := range min(len(s.Samples), len(source.Samples)) {
		difference.Samples[i] = s.Samples[i] - source.Samples[i]
	}
	return difference
}

// SNR returns the ratio of the source to what marking added, in dB.
func SNR(source, marked Sound) float64 {
	signal, noise := source.Level(), marked.Minus(source).Level()
	return decibels(signal*signal, noise*noise)
}
