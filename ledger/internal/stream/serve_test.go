package stream

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"image/jpeg"
	"io"
	"io/fs"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bluenviron/gohlslib/v2"
	"github.com/bluenviron/gohlslib/v2/pkg/playlist"
	"pgregory.net/rapid"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
	"github.com/cyclemark/cyclemark/media"
)

func checksums(path string) []string {
	return regexp.MustCompile(`(?m)\b[0-9a-f]{32}$`).FindAllString(string(ffmpeg("-i %s -an -f framemd5 -", path)), -1)
}

// If any frame were predicted from another viewer's, it would differ between two who were given the same.
func TestAFrameDependsOnItsOwnChoiceAlone(t *testing.T) {
	t.Parallel()
	s := film()
	type choice struct{ frame, set, variant int }
	l, chooser, seen, owners := s.plan.Picture, s.plan.Chooser(testKey()), map[choice]string{}, map[string]choice{}
	for _, viewer := range audience(6) {
		frames := checksums(s.rip(viewer, []string{"film.mp4", s.Renditions()[0].Name}[viewer%2]))
		if len(frames) != 16*24 {
			t.Fatalf("viewer %d got %d frames", viewer, len(frames))
		}
		for n, sum := range frames {
			var c scheme.Choice
			chooser.Choose(&c, viewer, media.Video, n/l.Run)
			own := choice{frame: n, set: c.Set(l)}
			if l.Free(n) {
				own.variant = c.Variant(l, n%l.Run)
			}
			if before, found := seen[own]; found && before != sum {
				t.Fatalf("%+v decodes in two ways", own)
			}
			if other, found := owners[sum]; found && other != own {
				t.Fatalf("%+v and %+v are the same picture", own, other)
			}
			seen[own], owners[sum] = sum, own
		}
	}
}

func TestSplicedSoundHasNoSeam(t *testing.T) {
	t.Parallel()
	s := film()
	decode := func(path string) []float32 {
		data := ffmpeg("-i %s -ar 48000 -af pan=mono|c0=c0 -f f32le -", path)
		samples := make([]float32, len(data)/4)
		must(binary.Decode(data, binary.LittleEndian, samples))
		return samples
	}
	whole := filepath.Join(t.TempDir(), "whole.m4a")
	ffmpeg("-i %s -vn -ar 48000 -aac_pns 0 -b:a 192k %s", s.master, whole)
	plain, coded, cut := decode(s.master), decode(whole), s.plan.SoundCut(s.plan.Sounds[0])
	// noise returns the most in any of some frames of AAC.
	noise := func(sound []float32, first, last int) (most float64) {
		for frame := first; frame <= last; frame++ {
			var sum float64
			for i := (frame - 1) * 1024; i < frame*1024; i++ {
				sum += math.Pow(float64(sound[i]-plain[i]), 2)
			}
			most = max(most, sum)
		}
		return most
	}
	for _, viewer := range audience(3) {
		spliced := decode(s.rip(viewer, "film.mp4"))
		if extra := len(spliced) - 16*48000; extra < 0 || extra >= 1024 {
			t.Fatalf("the sound has %d samples", len(spliced))
		}
		// A switch is unmarked, so it differs from the master by the coder's noise alone, which varies by a
		// factor of 3 between encodes. Aliasing would be near the sound's own level.
		for _, frame := range cut.Runs[1 : len(cut.Runs)-1] {
			if own, usual := noise(spliced, frame, frame), noise(coded, frame-2, frame+2); own > 5*usual {
				t.Errorf("viewer %d's switch at frame %d has %.1f times the noise of a plain encode", viewer, frame, own/usual)
			}
		}
	}
}

func TestViewersDifferOnlyInsideSegments(t *testing.T) {
	t.Parallel()
	s := film()
	all := []string{"index.m3u8", "thumbnails.vtt", "poster.jpg", "film.mp4"}
	for _, list := range s.listed("index.m3u8") {
		all = append(append(all, list), s.listed(list)...)
	}
	for _, name := range all {
		a, b := s.get(1, name), s.get(2, name)
		if own := path.Ext(name) == ".m4s" || name == "film.mp4"; len(a) != len(b) || bytes.Equal(a, b) == own {
			t.Errorf("%s has %d and %d bytes, which are the same: %v", name, len(a), len(b), bytes.Equal(a, b))
		}
	}
	for _, name := range []string{"", "-", "audio-0", "audio-0-4.m4s", "audio-0--1.m4s", "audio-0-01.m4s", "audio-0-+1.m4s", "audio-1-0.m4s", "../index.m3u8", "thumbnails-2.jpg"} {
		if s.has(name) {
			t.Errorf("%q is served", name)
		}
	}
	if c := must(s.Get(t.Context(), 1, s.Renditions()[0].Name+"-1.m4s")); c.Start != 4 || c.End != 8 || c.MediaType != "video/mp4" {
		t.Errorf("got %+v", c)
	}
	sheet := must(jpeg.DecodeConfig(bytes.NewReader(s.get(1, "thumbnails-1.jpg"))))
	if list := string(s.get(1, "thumbnails.vtt")); sheet.Width != 320 || sheet.Height != 90 ||
		!strings.HasSuffix(list, "00:00:12.000 --> 00:00:16.000\nthumbnails-1.jpg#xywh=160,0,160,90\n") {
		t.Errorf("a sheet of %+v is listed as\n%s", sheet, list)
	}
}

