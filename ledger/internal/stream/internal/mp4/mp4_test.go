package mp4

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	gomp4 "github.com/abema/go-mp4"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/fmp4"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

const (
	picture = "testsrc2=64x36:d=0.4"
	sound   = "sine=r=48000:d=0.4"
)

func generate(t testing.TB, source string) []byte {
	path := filepath.Join(t.TempDir(), "a.mp4")
	must(exec.Command("ffmpeg", append(strings.Fields("-v error -f lavfi -i "+source), path)...).Output())
	return must(os.ReadFile(path))
}

// The library's readers are the oracle of what is written here.
func TestWhatIsWrittenReadsBack(t *testing.T) {
	for _, source := range []string{picture, sound} {
		data := generate(t, source)
		f := must(Read(bytes.NewReader(data), int64(len(data))))
		if f.Video() != (source == picture) || f.Video() && (len(f.Sizes) != 10 || !strings.HasPrefix(f.Codec, "avc1.64") || len(f.ParameterSets) == 0) {
			t.Fatalf("got %+v", f)
		}
		var samples []Sample
		var room int64
		for i, size := range f.Sizes {
			if samples, room = append(samples, Sample{Size: size, Key: i == 0}), room+int64(size); f.Video() {
				samples[i].Delay = f.Delays[i]
			}
		}
		payload, head := data[f.Start:][:room], f.Fragment(4, 100, samples, room)
		var init fmp4.Init
		var parts fmp4.Parts
		must(0, errors.Join(init.Unmarshal(bytes.NewReader(Track{Format: f.Format}.Init())), parts.Unmarshal(slices.Concat(head, payload))))
		if len(head) != f.FragmentBytes(len(samples)) || init.Tracks[0].TimeScale != f.Timescale || parts[0].Tracks[0].BaseTime != 100*uint64(f.Step) {
			t.Errorf("got %+v and %+v", init.Tracks[0], parts[0].Tracks[0])
		}
		for i, s := range parts[0].Tracks[0].Samples {
			if len(s.Payload) != int(samples[i].Size) || s.PTSOffset != int32(samples[i].Delay) || s.IsNonSyncSample != (f.Video() && i > 0) {
				t.Errorf("sample %d is %+v", i, s)
			}
		}

		header, tables := Movie([]Chunked{{Track{Format: f.Format, Language: "fra"}, f.Ticks, []int{0, len(samples)}, []int64{0}, []int{0}}}, room)
		for i, s := range samples {
			if AppendSize(header[tables[0].Sizes+SizeBytes*i:][:0], s); f.Video() {
				AppendDelay(header[tables[0].Delays+DelayBytes*i:][:0], s)
			}
		}
		movie := slices.Concat(header, payload)
		again := must(Read(bytes.NewReader(movie), int64(len(movie))))
		if !slices.Equal(again.Sizes, f.Sizes) || !slices.Equal(again.Delays, f.Delays) || again.Skip != f.Skip || again.Start != int64(len(header)) {
			t.Errorf("got %+v", again)
		}
		for name, file := range map[string][]byte{"movie": movie, "fragments": slices.Concat(Track{Format: f.Format}.Init(), head, payload)} {
			var rolls int
			must(gomp4.ReadBoxStructure(bytes.NewReader(file), func(h *gomp4.ReadHandle) (any, error) {
				if kind := h.BoxInfo.Type.String(); kind == "sgpd" || kind == "sbgp" {
					_, _, err := h.ReadPayload()
					rolls++
					return nil, err
				} else if slices.Contains(strings.Fields("moov trak mdia minf stbl moof traf"), kind) {
					return h.Expand()
				}
				return nil, nil
			}))
			if (rolls == 2) == f.Video() {
				t.Errorf("%s: the %s has %d boxes of the roll group", source, name, rolls)
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(generate(f, picture))
	f.Add(generate(f, sound))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Read(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			return
		}
		end := file.Start
		for _, size := range file.Sizes {
			end += int64(size)
		}
		if end > int64(len(data)) || file.Step == 0 || file.Video() && len(file.Delays) != len(file.Sizes) {
			t.Errorf("got %+v", file)
		}
	})
}
