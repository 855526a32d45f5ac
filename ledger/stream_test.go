package ledger

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"os"
	"path"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/jobs"
	"github.com/cyclemark/cyclemark/ledger/internal/links"
	"github.com/cyclemark/cyclemark/ledger/internal/variants"
	"github.com/cyclemark/cyclemark/media"
)

// festival is a studio with one streamed film, whose first three viewers have
// downloaded it as 0.mp4 to 2.mp4.
type festival struct {
	*studio
	viewers []Copy
	stream  *jobs.Stream
}

const filmSeconds, filmRate = 36, 16

func TestStream(t *testing.T) {
	t.Parallel()
	f := festival{studio: newStudio(t)}
	f.ffmpeg(t, "-i landscape.mp4 -stream_loop 1 -i music.mp3 -map 0:v -map 1 -vf setpts=%d/8*PTS,framerate=%d:scene=100,tpad=stop=9:stop_mode=clone,scale=256:144 "+
		"-ac 1 -t %[1]d -preset ultrafast -crf 12 -c:a flac film.mkv", filmSeconds, filmRate)
	// At 144 lines the default strength leaves some segments unread, and which ones varies with the random IDs.
	f.viewers = f.issue(t, "film.mkv", 50, IssueOptions{Stream: true, Preset: "veryfast", Strength: 2})
	var err error
	f.stream, err = jobs.LoadStream(t.Context(), f.home.Store.Queries, 1)
	must(t, err)
	for i, viewer := range f.viewers[:3] {
		f.save(t, viewer.Link+"/film.mp4", fmt.Sprint(i, ".mp4"))
	}
	t.Run("every frame is that of its variant", f.frames)
	t.Run("a switch does not click", f.switches)
	t.Run("nothing but the content differs between viewers", f.alike)
	t.Run("a range is that part of the whole", f.ranges)
	t.Run("leaks name their viewers and none of a million others", f.leaks)
	t.Run("a short piece says what it lacks", f.shortfall)
	t.Run("more viewers need no encode", f.moreViewers)
	t.Run("a revoked link stops", f.revoke)
}

func (s *studio) get(t testing.TB, link, part string) (*http.Response, []byte) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.site+link, nil)
	if must(t, err); part != "" {
		request.Header.Set("Range", "bytes="+part)
	}
	reply, err := http.DefaultClient.Do(request)
	must(t, err)
	content, err := io.ReadAll(reply.Body)
	must(t, errors.Join(err, reply.Body.Close()))
	return reply, content
}

func (s *studio) save(t testing.TB, link, name string) {
	t.Helper()
	_, content := s.get(t, link, "")
	must(t, os.WriteFile(s.path(name), content, 0o600))
}

// variantFiles returns the four files of a kind, from the studio's folder.
func (f festival) variantFiles(kind media.Kind) (paths []string) {
	for i, part := range f.stream.Parts {
		if part.Kind == kind {
			paths = append(paths, strings.TrimPrefix(f.stream.Files[i].Path(), f.folder+string(os.PathSeparator)))
		}
	}
	return paths
}

func (f festival) variant(kind media.Kind, segment int) int {
	return f.stream.Sequences(f.home.Key).Variant(links.Number(f.viewers[0].ID), kind, segment)
}

func (f festival) frames(t *testing.T) {
	const segmentBytes = filmRate * 256 * 144 * 3 / 2
	decode := func(from string) []byte {
		return f.ffmpeg(t, "-i %s -map 0:v:0 -fps_mode passthrough -f rawvideo -", from)
	}
	want := make([]byte, filmSeconds*segmentBytes)
	for v, file := range f.variantFiles(media.Video) {
		pixels := decode(file)
		for s := range filmSeconds {
			if f.variant(media.Video, s) == v {
				copy(want[s*segmentBytes:], pixels[s*segmentBytes:][:segmentBytes])
			}
		}
	}
	for _, from := range []string{"0.mp4", f.site + f.viewers[0].Link + "/index.m3u8"} {
		if got := decode(from); !bytes.Equal(got, want) {
			t.Errorf("%s: %d bytes of pixels differ from the %d of its variants", path.Base(from), len(got), len(want))
		}
	}
}

