package wave

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/go-audio/wav"
	"pgregory.net/rapid"
)

// pcmFile returns a stereo file with a chunk on either side of its samples.
func pcmFile(bits int, data []byte) []byte {
	format, _ := binary.Append(nil, binary.LittleEndian, []uint16{formatInteger, 2, 8000, 0, 0, 0, uint16(bits / 4), uint16(bits)})
	body := slices.Concat([]byte("WAVEfmt \x10\x00\x00\x00"), format, []byte("LIST\x0c\x00\x00\x00INFOINAM\xff\xff\xff\x7fdata"),
		binary.LittleEndian.AppendUint32(nil, uint32(len(data))), data, []byte("iXML\x04\x00\x00\x00<a/>"))
	return append(binary.LittleEndian.AppendUint32([]byte("RIFF"), uint32(len(body))), body...)
}

func TestGoAudioAndOwnCodeAgreeOnPlainFiles(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		bits, frames := rapid.SampledFrom([]int{8, 24}).Draw(t, "bits"), rapid.IntRange(1, 40).Draw(t, "frames")
		data := pcmFile(bits, rapid.SliceOfN(rapid.Byte(), frames*bits/4, frames*bits/4).Draw(t, "data"))
		f, err := Open(bytes.NewReader(data), int64(len(data)))
		if err != nil || !f.plain() {
			t.Fatalf("not opened as plain; error %v", err)
		}
		first := rapid.IntRange(0, frames-1).Draw(t, "first")
		got, err := f.NewReader(int64(first), f.Frames).Next()
		want := make([]float32, 2*(frames-first))
		if err := errors.Join(err, f.rawSource(int64(first))(want)); err != nil || !slices.Equal(got, want) {
			t.Fatalf("read %v, want %v; error %v", got, want, err)
		}

		samples := rapid.SliceOfN(rapid.Float32Range(-1.1, 1.1), 2*frames, 2*frames).Draw(t, "samples")
		var theirs, ours memory
		plain, plainErr := f.NewWriter(&theirs)
		raw, rawErr := f.newRawWriter(&ours)
		err = errors.Join(plainErr, rawErr, plain.Write(samples), plain.Close(), raw.write(samples), raw.close())
		if err != nil || !bytes.Equal(theirs.data, ours.data) {
			t.Fatalf("wrote %q, want %q; error %v", theirs.data, ours.data, err)
		}
	})
}

func TestGoAudioMisreadsWhatIsNotPlain(t *testing.T) {
	read := func(file string) ([]int, error) {
		buffer, err := wav.NewDecoder(bytes.NewReader([]byte(file))).FullPCMBuffer()
		if buffer == nil {
			return nil, err
		}
		return buffer.Data, err
	}
	if _, err := read(large); err == nil {
		t.Error("it now opens RF64")
	}
	if got, _ := read(plain16[:40] + "\xff\xff\xff\xff" + plain16[44:]); len(got) > 0 {
		t.Error("it now reads a file that was written to a pipe")
	}
	float := plain16[:20] + "\x03" + plain16[21:32] + "\x08\x00\x20\x00data\x08\x00\x00\x00\x00\x00\x00\x3f\x00\x00\x00\x3f"
	if got, _ := read(float); len(got) == 0 || got[0] != int(math.Float32bits(0.5)) {
		t.Errorf("it no longer takes a float's bits for an integer: %v", got)
	}
}

type discard struct{ io.Seeker }

func (discard) Write(data []byte) (int, error) { return len(data), nil }

// BenchmarkSamples sets go-audio beside the package's own conversion, on one block.
func BenchmarkSamples(b *testing.B) {
	for _, bits := range []int{16, 24} {
		data, samples := pcmFile(bits, make([]byte, blockSamples*bits/8)), make([]float32, blockSamples)
		f, _ := Open(bytes.NewReader(data), int64(len(data)))
		for _, c := range []struct {
			name string
			run  func() error
		}{
			{"read/go-audio", func() error { fill, _ := f.plainSource(0); return fill(samples) }},
			{"read/own", func() error { return f.rawSource(0)(samples) }},
			{"write/go-audio", func() error { w, _ := f.newPlainWriter(discard{}); return w.write(samples) }},
			{"write/own", func() error { w, _ := f.newRawWriter(discard{}); return w.write(samples) }},
		} {
			b.Run(fmt.Sprintf("%d/%s", bits, c.name), func(b *testing.B) {
				for b.Loop() {
					for j := range samples {
						samples[j] = float32(j) / blockSamples
					}
					if err := c.run(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
