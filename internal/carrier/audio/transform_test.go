package audio

import (
	"testing"

	"github.com/mjibson/go-dsp/fft"
	"github.com/mjibson/go-dsp/window"
)

// BenchmarkSTFT takes one batch of frames at the receiver's rate.
func BenchmarkSTFT(b *testing.B) {
	const hop = int(HopSeconds * WorkingRate)
	samples, centres := make([]float32, (frameBatch+2)*hop), make([]int, frameBatch)
	for i := range centres {
		centres[i] = (i + 1) * hop
	}
	b.Run("matrix", func(b *testing.B) {
		t, dst := NewTransform(WorkingRate), NewSpectrum(frameBatch)
		for b.Loop() {
			t.Analyse(dst, samples, centres)
		}
	})
	b.Run("go-dsp", func(b *testing.B) {
		hann, frame := window.Hann(2*hop+1), make([]float64, 2*hop)
		for b.Loop() {
			for _, centre := range centres {
				for i := range frame {
					frame[i] = hann[i] * float64(samples[centre-hop+i])
				}
				fft.FFTReal(frame)
			}
		}
	})
}
