package audio

import (
	"math"
	"slices"
	"testing"

	"github.com/cyclemark/cyclemark/media"
)

func TestDownmixingKeepsAToneInPlace(t *testing.T) {
	tone := func(i, rate int) float64 { return math.Sin(2 * math.Pi * 1000 * float64(i) / float64(rate)) }
	for _, rate := range []int{8000, WorkingRate, 44100, 192000} {
		stereo := make([]float32, rate/5*2)
		for i := range stereo {
			stereo[i] = float32(2*tone(i/2, rate)) * float32(i%2)
		}
		stereo[0] = float32(math.NaN())
		var got []float32
		downmixer := NewDownmixer(media.Sound{SampleRate: rate, Channels: 2})
		for piece := range slices.Chunk(stereo, 14) {
			got = downmixer.Append(got, piece)
		}
		if got = downmixer.Flush(got); len(got) != WorkingRate/5 {
			t.Fatalf("%d Hz: got %d samples", rate, len(got))
		}
		for i := 40; i < len(got)-40; i++ {
			if !(math.Abs(float64(got[i])-tone(i, WorkingRate)) < 5e-3) {
				t.Fatalf("%d Hz: sample %d is %g, want %g", rate, i, got[i], tone(i, WorkingRate))
			}
		}
	}
}
