package sync

import (
	"cmp"
	"math"
	"testing"

	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func pace(e Edit) float64 { return cmp.Or(e.Speed, 1) * cmp.Or(e.Tempo, 1) }

func refusal[T any](_ T, err error) error { return err }

func TestBadArgumentsAreErrors(t *testing.T) {
	scheme, picture := must(NewScheme(mark.KeyFromSecret([32]byte{8}), "")), media.Picture{Width: 64, Height: 64, FrameRate: 25}
	file, err := media.Open(t.Context(), "../samples/speech.wav")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close() //nolint:errcheck // it was only read
	stream := file.Streams[0]
	frame := media.Frame{Planes: []media.Plane{{Pix: []byte{0}, Width: 1, Height: 1, Stride: 1, Depth: 8}}}
	for name, err := range map[string]error{
		"no key":           refusal(NewScheme(mark.Key{}, "")),
		"a nil scheme":     refusal(NewVideo(nil, picture, Options{})),
		"a zero scheme":    refusal(NewAudio(new(Scheme), stream.Sound, Options{})),
		"no picture":       refusal(NewVideo(scheme, media.Picture{}, Options{})),
		"no sound":         refusal(NewAudio(scheme, media.Sound{}, Options{})),
		"no rate":          refusal(NewAudio(scheme, media.Sound{Channels: 1}, Options{})),
		"twice the budget": refusal(NewVideo(scheme, picture, Options{Share: 2})),
		"a share of NaN":   refusal(NewVideo(scheme, picture, Options{Share: math.NaN()})),
		"a zero Video":     refusal(new(Video).Add(frame)),
		"a zero Audio":     refusal(new(Audio).Add(nil)),
		"no original":      refusal(Reference{Scheme: scheme}.Read(t.Context(), file, stream)),
		"no scheme":        refusal(Reference{Original: file}.Read(t.Context(), file, stream)),
		"no leak":          refusal(Reference{Original: file, Scheme: scheme}.Read(t.Context(), nil, stream)),
		"no stream":        refusal(Reference{Original: file, Scheme: scheme}.Read(t.Context(), file, media.Stream{})),
	} {
		if err == nil {
			t.Errorf("%s is accepted", name)
		}
	}
	if finds := append(new(Video).Finish(), new(Audio).Finish()...); len(finds) > 0 {
		t.Errorf("searches that never began found %v", finds)
	}
}
