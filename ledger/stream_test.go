package ledger

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
)

// festival is a studio with one streamed film, whose first three viewers have
// downloaded it as 0.mp4 to 2.mp4. Package stream tests the splice itself.
type festival struct {
	*studio
	viewers []Copy
}

func TestStream(t *testing.T) {
	t.Parallel()
	f := festival{studio: newStudio(t)}
	f.ffmpeg(t, "-i landscape.mp4 -i music.mp3 -map 0:v -map 1 -vf setpts=2*PTS,framerate=24:scene=100,scale=384:216 -ac 1 -t 15 -preset ultrafast -crf 12 -c:a flac film.mkv")
	f.viewers = f.issue(t, "film.mkv", 50, IssueOptions{Stream: true, Preset: "veryfast"})
	for i, viewer := range f.viewers[:3] {
		f.save(t, viewer.Link+"/film.mp4", fmt.Sprint(i, ".mp4"))
	}
	t.Run("a range is that part of the whole", f.ranges)
	t.Run("leaks name their viewers", f.leaks)
	t.Run("a short piece says what it lacks", f.shortfall)
	t.Run("a viewer's stream is no master", f.noMaster)
	t.Run("more viewers need no encode", f.moreViewers)
	t.Run("damage is not served, and is mended", f.damage)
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
	if must(t, reply.Body.Close()); err != nil {
		reply.StatusCode = 0
	}
	return reply, content
}

func (s *studio) save(t testing.TB, link, name string) {
	t.Helper()
	reply, content := s.get(t, link, "")
	if must(t, os.WriteFile(s.path(name), content, 0o600)); reply.StatusCode != http.StatusOK {
		t.Fatalf("%s: %s", reply.Status, content)
	}
}

func (f festival) ranges(t *testing.T) {
	_, whole := f.get(t, f.viewers[0].Link+"/film.mp4", "")
	for from := 0; from < len(whole); from += 1 + from/3 {
		to := min(from+7001, len(whole))
		if _, part := f.get(t, f.viewers[0].Link+"/film.mp4", fmt.Sprint(from, "-", to-1)); !bytes.Equal(part, whole[from:to]) {
			t.Fatalf("bytes %d to %d differ", from, to)
		}
	}
	for _, name := range []string{"video-99.m4s", "film.wav", "play.mp4", "..%2fkey"} {
		if reply, _ := f.get(t, f.viewers[0].Link+"/"+name, ""); reply.StatusCode != http.StatusNotFound {
			t.Errorf("%s: %s", name, reply.Status)
		}
	}
}

func (f festival) leaks(t *testing.T) {
	must(t, os.Mkdir(f.path("download"), 0o700))
	_, index := f.get(t, f.viewers[0].Link+"/index.m3u8", "")
	list := regexp.MustCompile(`(?m)^[^#].*m3u8$`).Find(index)
	_, text := f.get(t, f.viewers[0].Link+"/"+string(list), "")
	for _, name := range append(regexp.MustCompile(`[\w-]+\.(m4s|mp4)`).FindAll(text, -1), list) {
		f.save(t, f.viewers[0].Link+"/"+string(name), "download/"+string(name))
	}
	const encoder = "-preset ultrafast -crf 18 -c:a flac"
	f.ffmpeg(t, `-i 0.mp4 -i 1.mp4 -an -lavfi overlay=enable=gt(t\,7.5) %s spliced.mkv`, encoder)
	f.ffmpeg(t, "-i 0.mp4 -i 1.mp4 -i 2.mp4 -lavfi mix=3;amix=3 %s averaged.mkv", encoder)
	for name, guilty := range map[string]int{"download": 1, "spliced.mkv": 2, "averaged.mkv": 3} {
		trace := f.trace(t, f.viewers[:guilty], name)
		var page strings.Builder
		if must(t, trace.WriteReport(t.Context(), &page)); len(trace.Recipients) != guilty || strings.Count(page.String(), "data:image/jpeg") != 2*guilty {
			t.Errorf("%s names %d, with %d pictures", name, len(trace.Recipients), strings.Count(page.String(), "data:image/jpeg"))
		}
	}
}

