package trace

import (
	"errors"
	"math"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/storetest"
	"github.com/cyclemark/cyclemark/mark"
)

type studio struct {
	storetest.Ledger
	Tracer
}

func newStudio(t *testing.T) studio {
	t.Parallel()
	l := storetest.New(t)
	return studio{l, Tracer{l.Store, l.Blobs, l.Key}}
}

func (s studio) ffmpeg(args string) {
	s.Helper()
	cmd := exec.Command("ffmpeg", strings.Fields("-nostdin -v error "+args)...)
	cmd.Dir = s.Folder
	if output, err := cmd.CombinedOutput(); err != nil {
		s.Fatalf("%v: %s", err, output)
	}
}

// title adds a master unscreened, as the first release did, and gives one person name.wav of it.
func (s studio) title(master, name string) (store.Cut, string) {
	s.Helper()
	cut := s.AddTitle(s.Path(master), 8)
	c, f := s.AddCopy(cut, name, s.Folder)
	payload, err := mark.ParseHex(c.ID)
	s.Must(err)
	_, err = embed.File(s.Context(), s.Path(master), f.Path(), s.Tracer.Key, payload, embed.Options{NoVerify: true})
	s.Must(err)
	s.Make(f, f.Path())
	return cut, c.ID
}

// trace also checks that the shares of the bound add up to 1 at most.
func (s studio) trace(leak string, title int64, named []string, inherited ...Inherited) Result {
	s.Helper()
	result, err := s.Trace(s.Context(), Leak{Files: []string{s.Path(leak)}, Title: title})
	s.Must(err)
	var got []string
	for _, n := range result.Named {
		got = append(got, n.Copy)
	}
	if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(named))) || !slices.Equal(result.Inherited, inherited) {
		s.Errorf("%s names %v, and withholds %v", leak, got, result.Inherited)
	}
	// A test's threshold says what it may spend: an innocent reaches x nats with a chance below e⁻ˣ.
	var chance float64
	for _, test := range result.Tests {
		chance += float64(len(test.IDs)) * math.Exp(-test.Threshold)
	}
	if !(result.Spent > 0 && result.Spent <= 1 && chance <= result.Spent*1e-9*(1+1e-9)) {
		s.Errorf("%s spends %g of the bound, and its thresholds allow %g", leak, result.Spent, chance)
	}
	return result
}

func TestAnInheritedMarkAccusesNobody(t *testing.T) {
	s := newStudio(t)
	s.ffmpeg("-t 8 -i " + storetest.Sample("speech.wav") + " talk.wav")
	first, ana := s.title("talk.wav", "ana")
	s.trace("ana.wav", 0, []string{ana})

	s.ffmpeg("-i ana.wav -b:a 64k proxy.mp3")
	s.ffmpeg("-i proxy.mp3 proxy.wav")
	screening, err := s.Screen(t.Context(), s.Path("proxy.wav"))
	if s.Must(err); len(screening.Named) != 1 || screening.Named[0].Copy != ana {
		t.Errorf("the screening gives %+v", screening)
	}
	second, bo := s.title("proxy.wav", "bo")

	// Without the second master, nothing shows that Ana's mark did not come with it.
	s.Must(os.Rename(s.Path("proxy.wav"), s.Path("away.wav")))
	s.trace("ana.wav", 0, nil, Inherited{ana, second.ID, true})
	s.Must(os.Rename(s.Path("away.wav"), s.Path("proxy.wav")))

	s.trace("bo.wav", 0, []string{bo}, Inherited{ana, second.ID, false})
	s.Must(os.Remove(s.Path("proxy.wav"))) // what it holds is known now
	s.trace("proxy.mp3", first.Title, nil, Inherited{ana, second.ID, false})
}

func TestACleanLaterCutCostsNoName(t *testing.T) {
	s := newStudio(t)
	s.ffmpeg("-t 8 -i " + storetest.Sample("speech.wav") + " talk.wav")
	s.ffmpeg("-ss 1 -t 8 -i " + storetest.Sample("speech.wav") + " recut.wav")
	s.ffmpeg("-t 8 -i " + storetest.Sample("music.mp3") + " -ac 1 -ar 16000 song.wav")
	_, ana := s.title("talk.wav", "ana")
	_, bo := s.title("recut.wav", "bo")
	song, cy := s.title("song.wav", "cy")
	if result := s.trace("ana.wav", 0, []string{ana}); len(result.Warnings) > 0 {
		t.Errorf("a right result warns: %q", result.Warnings)
	}
	// Marks lead from the chosen title to two more, and each takes a share of the bound.
	s.ffmpeg("-i ana.wav -i bo.wav -i cy.wav -lavfi concat=3:0:1 all.wav")
	s.trace("all.wav", song.Title, []string{ana, bo, cy})
}

func TestWhyNobodyIsNamed(t *testing.T) {
	s := newStudio(t)
	s.ffmpeg("-t 6 -i " + storetest.Sample("speech.wav") + " -ar 16000 talk.wav")
	s.ffmpeg("-t 6 -i " + storetest.Sample("music.mp3") + " -ac 1 -ar 16000 song.wav")
	s.ffmpeg("-i talk.wav unmarked.flac")
	s.ffmpeg("-i song.wav unissued.flac")
	s.ffmpeg("-f lavfi -i anoisesrc=d=4:r=16000:seed=1 noise.wav")
	talk, _ := s.title("talk.wav", "ana")
	song := s.AddTitle(s.Path("song.wav"), 6)
	for _, c := range []struct {
		leak       string
		title, cut int64
		Cause
	}{
		{"talk.wav", 0, talk.ID, IsMaster}, {"unmarked.flac", 0, talk.ID, NoMark}, {"unissued.flac", 0, song.ID, NotIssued},
		{"unissued.flac", talk.Title, song.ID, OtherTitle}, {"noise.wav", 0, 0, NoTitle},
	} {
		result, err := s.Trace(t.Context(), Leak{Files: []string{s.Path(c.leak)}, Title: c.title})
		title, finding, advice, explainErr := result.Explain(t.Context(), s.Tracer.Store.Queries)
		if s.Must(errors.Join(err, explainErr)); result.Cause != c.Cause || result.Cut != c.cut || !strings.Contains(finding, title) || advice == "" || len(result.Warnings) > 0 {
			t.Errorf("%+v gives %s: %s %q", c, result.Cause, finding, result.Warnings)
		}
	}
}

func TestAPlaceBeyondTheCutIsUnknown(t *testing.T) {
	m := extract.Mark{End: 8, SourceStart: 6865, Edit: extract.Edit{Speed: 0.613}}
	if got := within(m, 10); !got.PlaceUnknown || got.SourceStart != 0 || got.Edit.String() != "" || within(m, 7000).SourceStart != 6865 {
		t.Errorf("got %+v", got)
	}
}
