package media

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// ramp gets brighter with each of its 30 frames, so that their order shows.
const ramp = "-f lavfi -i color=s=64x48:r=25:d=1.2,geq=lum=30+N*6:cb=128:cr=128 -f lavfi -i sine=d=1.2 -g 2 -sc_threshold 0 "

// wantRamp wants every video stream to be the whole ramp.
func wantRamp(t *testing.T, path string, streams ...string) {
	t.Helper()
	f := open(t, path)
	var names []string
	for _, s := range f.Streams {
		if names = append(names, s.Name); s.Kind != Video {
			wantNear(t, "the sound's length", readAll(t, f, ReadOptions{}).sound, 1.2, 0.1)
			continue
		}
		var levels []byte
		err := f.Read(t.Context(), ReadOptions{Warn: func(message string) { wantWarnings(t, message, "pictures state no frame rate") }, Video: map[string]func(Frame) bool{
			s.Name: func(frame Frame) bool { levels = append(levels, frame.Planes[0].Pix[0]); return false },
		}})
		if err != nil || len(levels) != 30 || !slices.IsSorted(levels) {
			t.Errorf("%s has the levels %v; error %v", s.Name, levels, err)
		}
	}
	if slices.Sort(names); !slices.Equal(names, streams) {
		t.Errorf("the streams are %s, want %s", names, streams)
	}
}

func each(t *testing.T, pattern string, do func(path string) error) {
	t.Helper()
	paths, _ := filepath.Glob(pattern)
	for _, path := range paths {
		if err := do(path); err != nil {
			t.Fatal(err)
		}
	}
}

func TestDownloadsAreJoined(t *testing.T) {
	t.Parallel()
	const hls, both = "-hls_time 0.08 -hls_list_size 0 ", "audio:0 video:0"
	for name, c := range map[string]struct{ args, playlist, streams string }{
		"fMP4":          {hls + "-hls_segment_type fmp4 i.m3u8", "i.m3u8", both},
		"DASH":          {"-map 0 -map 0 -map 1 -s:1 32x24 -seg_duration 0.08 i.mpd", "i.mpd", both + " video:1"},
		"counter first": {"-seg_duration 0.08 -init_seg_name init-f$RepresentationID$.mp4 -media_seg_name seg-$Number$-f$RepresentationID$.m4s i.mpd", "i.mpd", both},
		"WebM":          {"-c:v libvpx -c:a libopus -keyint_min 2 -seg_duration 0.08 -dash_segment_type webm i.mpd", "i.mpd", both},
		"TS":            {hls + "-c:a mp2 i.m3u8", "i.m3u8", both},
		"JPEG":          {"-q:v 2 frame%d.jpg", "", "video:0"},
		"PNG":           {"take2-%04d-final.png", "", "video:0"},
		"TIFF":          {"%d.tiff", "", "video:0"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			folder, streams := t.TempDir(), strings.Fields(c.streams)
			run(t, folder, "ffmpeg", ramp+c.args)
			if c.playlist != "" {
				wantRamp(t, filepath.Join(folder, c.playlist), streams...)
				each(t, filepath.Join(folder, c.playlist), os.Remove)
			}
			wantRamp(t, folder, streams...)
			f := open(t, folder)
			wantError(t, f.Rewrite(t.Context(), filepath.Join(folder, "copy.mkv"), unchanged(f, "")), folder, "a single file")
		})
	}
}

func TestPlaylistsAndTimesGiveTheOrder(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"fmp4", "mpegts"} {
		playlist := generate(t, "i.m3u8", ramp+"-an -hls_time 0.08 -hls_list_size 0 -hls_segment_filename s%d.bin -hls_segment_type "+kind)
		text := strings.ReplaceAll(string(load(t, playlist)), "\n", "\r\n")
		each(t, beside(playlist, "s*.bin"), func(path string) error {
			hash := fmt.Sprintf("%.6x", sha256.Sum256([]byte(filepath.Base(path))))
			text = strings.Replace(text, filepath.Base(path), "https://cdn.example/a/"+hash+"?token=1", 1)
			return os.Rename(path, beside(path, hash))
		})
		wantRamp(t, save(t, playlist, []byte("\ufeff"+text)), "video:0")
		_, err := Open(t.Context(), save(t, playlist, []byte(text+"#EXT-X-KEY:METHOD=AES-128,URI=\"key\"\n")))
		wantError(t, err, playlist, "encrypted")
		if each(t, playlist, os.Remove); kind == "fmp4" {
			wantRamp(t, filepath.Dir(playlist), "video:0")
		}
	}
}

func TestRenditionsInFoldersOfTheirOwn(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	for _, name := range []string{"0", "1"} {
		if err := os.Mkdir(filepath.Join(folder, name), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	run(t, folder, "ffmpeg", ramp+"-seg_duration 0.08 -init_seg_name $RepresentationID$/init.mp4 -media_seg_name $RepresentationID$/$Number$.m4s i.mpd")
	wantRamp(t, folder, "audio:0", "video:0")
}

func TestDownloadsThatWentWrong(t *testing.T) {
	t.Parallel()
	manifest := generate(t, "i.mpd", ramp+"-map 0 -map 0 -map 1 -seg_duration 0.08")
	each(t, beside(manifest, "chunk-stream1-*"), os.Remove)
	each(t, beside(manifest, "init-stream2.m4s"), os.Remove)
	cut := beside(manifest, "chunk-stream0-00004.m4s")
	save(t, cut, load(t, cut)[:len(load(t, cut))-3])
	folder := filepath.Dir(manifest)
	if parts := Parts(t.Context(), folder); slices.Contains(parts, cut) || !slices.Contains(parts, beside(manifest, "init-stream1.m4s")) {
		t.Errorf("the parts are %s", parts)
	}
	f, most := open(t, folder), 0
	for _, s := range f.Streams {
		frames := 0
		_ = f.Read(t.Context(), ReadOptions{Video: map[string]func(Frame) bool{s.Name: func(Frame) bool { frames++; return false }}})
		most = max(most, frames)
	}
	wantNear(t, "the number of frames", float64(most), 28, 0)
	_, err := Open(t.Context(), cut)
	wantError(t, err, cut, "fragment .* cut short")
}

func TestSegmentsOfBareSound(t *testing.T) {
	t.Parallel()
	first := generate(t, "%d.aac", longTone+"-f segment -segment_time 0.3 -segment_list i.m3u8")
	folder := filepath.Dir(first)
	wantNear(t, "the length", readAll(t, open(t, folder), ReadOptions{}).sound, 4, 0.15)
	each(t, beside(first, "i.m3u8"), os.Remove)
	const tag = "ID3\x04\x00\x00\x00\x00\x00\x3fPRIV\x00\x00\x00\x35\x00\x00com.apple.streaming.transportStreamTimestamp\x00\x00\x00\x00\x00\x00\x00\x00\x00"
	each(t, beside(first, "*.aac"), func(path string) error { return os.WriteFile(path, append([]byte(tag), load(t, path)...), 0o600) })
	wantNear(t, "the length", readAll(t, open(t, folder), ReadOptions{}).sound, 4, 0.15)
}

func TestNumberedScreenshotsAreNoFilm(t *testing.T) {
	t.Parallel()
	folder := filepath.Dir(generate(t, "shot%d.png", "-f lavfi -i color=s=8x6:d=0.8,geq=lum=255*random(1):cb=128:cr=128,scale=64:48"))
	if parts := Parts(t.Context(), folder); len(parts) > 0 {
		t.Errorf("%d parts", len(parts))
	}
}