func TestTheDownloadComesInRanges(t *testing.T) {
	s := film()
	whole, content := s.get(5, "film.mp4"), must(s.Get(t.Context(), 5, "film.mp4"))
	rapid.Check(t, func(t *rapid.T) {
		from := rapid.IntRange(0, len(whole)).Draw(t, "from")
		got := make([]byte, rapid.IntRange(0, len(whole)-from).Draw(t, "length"))
		must(content.Seek(int64(from), io.SeekStart))
		if must(io.ReadFull(content, got)); !bytes.Equal(got, whole[from:][:len(got)]) {
			t.Fatal("a range differs from the whole")
		}
	})
}

func TestACDNSharesSegmentsAndStillNamesItsViewer(t *testing.T) {
	t.Parallel()
	s := film()
	variants := func(viewer uint64, rendition string) (names []string) {
		must(s.GetForCDN(t.Context(), viewer, rendition+".m3u8", func(name string) string { names = append(names, name); return name }))
		return names
	}
	var rips []string
	for _, r := range s.Renditions() {
		all, own := map[string]bool{}, variants(77, r.Name)
		for _, viewer := range audience(200) {
			for _, name := range variants(viewer, r.Name) {
				all[name] = true
			}
		}
		if len(all) != 8*len(own) || len(own) < 10 {
			t.Errorf("%s has %d variants of %d segments", r.Name, len(all), len(own))
		}
		data := must(io.ReadAll(must(s.GetForCDN(t.Context(), 77, r.Name+"-init.mp4", nil))))
		for _, name := range own {
			data = append(data, must(io.ReadAll(must(s.GetVariant(t.Context(), name))))...)
		}
		rips = append(rips, saved(t, "rip.mp4", string(data)))
	}
	leak := filepath.Join(t.TempDir(), "leak.mp4")
	if ffmpeg("-i %s -i %s -c copy %s", rips[0], rips[1], leak); len(checksums(leak)) != 16*24 {
		t.Error("the rip lacks frames")
	}
	names(t, s.observe(leak, ""), 77)
	for _, name := range []string{"", "audio-0", "audio-0.0.8.0", "audio-0.0.0.1", "audio-0.99.0.0", "audio-0.-1.0.0", "audio-0.00.0.0", "audio-1.0.0.0"} {
		if _, err := s.GetVariant(t.Context(), name); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%q gave %v", name, err)
		}
	}
}

// failing is a source whose samples cannot be read.
type failing struct{ folder }

var errStorage = errors.New("the storage failed")

func (f failing) ReadAt(ctx context.Context, piece int, file string, p []byte, off int64) error {
	if off > 0 {
		return errStorage
	}
	return f.folder.ReadAt(ctx, piece, file, p, off)
}

func TestStorageErrorsComeBeforeAnyByte(t *testing.T) {
	s := film()
	title := must(Open(t.Context(), s.Plan, testKey(), failing{s.folder}, nil))
	if _, err := title.Get(t.Context(), 1, "audio-0-3.m4s"); !errors.Is(err, errStorage) || !strings.Contains(err.Error(), "audio-0 of piece 3") {
		t.Errorf("a segment gave %v", err)
	}
	if _, err := io.ReadAll(must(title.Get(t.Context(), 1, "film.mp4"))); !errors.Is(err, errStorage) {
		t.Errorf("the download gave %v", err)
	}
	if _, err := Open(t.Context(), s.Plan, testKey(), folder(t.TempDir()), nil); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("no manifest gave %v", err)
	}
}

func TestAPieceIsMadeAgainAlike(t *testing.T) {
	t.Parallel()
	s, again := film(), *film()
	again.folder = folder(t.TempDir())
	check(os.CopyFS(again.path(0, ""), os.DirFS(s.path(0, ""))))
	check(os.CopyFS(again.path(2, ""), os.DirFS(s.path(2, ""))))
	for _, piece := range []int{1, 3} {
		for _, file := range append(again.encode(piece).Files, "manifest") {
			if !bytes.Equal(must(os.ReadFile(s.path(piece, file))), must(os.ReadFile(again.path(piece, file)))) {
				t.Errorf("%s of piece %d differs", file, piece)
			}
		}
	}
	// Another encoder has other parameter sets, as this preset does.
	again.plan.Settings.Preset = "ultrafast"
	again.encode(1)
	mixed, own := checksums(again.open().rip(1, "film.mp4")), checksums(s.rip(11, "film.mp4"))
	if len(mixed) != len(own) || slices.Contains(mixed, own[300]) {
		t.Errorf("with a piece of another encoder, %d frames decode", len(mixed))
	}
}

