package ledger

import (
	"math"
	"strings"
	"testing"
)

// A long leak is spared the master, unless it names nobody without.
func TestALongLeak(t *testing.T) {
	t.Parallel()
	s := newStudio(t)
	copies := s.issue(t, "speech.wav", 2, IssueOptions{Out: s.path("copies")})
	for source, named := range map[string]int{"copies/speech-person-1.wav": 1, "speech.wav": 0} {
		s.ffmpeg(t, "-i %s -af apad=whole_dur=125 leak.wav", source)
		trace := s.trace(t, copies[1:], "leak.wav")
		var page strings.Builder
		if must(t, trace.WriteReport(t.Context(), &page)); len(trace.Recipients) != named || strings.Count(page.String(), "<svg") != 1 ||
			strings.Contains(page.String(), "read with the master") != (named == 0) {
			t.Errorf("%s gives %+v", source, trace)
		}
	}
}

func TestAScreenshotIsPlacedByTheIndex(t *testing.T) {
	t.Parallel()
	s := newStudio(t)
	s.ffmpeg(t, "-i landscape.mp4 -an -vf setpts=3*PTS,fps=10 -preset ultrafast -crf 12 film.mp4")
	s.ffmpeg(t, "-i landscape.mp4 -an -t 1 -vf vflip -preset ultrafast other.mp4")
	copies := s.issue(t, "film.mp4", 1, IssueOptions{Out: s.path("copies"), Preset: "ultrafast", CRF: new(12.0)})
	_, err := s.AddTitle(t.Context(), s.path("other.mp4"), "")
	must(t, err)
	must(t, s.store.SetFingerprint(t.Context(), 1, []byte("damaged, so it is built again")))

	s.ffmpeg(t, "-ss 17 -i copies/film-person-0.mp4 -frames:v 1 shot.bmp")
	decoded := map[float64]bool{}
	trace, err := s.Trace(t.Context(), []string{s.path("shot.bmp")}, TraceOptions{Progress: func(done, _ float64) { decoded[math.Floor(done)] = true }})
	if must(t, err); len(trace.Recipients) != 1 || trace.Recipients[0].ID != copies[0].ID || math.Abs(trace.Recipients[0].Marks[0].SourceStart-17) > 0.05 {
		t.Fatalf("got %+v", trace)
	}
	if decoded[5] {
		t.Error("the whole master was searched")
	}
	var page strings.Builder
	if must(t, trace.WriteReport(t.Context(), &page)); strings.Count(page.String(), "data:image/jpeg") != 2 {
		t.Error("the report lacks a picture")
	}
	s.ffmpeg(t, "-ss 17 -i film.mp4 -frames:v 1 unmarked.png")
	s.trace(t, nil, "unmarked.png")
}

func TestAClipIsPlacedByTheIndex(t *testing.T) {
	t.Parallel()
	s := newStudio(t)
	s.ffmpeg(t, "-i landscape.mp4 -i speech.wav -map 0:v -map 1 -vf fps=10,scale=256:144,tpad=start=1200 -af adelay=120s -preset ultrafast -crf 12 -c:a flac film.mkv")
	copies := s.issue(t, "film.mkv", 1, IssueOptions{Out: s.path("copies"), Preset: "ultrafast", CRF: new(12.0)})
	s.ffmpeg(t, "-ss 123 -t 4 -i copies/film-person-0.mkv -preset ultrafast -crf 18 -c:a flac leak.mkv")
	var decoded bool
	trace, err := s.Trace(t.Context(), []string{s.path("leak.mkv")}, TraceOptions{Progress: func(done, _ float64) {
		decoded = decoded || done > 30 && done < 100
	}})
	if decoded {
		t.Error("the whole master was searched")
	}
	if must(t, err); len(trace.Recipients) != 1 || trace.Recipients[0].ID != copies[0].ID || len(trace.Warnings) > 0 {
		t.Fatalf("got %+v", trace)
	}
	for _, m := range trace.Recipients[0].Marks {
		if math.Abs(m.SourceStart-m.Start-123) > 0.1 {
			t.Errorf("got %+v", m)
		}
	}
}