// Around a switch, the spliced sound must be as near the master's as the encoder's own is.
func (f festival) switches(t *testing.T) {
	const frame = 1024
	decode := func(from string) []float32 {
		data := f.ffmpeg(t, "-i %s -vn -ar 48000 -f f32le -", from)
		samples := make([]float32, len(data)/4)
		_, err := binary.Decode(data, binary.LittleEndian, samples)
		must(t, err)
		return samples
	}
	master, spliced, length := decode("film.mkv"), decode("0.mp4"), frame*f.stream.Samples(media.Audio, 0, 1)
	if extra := len(spliced) - len(master); extra < 0 || extra >= frame {
		t.Fatalf("%d samples for %d", len(spliced), len(master))
	}
	var whole [][]float32
	for _, file := range f.variantFiles(media.Audio) {
		whole = append(whole, decode(file))
	}
	for s := 1; (s+1)*length < len(master); s++ {
		noise := func(samples []float32) (power float64) {
			for i := s*length - frame; i < s*length+frame; i++ {
				power += math.Pow(float64(samples[i]-master[i]), 2)
			}
			return power
		}
		own := max(noise(whole[f.variant(media.Audio, s-1)]), noise(whole[f.variant(media.Audio, s)]))
		if dB := 10 * math.Log10(noise(spliced)/own); dB > 3 {
			t.Errorf("switch %d adds %.1f dB of noise", s, dB)
		}
	}
}

func (f festival) alike(t *testing.T) {
	names := strings.Fields("index.m3u8 video.m3u8 audio.m3u8 video-init.mp4 audio-init.mp4 film.mp4")
	for s := range 20 {
		names = append(names, fmt.Sprintf("video-%d.m4s", s), fmt.Sprintf("audio-%d.m4s", s))
	}
	for i, name := range names {
		one, oneContent := f.get(t, f.viewers[0].Link+"/"+name, "")
		other, otherContent := f.get(t, f.viewers[1].Link+"/"+name+"?variant=0", "")
		one.Header.Del("Date")
		other.Header.Del("Date")
		if one.StatusCode != http.StatusOK || !reflect.DeepEqual(one.Header, other.Header) || i < 5 && !bytes.Equal(oneContent, otherContent) {
			t.Errorf("%s: %s, with %v and %v", name, one.Status, one.Header, other.Header)
		}
	}
	for _, name := range []string{f.stream.Files[0].Name, "video-36.m4s", "video--1.m4s", "video-01.m4s", "..%2fkey"} {
		if reply, _ := f.get(t, f.viewers[0].Link+"/"+name, ""); reply.StatusCode != http.StatusNotFound {
			t.Errorf("%s: %s", name, reply.Status)
		}
	}
}

func (f festival) ranges(t *testing.T) {
	_, whole := f.get(t, f.viewers[0].Link+"/film.mp4", "")
	for from := 0; from < len(whole); from += 1 + from/5 {
		to := min(from+7001, len(whole))
		if _, part := f.get(t, f.viewers[0].Link+"/film.mp4", fmt.Sprint(from, "-", to-1)); !bytes.Equal(part, whole[from:to]) {
			t.Fatalf("bytes %d to %d differ", from, to)
		}
	}
}

