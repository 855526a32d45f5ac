package conform_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"image/jpeg"
	"math"
	"math/bits"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/media/conform"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// generate runs ffmpeg, whose arguments are split at spaces, and returns the file that it made.
func generate(t *testing.T, name, format string, values ...any) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if out, err := exec.Command("ffmpeg", append(strings.Fields("-v error "+fmt.Sprintf(format, values...)), path)...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return path
}

// flash is a grey picture whose top left quarter is white from 3 s to 3.2 s.
func flash(size, rate string) string {
	return fmt.Sprintf("-f lavfi -i color=gray:%s:r=%s:d=5,drawbox=0:0:iw/2:ih/2:white:fill:enable='between(t,2.999,3.199)'", size, rate)
}

func first(t *testing.T, path, kind string) (*conform.Master, conform.Track) {
	t.Helper()
	m := must(conform.Open(t.Context(), path))
	tracks := must(m.Tracks(t.Context()))
	at := slices.IndexFunc(tracks, func(track conform.Track) bool { return track.Kind == kind && track.Usable })
	if at < 0 {
		t.Fatalf("no %s in %+v", kind, tracks)
	}
	return m, tracks[at]
}

// frames returns the luma of the frames from first to before end, at 25 a second.
func frames(t *testing.T, m *conform.Master, track conform.Track, first, end int) (all [][]byte) {
	const width, height = 64, 36
	must(m.Picture(t.Context(), track, conform.Frames{Zero: track.Start, Rate: 25, First: first, End: end}, conform.Size{
		Width: width, Height: height, Use: func(number int, planes []byte) error {
			if number != first+len(all) || len(planes) != width*height*3/2 {
				t.Errorf("frame %d has %d bytes, after %d frames", number, len(planes), len(all))
			}
			all = append(all, bytes.Clone(planes[:width*height]))
			return nil
		},
	}))
	if len(all) != end-first {
		t.Fatalf("%d frames of %d came", len(all), end-first)
	}
	return all
}

func TestAwkwardPicturesKeepTheirTimeAndShape(t *testing.T) {
	const fast = " -c:v libx264 -preset ultrafast -bf 2 -g 30 "
	wide := generate(t, "wide.h264", "%s -t 2 -c:v libx264 -preset ultrafast", flash("128x72", "25"))
	upright := generate(t, "upright.h264", "%s -ss 2 -c:v libx264 -preset ultrafast", flash("40x72", "25"))
	resized := filepath.Join(t.TempDir(), "resized.h264")
	must(0, os.WriteFile(resized, append(must(os.ReadFile(wide)), must(os.ReadFile(upright))...), 0o600))
	turned := generate(t, "plain.mp4", "%s -vf transpose=clock"+fast, flash("128x72", "25"))
	rotate := "-display_rotation 90 -i %s -c copy"
	if help := must(exec.Command("ffmpeg", "-v", "quiet", "-h", "long").Output()); !bytes.Contains(help, []byte("-display_rotation")) {
		rotate = "-i %s -c copy -metadata:s:v rotate=90"
	}
	for name, c := range map[string]struct{ file, args string }{
		"plain":           {"a.mp4", flash("128x72", "25") + fast},
		"240 a second":    {"a.mkv", flash("128x72", "240") + fast},
		"a variable rate": {"a.mkv", flash("128x72", "50") + " -vf select='lt(t,0.5)+between(t,2.99,3.21)+gt(t,4.9)' -fps_mode vfr" + fast},
		"interlaced":      {"a.ts", flash("128x72", "50") + " -vf interlace=lowpass=0 -flags +ildct+ilme -c:v mpeg2video -q:v 2"},
		"anamorphic":      {"a.mov", flash("64x72", "25") + " -vf setsar=2" + fast},
		"in RGB":          {"a.mkv", flash("128x72", "25") + " -pix_fmt bgr0 -c:v ffv1"},
		"in HLG": {"a.mkv", flash("128x72", "25") +
			" -vf format=yuv420p10le,setparams=range=tv:color_trc=arib-std-b67:colorspace=bt2020nc:color_primaries=bt2020 -c:v ffv1"},
		"rotated":          {"a.mp4", fmt.Sprintf(rotate, turned)},
		"a change of size": {"a.mp4", "-r 25 -i " + resized + " -c copy"},
		"no stated length": {"a.mkv", flash("128x72", "25") + fast + "-live 1"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m, track := first(t, generate(t, c.file, "%s", c.args), "video")
			if math.Abs(track.End-track.Start-5) > 0.05 {
				t.Errorf("it lasts from %.3f to %.3f s", track.Start, track.End)
			}
			whole := frames(t, m, track, 0, 130) // which is past its end
			var lit []int
			for n, luma := range whole {
				if left, right, below := int(luma[9*64+27]), int(luma[9*64+37]), int(luma[27*64+27]); left > right+20 && left > below+20 {
					lit = append(lit, n)
				}
			}
			if !slices.Equal(lit, []int{75, 76, 77, 78, 79}) {
				t.Errorf("the flash is in frames %v", lit)
			}
			if barred := whole[100][18*64+4] == 16; barred != (name == "a change of size") {
				t.Errorf("the left edge has the level %d", whole[100][18*64+4])
			}
			for _, from := range []int{60, 77, 127} {
				if !slices.EqualFunc(frames(t, m, track, from, 130), whole[from:], bytes.Equal) {
					t.Errorf("from frame %d on, a part differs from the whole", from)
				}
			}
		})
	}
}