// serve gives a viewer's link.
func (s *streamed) serve(t *testing.T, viewer uint64) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		content := must(s.Get(r.Context(), viewer, r.URL.Path[1:]))
		defer content.Close() //nolint:errcheck // it never fails
		w.Header().Set("Content-Type", content.MediaType)
		http.ServeContent(w, r, "", time.Time{}, content)
	}))
	t.Cleanup(server.Close)
	return server.URL + "/index.m3u8"
}

// programme is 3 s with three rungs, a commentary before its 5.1, and subtitles. It begins late in its file.
func programme(t *testing.T) *streamed {
	dir := t.TempDir()
	master, cues := filepath.Join(dir, "a.mkv"), filepath.Join(dir, "a.fr.srt")
	check(os.WriteFile(cues, []byte("1\r\n00:00:01,000 --> 00:00:02,000\r\nC\xf4t\xe9 <i>cour</i> & jardin\r\n"), 0o666))
	ffmpeg("-itsoffset 0.08 -f lavfi -i testsrc2=1280x720:r=12.5:d=3.04,noise=c0s=30:c0f=t -f lavfi -i anoisesrc=d=2:seed=1 -f lavfi -i anoisesrc=d=3:seed=2 -sub_charenc cp1252 -i %s "+
		"-map 0 -map 1 -map 2 -map 3 -preset ultrafast -c:a flac -ac:a:1 6 -disposition:a:0 comment+default -metadata:s:a:1 language=spa -metadata:s:s language=eng %s", cues, master)
	return newStream(dir, master, Settings{Preset: "ultrafast", Only: media.Video}, func(p *Plan) { p.plan.Picture.Sets = 2 }).open(must(LoadSubtitles(t.Context(), cues)))
}

func TestOtherClientsPlayAProgramme(t *testing.T) {
	t.Parallel()
	s := programme(t)
	var index playlist.Multivariant
	check(index.Unmarshal(s.get(1, "index.m3u8")))
	var renditions []string
	for _, r := range index.Renditions {
		renditions = append(renditions, r.GroupID+" "+r.Name+map[bool]string{true: "*"}[r.Default])
	}
	if want := []string{"subtitles English", "subtitles Français", "stereo Español*", "stereo Commentary", "surround Español*", "surround Commentary"}; !slices.Equal(renditions, want) {
		t.Errorf("got %q", renditions)
	}
	if lowest := index.Variants[2]; len(index.Variants) != 6 || lowest.Resolution != "640x360" || lowest.Bandwidth > 1e6 {
		t.Errorf("of %d variants, the lowest is %+v", len(index.Variants), lowest)
	}
	for _, name := range []string{"subtitles-0.m3u8", "subtitles-1.m3u8"} {
		if text := string(s.get(1, s.listed(name)[0])); text != "WEBVTT\n\n00:00:00.920 --> 00:00:01.920\nCôté <i>cour</i> &amp; jardin\n" {
			t.Errorf("%s has %q", name, text)
		}
	}

	link := s.serve(t, 9)
	var frames, sounds atomic.Int32
	client := &gohlslib.Client{URI: link}
	quiet := func(string) {}
	client.OnDownloadPrimaryPlaylist, client.OnDownloadStreamPlaylist, client.OnDownloadSegment = quiet, quiet, quiet
	client.OnDecodeError = func(err error) { t.Error(err) }
	client.OnTracks = func(tracks []*gohlslib.Track) error {
		client.OnDataH26x(tracks[0], func(int64, int64, [][]byte) { frames.Add(1) })
		client.OnDataMPEG4Audio(tracks[len(tracks)-1], func(_ int64, units [][]byte) { sounds.Add(int32(len(units))) })
		return nil
	}
	check(client.Start())
	// The commentary is as long as the picture, although its track is shorter.
	if err := client.Wait2(); !errors.Is(err, gohlslib.ErrClientEOS) || frames.Load() != 38 || sounds.Load() != 144 {
		t.Errorf("gohlslib got %d frames and %d of sound: %v", frames.Load(), sounds.Load(), err)
	}
	rip := filepath.Join(t.TempDir(), "rip.mp4")
	// ffmpeg 9 complains of the rungs that it drops in mid-segment.
	ffmpeg("-v fatal -http_proxy none -i %s -sn -c copy %s", link, rip)
	if !slices.Equal(checksums(rip), checksums(s.rip(9, "film.mp4"))) {
		t.Error("ffmpeg's rip is not the download")
	}
}
