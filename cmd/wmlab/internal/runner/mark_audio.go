package runner

import (
	"errors"
	"math"
	"os"
	"slices"

	"github.com/go-audio/audio"
	"github.com/go-audio/wav"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/measure"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
	"github.com/cyclemark/cyclemark/embed"
)

const fullScale = 1 << 15

func (s source) markSound(m marking) (marked, error) {
	embedder, err := embed.NewAudio(m.key, m.payload, s.sound.Sound, m.options)
	if err != nil {
		return marked{}, err
	}
	samples, err := embedder.Mark(slices.Clone(s.sound.Samples))
	if err != nil {
		return marked{}, err
	}
	samples = slices.Clone(samples) // Flush reuses the buffer
	sound := measure.Sound{Sound: s.sound.Sound, Samples: append(samples, embedder.Flush()...)}
	whole := quantise(sound.Samples)

	done := marked{quality: result.Quality{SNR: measure.SNR(s.sound, sound)}, symbols: embedder.Coverage().Sent}
	if m.illustrated {
		done.pictures = measure.CompareSounds(s.sound, sound)
	}
	if m.out == "" {
		return done, nil
	}
	file, err := os.Create(m.out)
	if err != nil {
		return done, err
	}
	const pcm = 1
	encoder := wav.NewEncoder(file, sound.SampleRate, 16, sound.Channels, pcm)
	err = encoder.Write(&audio.IntBuffer{Format: &audio.Format{NumChannels: sound.Channels, SampleRate: sound.SampleRate}, Data: whole})
	return done, errors.Join(err, encoder.Close(), file.Close())
}

// quantise rounds samples to 16 bits in place, and returns those numbers.
func quantise(samples []float32) []int {
	whole := make([]int, len(samples))
	for i, x := range samples {
		whole[i] = int(min(max(math.Round(float64(x)*fullScale), -fullScale), fullScale-1))
		samples[i] = float32(whole[i]) / fullScale
	}
	return whole
}
