package extract_test

import (
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/mark"
)

var innocents = flag.Int("innocents", 2000, "payloads that are listed beside the guilty; docs/verdict.md has a run with a million")

// listOf returns the payloads, followed by so many that were never embedded. Half of
// those are consecutive numbers, as people hand them out.
func listOf(others int, hex ...string) (list []mark.Payload) {
	for _, h := range hex {
		list = append(list, must(mark.ParseHex(h)))
	}
	random := rand.New(rand.NewPCG(1, 2))
	for i := range others {
		id := []uint64{0x100 + uint64(i/2), random.Uint64()}[i%2]
		list = append(list, must(mark.FromBytes(binary.BigEndian.AppendUint64(nil, id))))
	}
	return list
}

func (a archive) shoot(film string, frame int, filters, name string) string {
	return a.convert(film, fmt.Sprintf(`-vf select=eq(n\,%d),%s -frames:v 1 -q:v 3`, frame, filters), name)
}

func namedIn(r extract.Result) (hex []string) {
	for _, m := range r.Marks {
		hex = append(hex, m.Payload.String()[14:])
	}
	slices.Sort(hex)
	return slices.Compact(hex)
}

func TestScreenshots(t *testing.T) {
	a := newArchive(t)
	film := a.film()
	marked, o := a.copyFor(film, "a1", 1), extract.Options{Reference: film, Candidates: listOf(100, "a1", "b2")}
	for _, c := range []struct {
		name, filters, edit string
		frame               int
		near                []float64
	}{
		{"plain.png", "null", "", 0, nil},
		{"near.jpg", "scale=640:360", "", 107, []float64{3.4}},
		{"misled.bmp", "scale=768:432", "", 110, []float64{0, 500}},
		{"mirrored.png", "hflip,crop=iw*.8:ih*.8", "mirrored, cropped to 80%", 44, nil},
		{"full-range.png", "scale=in_range=full:in_color_matrix=bt709,format=rgb24", "", 45, nil},
		{"subtitled.png", "drawbox=60:170:260:24:white:fill,pad=700:432:250:40:navy", "shrunk to 50% inside a border", 70, nil},
	} {
		o.Near = c.near
		r := must(extract.File(t.Context(), a.shoot(marked, c.frame, c.filters, c.name), a.key, o))
		if len(r.Marks) != 1 {
			t.Errorf("%s gave %+v with %.0f nats", c.name, r.Marks, r.Evidence[0])
		} else if m := r.Marks[0]; m.Payload != o.Candidates[0] || m.Stream != "video:0" || m.SourceSymbol != c.frame || !strings.HasPrefix(m.Edit.String(), c.edit) || c.edit == "" && m.Edit != (extract.Edit{}) {
			t.Errorf("%s gave %+v (%s), want frame %d", c.name, m, m.Edit, c.frame)
		}
	}

	shot := a.shoot(marked, 9, "null", "shot.png")
	for _, lacking := range []extract.Options{{}, {Reference: film}, {Candidates: o.Candidates}} {
		if _, err := extract.File(t.Context(), shot, a.key, lacking); !errors.Is(err, extract.ErrStill) {
			t.Errorf("got %v, want ErrStill", err)
		}
	}
	if r := must(extract.File(t.Context(), a.shoot(marked, 9, "geq=random(1)*255", "other.png"), a.key, o)); len(r.Marks) > 0 || !warns(r, "matches no frame") {
		t.Errorf("another picture gave %+v", r.Marks)
	}
	o.Reference, o.All = a.copyFor(film, "b2", 1), true
	if named := namedIn(must(extract.File(t.Context(), a.shoot(film, 9, "null", "unmarked.png"), a.key, o))); len(named) > 0 {
		t.Errorf("a marked copy as the original named %v", named)
	}
}

