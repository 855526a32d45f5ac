package extract_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/extract"
)

// Whatever is told of a leak, beside its payload, must be what was done to it.
func TestTheAccountOfALeakIsTrue(t *testing.T) {
	a := newArchive(t)
	film := a.film()
	one, two := a.copyFor(film, "a1", 1), a.copyFor(film, "b2", 1)
	const compressed = " -fps_mode vfr -preset veryfast -crf 22"
	inStep := func(n int) (string, int) { return "a1", n }
	for _, c := range []struct {
		name, args string
		// truth gives the payload and the source's frame at a frame of the leak.
		truth func(frame int) (string, int)
	}{
		{"jump cuts", `-vf select=lt(mod(n\,30)\,26),setpts=N/30/TB`, func(n int) (string, int) { return "a1", n + 4*(n/26) }},
		{"two copies", "-i " + two + " -lavfi [0]trim=2:4,setpts=PTS-STARTPTS[a];[1]trim=0:2[b];[a][b]concat", func(n int) (string, int) {
			return []string{"a1", "b2"}[n/60], (n + 60) % 120
		}},
		{"a crop that pans", "-vf crop=iw*.8:ih*.8:iw*.05*t", inStep},
		// This leaves a pixel aspect of 3.16 on the file.
		{"on a blurred upright fill", "-lavfi trim=0:2,crop=iw*.88:ih*.88,split[a][b];[a]scale=36:64,boxblur=3,scale=360:640[back];[b]scale=360:-2[front];[back][front]overlay=0:(H-h)/2", inStep},
		{"upright, zooming in, with a caption", "-vf trim=0:2,scale=1536:864,zoompan=z=1.15+in/400:x=iw/2-iw/zoom/2:y=ih/2-ih/zoom/2:d=1:s=640x360:fps=30," +
			"crop=202:360,drawbox=0:ih*.7:iw:ih*.14:black@.8:fill", inStep},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			leak := a.convert(one, c.args+compressed, "leak.mp4")
			r := must(extract.File(t.Context(), leak, a.key, extract.Options{All: true, Reference: film, Candidates: listOf(20, "a1", "b2")}))
			var told float64
			for _, m := range r.Marks {
				// Each end may be a few frames off.
				const slack = 5
				first, last := int(math.Round(30*m.Start)), int(math.Round(30*m.End))-1
				for _, frame := range []int{first + slack, last - slack} {
					hex, source := c.truth(frame)
					if !strings.HasSuffix(m.Payload.String(), hex) || m.PlaceUnknown || math.Abs(30*m.SourceStart+float64(frame-first-source)) > 1.5 {
						t.Errorf("frame %d is %s's frame %d, and the mark is %+v", frame, hex, source, m)
					}
				}
				if m.Edit.Speed != 0 || m.Edit.Stretch != 0 || m.Edit.Reversed {
					t.Errorf("it is said to be %s", m.Edit)
				}
				told += m.End - m.Start
			}
			if told < r.Duration/2 {
				t.Errorf("only %.1f s were placed: %+v", told, r.Marks)
			}
		})
	}
}

func TestNoListedPlaceLiesBeyondTheOriginal(t *testing.T) {
	a := newArchive(t)
	film := a.film()
	leak := a.edit(a.copyFor(film, "a1", 1), "trim=start_frame=100:end_frame=112")
	o := extract.Options{Candidates: listOf(20, "a1")}
	for original, unknown := range map[string]bool{film: false, a.convert(film, "-t 1", "short.mp4"): true} {
		o.Reference = original
		r := must(extract.File(t.Context(), leak, a.key, o))
		if len(r.Marks) != 1 || r.Marks[0].PlaceUnknown != unknown || (r.Marks[0].SourceStart == 0) != unknown {
			t.Errorf("against %s: got %+v", original, r.Marks)
		}
	}
}

// An encoder leaves little of a mark that changes with every frame in such a scene.
func TestCopiesOfAFixedCameraAreNamedWhenAveraged(t *testing.T) {
	a := newArchive(t)
	film := a.convert(a.film(), "-vf trim=end_frame=1,loop=359:1,setpts=N/30/TB,noise=c0s=3:c0f=t -preset ultrafast -qp 0", "fixed.mp4")
	owners, copies := []string{"a1", "b2", "c3", "d4"}, ""
	for _, hex := range owners[1:] {
		copies += fmt.Sprintf("-i %s ", a.copyFor(film, hex, 1))
	}
	leak := a.convert(a.copyFor(film, owners[0], 1), copies+"-lavfi mix=4 -preset faster -crf 23", "leak.mp4")
	r := must(extract.File(t.Context(), leak, a.key, extract.Options{All: true, Candidates: listOf(1000, owners...)}))
	if named := namedIn(r); !slices.Equal(named, owners) {
		t.Errorf("named %v", named)
	}
	t.Logf("%.0f nats of %.0f", r.Evidence[:len(owners)], r.Threshold)
}