func (f festival) leaks(t *testing.T) {
	innocents := make([]uint64, 1_000_000)
	for i := range innocents {
		innocents[i] = uint64(i)
	}
	must(t, os.Mkdir(f.path("download"), 0o700))
	for _, name := range []string{"video.m3u8", "video-init.mp4"} {
		f.save(t, f.viewers[0].Link+"/"+name, "download/"+name)
	}
	for s := range filmSeconds {
		f.save(t, fmt.Sprintf("%s/video-%d.m4s", f.viewers[0].Link, s), fmt.Sprintf("download/video-%d.m4s", s))
	}
	const encoder = "-preset ultrafast -crf 18 -c:a flac"
	f.ffmpeg(t, `-i 0.mp4 -i 1.mp4 -lavfi [0][1]overlay=enable=gt(t\,24);[0:a]atrim=end=24[a];[1:a]atrim=24,asetpts=N/SR/TB[b];[a][b]concat=v=0:a=1 %s spliced.mkv`, encoder)
	f.ffmpeg(t, "-i 0.mp4 -i 1.mp4 -i 2.mp4 -lavfi mix=3;amix=3 %s averaged.mkv", encoder)
	for _, c := range []struct {
		name          string
		guilty, named int
	}{{"download", 1, 1}, {"spliced.mkv", 2, 1}, {"averaged.mkv", 3, 0}} { // three share so much that 36 s name them only for most draws of IDs
		trace := f.trace(t, f.viewers[:c.guilty], c.name)
		var page strings.Builder
		if must(t, trace.WriteReport(t.Context(), &page)); strings.Count(page.String(), "data:image/jpeg") != 2*len(trace.Recipients) {
			t.Errorf("the report of %s lacks a picture", c.name)
		}
		test := trace.done.Tests[0]
		evidence := f.stream.Sequences(f.home.Key).Weigh(innocents, test.Segments)
		t.Logf("%s: %d segments; the first three have %.1f, and the highest innocent %.1f", c.name, len(test.Segments), test.Evidence[:3], slices.Max(evidence))
		if len(trace.Recipients) < c.named || test.Evidence[0] < 10 || len(test.Segments) < filmSeconds/2 {
			t.Errorf("%s names %d", c.name, len(trace.Recipients))
		}
		// Markov's inequality bounds the expected count, which chance may exceed a little.
		for _, nats := range []float64{3, 6, 9, 12, variants.Threshold(len(innocents), 1)} {
			reached, bound := len(slices.DeleteFunc(slices.Clone(evidence), func(e float64) bool { return e < nats })), float64(len(innocents))*math.Exp(-nats)
			if float64(reached) > bound+4*math.Sqrt(bound) {
				t.Errorf("%s: %d innocents reach %.0f nats", c.name, reached, nats)
			}
		}
	}
}

func (f festival) shortfall(t *testing.T) {
	cut := func(from, seconds float64, name string) {
		f.ffmpeg(t, "-i 1.mp4 -ss %g -t %g -an -preset ultrafast -crf 18 %s", from, seconds, name)
	}
	cut(1.5, 8, "short.mp4")
	short := f.trace(t, nil, "short.mp4")
	if short.More < 8 || short.More > 22 {
		t.Fatalf("it asks for %g s more", short.More)
	}
	cut(12, short.More, "more.mp4")
	if len(f.trace(t, f.viewers[1:2], "short.mp4", "more.mp4").Recipients) != 1 {
		t.Errorf("%g s more did not do", short.More)
	}
}

func (f festival) moreViewers(t *testing.T) {
	more := f.issue(t, "film.mkv", 1000, IssueOptions{Stream: true, Progress: func(_, total float64) { t.Errorf("%g files are made", total) }})
	if more[0].Link != f.viewers[0].Link || more[0].FirstOpened.IsZero() || !more[999].FirstOpened.IsZero() {
		t.Errorf("the first is %+v, and the last %+v", more[0], more[999])
	}
	if reply, _ := f.get(t, more[999].Link+"/video-0.m4s", ""); reply.StatusCode != http.StatusOK {
		t.Error(reply.Status)
	}
}

func (f festival) revoke(t *testing.T) {
	other, err := Open(t.Context(), f.Folder()) // as another process would
	must(t, err)
	_, err = other.SetRevoked(t.Context(), true, f.viewers[0].ID)
	must(t, errors.Join(err, other.Close()))
	time.Sleep(time.Second)
	for i, want := range []error{ErrRevoked, nil} {
		if _, err := f.OpenLink(t.Context(), path.Base(f.viewers[i].Link)); !errors.Is(err, want) {
			t.Errorf("viewer %d gets %v", i, err)
		}
	}
}

func TestStreamOfSoundAlone(t *testing.T) {
	t.Parallel()
	s := newStudio(t)
	s.ffmpeg(t, "-stream_loop 2 -i music.mp3 -t 45 -ac 1 -af vibrato=f=0.13 album.wav")
	viewers := s.issue(t, "album.wav", 5, IssueOptions{Stream: true})
	s.ffmpeg(t, "-i %s/index.m3u8 -ss 1 -b:a 96k leak.mp3", s.site+viewers[3].Link)
	if trace := s.trace(t, viewers[3:4], "leak.mp3"); len(trace.Recipients) != 1 {
		t.Errorf("got %+v", trace.done.Tests)
	}
}