// These files stand for the marks that are in the world: never make them again.
func TestTheStillLayerOfFormat1IsRead(t *testing.T) {
	const folder = "testdata/format1/"
	o := extract.Options{Reference: folder + "still-original.mp4", Candidates: listOf(1000, "c0ffee42")}
	r := must(extract.File(t.Context(), folder+"still.png", must(mark.LoadKey(folder+"test.key")), o))
	if len(r.Marks) != 1 || r.Marks[0].Payload != o.Candidates[0] || r.Marks[0].SourceSymbol != 40 {
		t.Errorf("got %+v", r.Marks)
	}
}

func TestInnocentsOnRealLeaks(t *testing.T) {
	a := newArchive(t)
	film, sound := a.film(), a.convert("../samples/music.mp3", "-t 12 -ac 1", "sound.wav")
	one, two, three := a.copyFor(film, "a1", 1), a.copyFor(film, "b2", 1), a.copyFor(film, "c3", 1)
	list := listOf(*innocents-3, "a1", "b2", "c3")
	for _, c := range []struct {
		name, leak, original string
		guilty               int
	}{
		{"twelve strong frames", a.edit(one, "trim=start_frame=30:end_frame=42"), "", 1},
		{"three averaged", a.convert(one, "-i "+two+" -i "+three+" -lavfi mix=3 -preset ultrafast -crf 18", "mix.mp4"), "", 3},
		{"two taking turns", a.convert(one, "-i "+two+` -lavfi blend=all_expr=if(mod(N\,2)\,A\,B) -preset ultrafast -crf 18`, "turns.mp4"), "", 2},
		{"two sounds averaged", a.convert(a.copyFor(sound, "a1", 1), "-i "+a.copyFor(sound, "b2", 1)+" -lavfi amix=2", "mix.mp3"), "", 2},
		{"a screenshot", a.shoot(one, 50, "null", "shot.jpg"), film, 1},
		{"an unmarked frame", a.shoot(film, 50, "null", "shot.jpg"), film, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := must(extract.File(t.Context(), c.leak, a.key, extract.Options{All: true, Candidates: list, Reference: c.original}))
			if named := namedIn(r); !slices.Equal(named, []string{"a1", "b2", "c3"}[:c.guilty]) {
				t.Errorf("named %v, with %.0f nats", named, r.Evidence[:3])
			}
			sorted := slices.Sorted(slices.Values(r.Evidence[c.guilty:]))
			var worst float64
			for x := 0.0; x < r.Threshold; x++ {
				below, _ := slices.BinarySearch(sorted, x)
				count, bound := float64(len(sorted)-below), float64(len(sorted))*math.Exp(-x)
				if worst = max(worst, count/bound); count > bound+3*math.Sqrt(bound) {
					t.Errorf("%.0f innocents have %.0f nats, where the bound allows %.2g", count, x, bound)
				}
			}
			t.Logf("the highest of %d innocents has %.1f nats of %.1f; the tail is at most %.2g of the bound", len(sorted), sorted[len(sorted)-1], r.Threshold, worst)
		})
	}
}

// Each frame of the original comes eight times, so only its time tells which one a leak shows.
func TestHeavyCompressionOfFootageThatRepeats(t *testing.T) {
	a := newArchive(t)
	film := a.convert(a.film(), "-vf trim=end_frame=50,split[a][b];[b]reverse[c];[a][c]concat,loop=3:100,setpts=N/30/TB -preset ultrafast -qp 0", "loop.mp4")
	leak := a.convert(a.copyFor(film, "a1", 1), "-preset veryfast -crf 33", "leak.mp4")
	o := extract.Options{Reference: film, Candidates: listOf(100, "a1")}
	r := must(extract.File(t.Context(), leak, a.key, o))
	if len(r.Marks) != 1 {
		t.Fatalf("got %+v, with %.0f nats", r.Marks, r.Evidence[0])
	}
	if m := r.Marks[0]; m.Payload != o.Candidates[0] || !m.Referenced || m.Edit != (extract.Edit{}) || math.Abs(m.SourceStart-m.Start) > 0.01 {
		t.Errorf("got %+v, want a1 in its own place, by the original", m)
	}
	t.Logf("%.0f nats", r.Evidence[0])
}
