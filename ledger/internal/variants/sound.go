package variants

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/media"
)

// soundCoder makes mono or stereo AAC. Noise substitution is off, since it would
// put its own noise in place of the mark.
func (e *encoding) soundCoder(context.Context) (coder, error) {
	s := media.Sound{SampleRate: sampleRate, Channels: min(e.stream.Sound.Channels, 2)}
	marker, markerErr := embed.NewAudio(e.key, e.Payloads[e.Variant], s, e.options)
	search, searchErr := extract.NewAudio(e.key, s, extract.Options{})
	raw := strings.Fields(fmt.Sprintf("-f f32le -ar %d -ac %d", s.SampleRate, s.Channels))
	return coder{
		// A downmix of floats is not scaled to fit unless that is asked for.
		decode: append(strings.Fields(fmt.Sprintf("-map 0:a:0 -af aresample=%d:async=1:first_pts=0:rematrix_maxval=1", sampleRate)), raw...),
		encode: slices.Concat(raw, strings.Fields(fmt.Sprintf("-i pipe:0 -c:a aac -aac_pns 0 -b:a %dk", 96*s.Channels))),
		pump: func(from io.Reader, to io.Writer) error {
			return e.pumpSamples(from, to, s.Channels, marker, &opening[[]float32]{e, 8, search})
		},
	}, cmp.Or(markerErr, searchErr)
}

func (e *encoding) pumpSamples(from io.Reader, to io.Writer, channels int, marker *embed.Audio, first *opening[[]float32]) error {
	data := make([]byte, 4*channels*8*aacFrame)
	fade := fader{channels: channels, segment: e.Samples(media.Audio, 0, e.options.Hold) * aacFrame}
	for {
		n, err := fill(from, data)
		if err != nil {
			return err
		}
		samples := make([]float32, n/4/channels*channels)
		for i := range samples {
			samples[i] = math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:]))
		}
		e.advance(float64(len(samples)/channels) / sampleRate)
		if e.marked() {
			fade.plain = append(fade.plain, samples...)
			earlier := first.add(samples)
			if samples, err = marker.Mark(samples); err != nil || earlier != nil {
				return cmp.Or(earlier, err)
			}
			if n < len(data) {
				samples = append(slices.Clone(samples), marker.Flush()...)
			}
			samples = fade.mix(samples)
		}
		if err := binary.Write(to, binary.LittleEndian, samples); err != nil || n < len(data) {
			return err
		}
	}
}

// fader takes the mark out around each switch of variants. AAC's frames overlap,
// and their aliasing cancels only if both saw the same sound and chose matching
// windows. The encoder chooses a window from the frames around it.
type fader struct {
	channels, segment int
	plain             []float32 // unmarked samples, of which the marked ones are still to come
	at                int       // in the segment
}

const (
	// The mark is absent from fadeBefore samples before a segment begins until
	// fadeAfter after, and comes and goes within fadeRamp. That costs a twentieth of it.
	fadeBefore, fadeAfter = aacFrame, 2 * aacFrame
	fadeRamp              = aacFrame / 4
)

func (f *fader) mix(marked []float32) []float32 {
	mixed := f.plain[:len(marked)]
	for i := 0; i < len(mixed); i += f.channels {
		gain := float32(min(max(min(f.at-fadeAfter, f.segment-fadeBefore-f.at), 0), fadeRamp)) / fadeRamp
		for j := i; j < i+f.channels; j++ {
			mixed[j] += gain * (marked[j] - mixed[j])
		}
		f.at = (f.at + 1) % f.segment
	}
	f.plain = f.plain[len(marked):]
	return mixed
}