func TestALongBroadcastIsSoughtExactly(t *testing.T) {
	m, track := first(t, generate(t, "a.ts", "-f lavfi -i testsrc2=64x36:d=20 -c:v libx264 -preset ultrafast -bf 2 -g 100"), "video")
	sum := func(all [][]byte) [32]byte { return sha256.Sum256(bytes.Join(all, nil)) }
	if whole := frames(t, m, track, 0, 500); !track.Seekable || sum(frames(t, m, track, 430, 470)) != sum(whole[430:470]) {
		t.Errorf("a part of %+v differs from the whole", track)
	}
}

func TestAFileThatIsCutShortIsRefused(t *testing.T) {
	path := generate(t, "a.mp4", "-f lavfi -i testsrc2=64x36:d=8 -f lavfi -i sine=d=8 -preset ultrafast -movflags faststart")
	must(0, os.Truncate(path, must(os.Stat(path)).Size()/2))
	m, picture := first(t, path, "video")
	_, sound := first(t, path, "audio")
	_, pictureErr := m.Picture(t.Context(), picture, conform.Frames{Rate: 25, End: 200}, conform.Size{Width: 64, Height: 36, Use: func(int, []byte) error { return nil }})
	_, soundErr := m.Sound(t.Context(), conform.Mix{Track: sound, Use: func([]float32) (bool, error) { return false, nil }})
	for _, err := range []error{pictureErr, soundErr} {
		if err == nil || !strings.HasPrefix(err.Error(), path+": only ") || !strings.Contains(err.Error(), "of the 8 s") {
			t.Errorf("got %v", err)
		}
	}
}

func TestMixesKeepTheirLevel(t *testing.T) {
	for _, c := range []struct {
		source   string
		surround bool
		want     []float64 // each channel's peak
	}{
		{"0.5*sin(2000*t):s=8000", false, []float64{0.5, 0.5}},
		{"0.5*sin(2000*t)|0:s=96000", false, []float64{0.5, 0}},
		{"0|0|0.5*sin(2000*t)|0|0|0:c=5.1(side)", true, []float64{0, 0, 0.5, 0, 0, 0}},
		{"0|0|0|0|0.5*sin(2000*t)|0:c=5.1(side)", true, []float64{0, 0, 0, 0, 0.5, 0}},
		{strings.Repeat("0.9*sin(2000*t)|", 5) + "0.9*sin(2000*t):c=5.1", false, []float64{0.9, 0.9}},
	} {
		m, track := first(t, generate(t, "a.wav", "-f lavfi -i aevalsrc=%s:d=1", c.source), "audio")
		peaks, count := make([]float64, len(c.want)), 0
		must(m.Sound(t.Context(), conform.Mix{Track: track, Surround: c.surround, Use: func(samples []float32) (bool, error) {
			for i, v := range samples {
				peaks[i%len(peaks)] = max(peaks[i%len(peaks)], float64(v))
			}
			count += len(samples) / len(peaks)
			return false, nil
		}}))
		if !slices.EqualFunc(peaks, c.want, func(a, b float64) bool { return math.Abs(a-b) < 0.02 }) || count != conform.SampleRate {
			t.Errorf("%s gave %d samples with the peaks %.2f", c.source, count, peaks)
		}
	}
}

func TestCaptionsBecomeText(t *testing.T) {
	// CEA-608: load a caption, show it at frame 25, and erase it at frame 75.
	pairs := map[int]string{10: "\x14\x20", 11: "\x14\x70", 12: "He", 13: "ll", 14: "o!", 25: "\x14\x2f", 75: "\x14\x2c"}
	const delimiter = "\x00\x00\x00\x01\x09"
	raw := generate(t, "a.h264", "-f lavfi -i testsrc2=64x36:d=4 -preset ultrafast -x264-params aud=1")
	var stream []byte
	for n, unit := range strings.Split(string(must(os.ReadFile(raw))), delimiter)[1:] {
		pair := []byte((pairs[n] + "\x00\x00")[:2])
		for i := range pair {
			pair[i] |= byte(1-bits.OnesCount8(pair[i])%2) << 7 // odd parity
		}
		stream = fmt.Appendf(stream, "%s%s\x00\x00\x01\x06\x04\x0e\xb5\x00\x31GA94\x03\x41\xff\xfc%s\xff\x80%s", delimiter, unit[:1], pair, unit[1:])
	}
	must(0, os.WriteFile(raw, stream, 0o600))
	m, track := first(t, generate(t, "a.mp4", "-r 25 -i %s -c copy", raw), "captions")
	text := string(must(m.Subtitles(t.Context(), []conform.Track{track}))[0])
	if !strings.Contains(text, "00:01.000 --> 00:03.000\n") || !strings.Contains(text, "Hello!") {
		t.Errorf("got %q", text)
	}
}

func TestCoverArtAndTags(t *testing.T) {
	path := generate(t, "a.mp3", "-f lavfi -i sine=d=2 -f lavfi -i testsrc2=400x200:d=0.04 -map 0 -map 1 -c:v png -metadata title=Été -write_xing 0 -q:a 2")
	m, cover := first(t, path, "cover")
	size := must(jpeg.DecodeConfig(bytes.NewReader(must(m.Cover(t.Context(), cover, 100)))))
	if _, sound := first(t, path, "audio"); size.Width != 100 || size.Height != 50 || m.Tag("TITLE") != "Été" || math.Abs(sound.End-2) > 0.06 {
		t.Errorf("got %+v, %q and %+v", size, m.Tag("title"), sound)
	}
}