func (f festival) shortfall(t *testing.T) {
	cut := func(from, seconds float64, name string) {
		f.ffmpeg(t, "-i 1.mp4 -ss %g -t %g -an -preset ultrafast -crf 18 %s", from, seconds, name)
	}
	cut(1.5, 0.8, "short.mp4")
	short := f.trace(t, nil, "short.mp4")
	if short.More <= 0 || short.More > 8 {
		t.Fatalf("it asks for %g s more", short.More)
	}
	cut(6, short.More, "more.mp4")
	if len(f.trace(t, f.viewers[1:2], "short.mp4", "more.mp4").Recipients) != 1 {
		t.Errorf("%g s more did not do", short.More)
	}
}

func (f festival) noMaster(t *testing.T) {
	f.ffmpeg(t, "-i 2.mp4 -t 5 -preset ultrafast -crf 20 proxy.mp4")
	if _, err := f.AddTitle(t.Context(), f.path("proxy.mp4"), ""); !errors.Is(err, embed.ErrAlreadyMarked) || !strings.Contains(err.Error(), "Person 2") {
		t.Errorf("got %v", err)
	}
}

func (f festival) moreViewers(t *testing.T) {
	more := f.issue(t, "film.mkv", 1000, IssueOptions{Stream: true, Progress: func(_, total float64) { t.Errorf("%g pieces are made", total) }})
	if more[0].Link != f.viewers[0].Link || more[0].FirstOpened.IsZero() || !more[999].FirstOpened.IsZero() {
		t.Errorf("the first is %+v, and the last %+v", more[0], more[999])
	}
	f.save(t, more[999].Link+"/index.m3u8", "index.m3u8")
}

// spoil changes one byte of a file, and leaves its size and time.
func spoil(t *testing.T, path string) {
	t.Helper()
	info, err := os.Stat(path)
	must(t, err)
	content, err := os.ReadFile(path)
	must(t, err)
	content[len(content)/2] ^= 1
	must(t, errors.Join(os.WriteFile(path, content, 0o600), os.Chtimes(path, info.ModTime(), info.ModTime())))
}

// Only the sound is spoilt, which costs least to make again.
func (f festival) damage(t *testing.T) {
	s, _, err := f.store.CurrentStream(t.Context(), 1)
	must(t, err)
	files, err := f.store.PieceFiles(t.Context(), s.ID, 1)
	must(t, err)
	for _, file := range files {
		spoil(t, filepath.Join(f.Folder(), "blobs", blob.Name(file.SHA256)))
	}
	whole, err := os.ReadFile(f.path("0.mp4"))
	must(t, err)
	if reply, got := f.get(t, f.viewers[0].Link+"/film.mp4", ""); reply.StatusCode == http.StatusOK || reply.StatusCode == 0 && !bytes.HasPrefix(whole, got) {
		t.Errorf("the damage was served, with status %d", reply.StatusCode)
	}
	eventually(t, func() bool {
		copies, err := f.Select(t.Context(), Selection{Who: []string{f.viewers[0].ID}})
		return err == nil && copies[0].State == Pending && strings.Contains(copies[0].Problem, filepath.Join(f.Folder(), "blobs"))
	})
	f.issue(t, "film.mkv", 1, IssueOptions{Stream: true})
	if _, got := f.get(t, f.viewers[0].Link+"/film.mp4", ""); !bytes.Equal(got, whole) {
		t.Error("it was not made as it was")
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
	s.ffmpeg(t, "-stream_loop 1 -i music.mp3 -t 22 -ac 1 -af vibrato=f=0.13 album.wav")
	viewers := s.issue(t, "album.wav", 5, IssueOptions{Stream: true})
	s.ffmpeg(t, "-i %s/index.m3u8 -ss 1 -b:a 96k leak.mp3", s.site+viewers[3].Link)
	if trace := s.trace(t, viewers[3:4], "leak.mp3"); len(trace.Recipients) != 1 {
		t.Errorf("got %+v", trace)
	}
}
