package ledger

import "testing"

// A long leak is spared the master, unless it names nobody without.
func TestALongLeak(t *testing.T) {
	t.Parallel()
	s := newStudio(t)
	copies := s.issue(t, "speech.wav", 2, IssueOptions{Out: s.path("copies")})
	for source, named := range map[string]int{"copies/speech-person-1.wav": 1, "speech.wav": 0} {
		s.ffmpeg(t, "-i %s -af apad=whole_dur=125 leak.wav", source)
		trace := s.trace(t, copies[1:], "leak.wav")
		if tests := trace.done.Tests; len(trace.Recipients) != named || len(tests) != 1 || tests[0].Referenced != (named == 0) {
			t.Errorf("%s gives %+v", source, tests)
		}
	}
}
