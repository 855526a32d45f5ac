package attack_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/attack"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/measure"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/y4m"
	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// pictures returns a clip of 12 frames of 128×96 at 30 a second. Another
// recipient's copy is its negative.
func pictures(t *testing.T) attack.Clip {
	t.Helper()
	write := func(flip byte) string {
		file := bytes.NewBufferString("YUV4MPEG2 W128 H96 F30:1 Ip A1:1 C420jpeg\n")
		luma, chroma := make([]byte, 128*96), bytes.Repeat([]byte{110}, 64*48)
		for n := range 12 {
			for i := range luma {
				luma[i] = byte(40+i%128/2+i/128%16*3+i*i%7+4*n) ^ flip
			}
			_ = y4m.WriteFrame(file, luma, chroma, chroma)
		}
		path := filepath.Join(t.TempDir(), "-it's: a [clip].y4m")
		if err := os.WriteFile(path, file.Bytes(), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	stream := media.Stream{Kind: media.Video, Picture: media.Picture{Width: 128, Height: 96, PixelAspect: 1, FrameRate: 30}}
	return attack.Clip{Path: write(0), Others: []string{write(255)}, Length: 0.4, Stream: stream, Seed: 1}
}

func apply(t *testing.T, spec string, clip attack.Clip) string {
	t.Helper()
	a := must(attack.Parse(clip.Stream.Kind, spec, map[string]string{"own": "transpose", "endless": "loop=-1:12"}))
	path, err := a.Apply(t.Context(), clip, filepath.Join(t.TempDir(), "leak"))
	if err != nil {
		t.Fatal(err)
	}
	if left := must(os.ReadDir(filepath.Dir(path))); len(left) != 1 {
		t.Errorf("%s left %d files", spec, len(left))
	}
	return path
}

// lumas returns the size and the frames of an uncompressed result.
func lumas(path string) (size string, frames [][]byte) {
	file := must(y4m.Open(path))
	defer file.Close()
	for n := range file.Frames {
		frames = append(frames, bytes.Clone(must(file.Frame(n)).Y))
	}
	return fmt.Sprintf("%d×%d×%d", file.Width, file.Height, file.Frames), frames
}

func TestEveryVideoStep(t *testing.T) {
	clip := pictures(t)
	clip.Others = append(clip.Others, clip.Others[0]) // a median needs three copies
	_, source := lumas(clip.Path)
	codecs := map[string]string{"h264": "avc1", "h264-medium": "avc1", "hevc": "hev1", "vp9": "vp09", "av1": "av01",
		"upload": "avc1", "messenger": "avc1", "repost": "avc1"}
	sizes := map[string]string{"resize": "64×48×12", "crop": "96×72×12", "portrait": "54×96×12", "letterbox": "128×128×12",
		"fps": "128×96×10", "blend-fps": "128×96×", "speed": "128×96×", "drop": "128×96×", "screen": "960×540×"}
	for _, step := range attack.Catalogue(media.Video) {
		if step.Name == "camera" {
			continue // it is screen and h264, and dear
		}
		path := apply(t, step.Name, clip)
		if tag, lossy := codecs[step.Name]; lossy {
			if !bytes.Contains(must(os.ReadFile(path)), []byte(tag)) {
				t.Errorf("%s did not give %s", step.Name, tag)
			}
			continue
		}
		size, frames := lumas(path)
		want, resized := sizes[step.Name]
		if resized != (size != "128×96×12") || !strings.HasPrefix(size, want) {
			t.Errorf("%s gave %s, want %q", step.Name, size, want)
		}
		idle := step.Name == "none" || step.Name == "fit" || step.Name == "grey"
		if bytes.Equal(bytes.Join(frames, nil), bytes.Join(source, nil)) != idle {
			t.Errorf("%s: unchanged luma is %t", step.Name, !idle)
		}
	}
}

func TestCutsAndSplicesAreExact(t *testing.T) {
	clip := pictures(t)
	clip.Start, clip.Length = 5.0/30, 6.0/30
	_, own := lumas(clip.Path)
	_, other := lumas(clip.Others[0])
	_, got := lumas(apply(t, "splice", clip))
	if !bytes.Equal(bytes.Join(got, nil), bytes.Join(slices.Concat(own[5:8], other[8:11]), nil)) {
		t.Errorf("the %d frames are not 5 to 7 of one copy and 8 to 10 of the other", len(got))
	}
	_, got = lumas(apply(t, "turns:2", clip))
	if !bytes.Equal(bytes.Join(got, nil), slices.Concat(own[5], other[6], own[7], other[8], own[9], other[10])) {
		t.Errorf("the %d frames do not come from the two copies in turn", len(got))
	}
	if size, _ := lumas(apply(t, "h264:30 + own + fit:48", clip)); size != "48×64×6" {
		t.Errorf("a chain with the user's filter gave %s", size)
	}
	if _, frames := lumas(apply(t, "endless", clip)); len(frames) > 400 {
		t.Errorf("an endless filter gave %d frames", len(frames))
	}
}

func TestSeedDecidesTheCamera(t *testing.T) {
	clip := pictures(t)
	clip.Length = 0.1
	first := must(os.ReadFile(apply(t, "camera", clip)))
	if !bytes.Equal(first, must(os.ReadFile(apply(t, "camera", clip)))) {
		t.Error("one seed gave two results")
	}
	clip.Seed++
	if bytes.Equal(first, must(os.ReadFile(apply(t, "camera", clip)))) {
		t.Error("two seeds gave one result")
	}
}

func TestEveryAudioStep(t *testing.T) {
	read := func(path string) measure.Sound {
		file := must(media.Open(t.Context(), path))
		return must(measure.ReadSound(t.Context(), file, file.Streams[0]))
	}
	own, other := filepath.Join(t.TempDir(), "own.wav"), filepath.Join(t.TempDir(), "other.wav")
	_, err := ffmpeg.Run(t.Context(), nil, attack.Serial("-f", "lavfi", "-i", "anoisesrc=r=44100:d=1:a=0.3:seed=1", "-ac", "2", own, "-ac", "2", "-af", "volume=0.5", other))
	if err != nil {
		t.Fatal(err)
	}
	source := read(own)
	clip := attack.Clip{Path: own, Others: []string{other}, Length: 1, Level: source.Level(), Stream: media.Stream{Kind: media.Audio, Sound: source.Sound}}
	endings := map[string]string{"mp3": ".mp3", "aac": ".m4a", "opus": ".opus", "vorbis": ".ogg", "upload": ".opus", "messenger": ".opus", "room": ".m4a"}
	snrs := map[string]float64{"none": measure.Identical, "noise": 30, "average": 12.04, "splice": 9.03, "volume": 2.51}
	for _, step := range attack.Catalogue(media.Audio) {
		path := apply(t, step.Name, clip)
		if ending, lossy := endings[step.Name]; lossy {
			if filepath.Ext(path) != ending || len(must(os.ReadFile(path))) < 2000 {
				t.Errorf("%s gave %s", step.Name, path)
			}
			continue
		}
		got, seconds := read(path), 1.0
		switch step.Name {
		case "speed", "tempo":
			seconds /= step.Default
		case "echo":
			seconds += step.Default / 1000
		}
		if math.Abs(got.Seconds()-seconds) > 0.03 || got.Level() < source.Level()/30 {
			t.Errorf("%s gave %.3f s at a level of %.4f", step.Name, got.Seconds(), got.Level())
		}
		snr := measure.SNR(source, got)
		if want, known := snrs[step.Name]; known && math.Abs(snr-want) > 0.3 || !known && snr > 60 {
			t.Errorf("%s left an SNR of %.2f dB", step.Name, snr)
		}
	}
}

func TestParse(t *testing.T) {
	for spec, want := range map[string]string{
		"":                   `there is no step ""`,
		"h264+":              `there is no step ""`,
		"mp3":                `there is no step "mp3"`,
		"h264:99":            "from 1 to 51",
		"crop:NaN":           "from 10 to 100",
		"crop:75,drawtext=x": "from 10 to 100",
		"mirror:2":           "takes no number",
		"h264+average":       "must come first",
	} {
		if _, err := attack.Parse(media.Video, spec, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", spec, err, want)
		}
	}
	a := must(attack.Parse(media.Video, "average:3+resize:40+camera", nil))
	if a.Others != 2 || !a.Simulated || a.NeedsCut || !strings.Contains(a.String(), "; then scaled to 40% of each side; then ") {
		t.Errorf("got %d others, simulated %t, cut %t: %s", a.Others, a.Simulated, a.NeedsCut, a)
	}
}
