package wave

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/go-audio/wav"
	"pgregory.net/rapid"
)

const (
	plain16  = "RIFF\x2c\x00\x00\x00WAVEfmt \x10\x00\x00\x00\x01\x00\x02\x00\x40\x1f\x00\x00\x00\x7d\x00\x00\x04\x00\x10\x00data\x08\x00\x00\x00abcdefg\xff"
	streamed = "RIFF\xff\xff\xff\xffWAVEodd \x01\x00\x00\x00xfmt \x10\x00\x00\x00\x03\x00\x01\x00\x40\x1f\x00\x00\x00\x7d\x00\x00\x04\x00\x20\x00data\xff\xff\xff\xffabcdefghi"
	large    = "RF64\xff\xff\xff\xffWAVEds64\x18\x00\x00\x00abcdefgh\x09\x00\x00\x00\x00\x00\x00\x00abcdefgh" +
		"fmt \x10\x00\x00\x00\x01\x00\x01\x00\x40\x1f\x00\x00\xc0\x5d\x00\x00\x03\x00\x18\x00data\xff\xff\xff\xffabcdefg"
)

// memory is a file in memory.
type memory struct {
	data []byte
	at   int
}

func (m *memory) Write(data []byte) (int, error) {
	n := copy(m.data[m.at:], data)
	m.data, m.at = append(m.data, data[n:]...), m.at+len(data)
	return len(data), nil
}

func (m *memory) Seek(offset int64, _ int) (int64, error) {
	m.at = int(offset)
	return offset, nil
}

func samplesOf(t *testing.T, f *File) (all []float32) {
	for in := f.NewReader(0, f.Frames); ; {
		samples, err := in.Next()
		if errors.Is(err, io.EOF) {
			return all
		}
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, samples...)
	}
}

func TestBlocksAgreeWithGoAudio(t *testing.T) {
	f, err := Open(bytes.NewReader([]byte(plain16)), int64(len(plain16)))
	slow, slowErr := wav.NewDecoder(bytes.NewReader([]byte(plain16))).FullPCMBuffer()
	if err := errors.Join(err, slowErr); err != nil {
		t.Fatal(err)
	}
	if got := samplesOf(t, f); !slices.EqualFunc(got, slow.Data, func(a float32, b int) bool { return a*32768 == float32(b) }) {
		t.Errorf("read %v, want %v", got, slow.Data)
	}
}

func TestQuantiseRoundsAndNeverWraps(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sample, scale := rapid.Float32().Draw(t, "sample"), float64(int64(1)<<rapid.SampledFrom([]int{7, 15, 23, 31}).Draw(t, "bits"))
		want := min(scale-1, max(-scale, float64(sample)*scale))
		if got := quantise(sample, int64(scale)); math.Abs(float64(got)-want) > 0.501 {
			t.Fatalf("%g became %d, want %g", sample, got, want)
		}
	})
}

func TestSixteenBitsAgreeWithTheGeneralPath(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		samples := rapid.SliceOf(rapid.OneOf(rapid.Float32Range(-1.1, 1.1), rapid.Float32())).Draw(t, "samples")
		raw, back := make([]byte, 2*len(samples)), make([]float32, len(samples))
		encode16(raw, samples)
		decode16(back, raw)
		for i, sample := range samples {
			// The two paths round an exact half differently.
			_, fraction := math.Modf(math.Abs(float64(sample)) * (1 << 15))
			if want := float32(quantise(sample, 1<<15)) / (1 << 15); back[i] != want && math.Abs(fraction-0.5) > 0.001 {
				t.Fatalf("%g became %g, want %g", sample, back[i], want)
			}
		}
	})
}

// Whatever opens must be read whole, and copied into a file that holds the same samples.
func FuzzCopy(f *testing.F) {
	for _, seed := range []string{plain16, streamed, large, string(pcmFile(24, []byte("abcdef")))} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		source, err := Open(bytes.NewReader(data), int64(len(data)))
		if err != nil || source.Frames == 0 {
			return
		}
		samples, out := samplesOf(t, source), &memory{}
		w, err := source.NewWriter(out)
		if err := errors.Join(err, w.Write(samples), w.Close()); err != nil {
			t.Fatal(err)
		}
		copied, err := Open(bytes.NewReader(out.data), int64(len(out.data)))
		if err != nil || copied.Promised != source.Frames || !slices.Equal(samples, samplesOf(t, copied)) {
			t.Fatalf("the copy is %q; error %v", out.data, err)
		}
	})
}
