package video

import (
	"math"
	"math/rand/v2"
	"testing"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// The footage is noise made in memory, which keeps a long run affordable.
func TestVideoFindsAShortStretchInALongRunInBoundedMemory(t *testing.T) {
	t.Parallel()
	const total, first, count = 2600, 2400, 90
	p := media.Picture{Width: 96, Height: 96, FrameRate: 30}
	key, payload := mark.KeyFromSecret([32]byte{7}), must(mark.ParseHex("c3"))
	scheme := must(verdict.NewScheme(key, ""))
	search, e := New(scheme.NewJudge(1), timeline.Listed{}, p, true), must(carrier.NewEmbedder(key, must(scheme.Format().Sequence(payload)).At, p, carrier.Options{}))
	r, still := rand.New(rand.NewPCG(6, 6)), make([]byte, p.Width*p.Height)
	for i := range still {
		still[i] = byte(80 + r.IntN(60))
	}
	plane := media.Plane{Pix: make([]byte, len(still)), Width: p.Width, Height: p.Height, Stride: p.Width, Depth: 8}
	for n := range total {
		for i, v := range still {
			plane.Pix[i] = v + byte(r.Uint32()&3)
		}
		frame := media.Frame{Planes: []media.Plane{plane}, Time: float64(n) / 30}
		if n >= first && n < first+count {
			e.Mark(frame)
		}
		search.Add(frame)
	}
	finds := search.Finish()
	if len(finds) != 1 {
		t.Fatalf("got %+v", finds)
	}
	if f := finds[0]; f.Payload != payload || f.LogFalseAlarm > math.Log(1e-9) || math.Abs(f.Start-first/30.0) > 0.25 ||
		math.Abs(f.End-(first+count)/30.0) > 0.25 || math.Abs(f.SourceStart-(f.Start-first/30.0)) > 0.01 {
		t.Errorf("got %+v", f)
	}
	if kept := max(len(search.whole.history.frames), len(search.whole.branches[0].correlations)); kept > format.MaxRun*5/4 {
		t.Errorf("%d frames are remembered", kept)
	}
}
