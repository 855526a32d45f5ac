package ledger

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path"
	"testing"
)

func TestTheFrozenLedger(t *testing.T) {
	t.Parallel()
	s := openStudio(t, "testdata/v1", InitOptions{})
	copies, err := s.Copies(t.Context(), "film")
	must(t, err)
	for i, want := range []string{
		"Alice <alice@example.org> 8da60706fcabc231 /w/yykjdttolzvmrp4oknylnvfzme",
		"Bob <bob@example.org> 868c4a5bcf223978 /w/qjdmhmoq3a4uoskmo7lnjmc2k4",
		"Zoë Åkesson <zoe@example.org> 5271facf61d7e167 /w/zu2p54baayfyqqrcfelby6cmmq",
		"Carol aca17a4514e2e542 /w/w4ptmn4nfmhz56tw3exiyow5tq",
	} {
		if c := copies[i]; c.String()+" "+c.ID+" "+c.Link != want || c.State != Ready {
			t.Fatalf("got %+v", c)
		}
	}
	bob, zoe, carol := copies[1], copies[2], copies[3]

	// The links give what they gave.
	if _, err := s.OpenLink(t.Context(), path.Base(bob.Link)); !errors.Is(err, ErrRevoked) {
		t.Errorf("a revoked link gives %v", err)
	}
	s.save(t, zoe.Link+"/film.mp4", "today.mp4")
	s.save(t, carol.Link+"/film.mp4", "carol.mp4")
	for today, then := range map[string]string{"today.mp4": "viewer.mp4", "carol.mp4": "ledger/copies/film-carol.mp4"} {
		const packets = "-i %s -c copy -f streamhash -"
		if !bytes.Equal(s.ffmpeg(t, packets, today), s.ffmpeg(t, packets, then)) {
			t.Errorf("a link no longer gives the picture and the sound of %s", then)
		}
	}

	// A person is known again, and nothing is encoded twice.
	again, err := s.Issue(t.Context(), s.path("ledger/masters/film.mp4"), []Person{{Email: "ZOE@example.org"}, {Name: "Dan"}}, IssueOptions{
		Stream: true, Progress: func(_, total float64) { t.Errorf("%g files are made", total) },
	})
	if must(t, err); again[0].ID != zoe.ID || again[1].State != Ready {
		t.Errorf("got %+v", again)
	}

	if len(s.trace(t, []Copy{carol}, "carol.mp4").Recipients) != 1 {
		t.Error("the file names nobody")
	}
	// The key and the records alone trace a viewer.
	must(t, errors.Join(os.RemoveAll(s.path("ledger/streams")), os.RemoveAll(s.path("ledger/masters"))))
	if len(s.trace(t, []Copy{zoe}, "viewer.mp4").Recipients) != 1 {
		t.Error("the stream names nobody")
	}
}

// A stream of the first format cannot be encoded again, so one of today's takes its place.
func TestADamagedFrozenStream(t *testing.T) {
	t.Parallel()
	s := openStudio(t, "testdata/v1", InitOptions{})
	copies, err := s.Copies(t.Context(), "film")
	must(t, err)
	zoe := copies[2]
	for variant := range 4 {
		spoil(t, s.path(fmt.Sprintf("ledger/streams/33847a96afac5fe9/video-%d-24956139.mp4", variant)))
	}
	if reply, text := s.get(t, zoe.Link+"/film.mp4", ""); reply.StatusCode == http.StatusOK || !bytes.Contains(text, []byte("-24956139.mp4: it has changed")) {
		t.Fatalf("got %s: %.200s", reply.Status, text)
	}
	s.work(t)
	eventually(t, func() bool {
		reply, _ := s.get(t, zoe.Link+"/film.mp4", "")
		return reply.StatusCode == http.StatusOK
	})
	s.save(t, zoe.Link+"/film.mp4", "today.mp4")
	for _, leak := range []string{"viewer.mp4", "today.mp4"} {
		if len(s.trace(t, []Copy{zoe}, leak).Recipients) != 1 {
			t.Errorf("%s names nobody", leak)
		}
	}
}
