package reference

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
)

// attempt is a timing, and a blend of a run's scores.
type attempt struct {
	timing
	blend blend
	nats  float64 // for ranking
}

// blend has the weights of a frame's direct, change and coded scores.
type blend [3]float32

// blends returns those that are tried. The first is usually the best.
func blends() []blend { return []blend{{0.15, 0.25, 0.6}, {0.5, 0.5, 0}, {1, 0, 0}, {0, 1, 0}} }

// channels gathers the scores that a blend weighs.
func (t timing) channels(frames []scoredFrame) [3][]format.Row {
	return [3][]format.Row{t.gather(frames, directOf), t.gather(frames, changeOf), t.gather(frames, codedOf)}
}

func (b blend) of(channels [3][]format.Row) []format.Row {
	rows := make([]format.Row, len(channels[0]))
	for i := range rows {
		dsp.Mix3(rows[i][:], channels[0][i][:], channels[1][i][:], channels[2][i][:], b[0], b[1], b[2])
	}
	return rows
}

// attempts returns a few ways to read a run. For each likely hold they are the
// one that is usually right, and those in which symbols stand out most. Holds
// are not ranked that way, as a symbol stands out in each part of itself too.
func attempts(frames []scoredFrame, rate float64) (chosen []attempt) {
	all := trajectories(frames, rate)
	for rank, hold := range likelyHolds(frames, all, rate) {
		var ranked []attempt
		for _, trajectory := range all {
			for _, t := range hold.phases(trajectory) {
				channels := t.channels(frames)
				for _, b := range blends() {
					ranked = append(ranked, attempt{t, b, math.Log(t.prior) + verdict.Strength(b.of(channels))})
				}
			}
		}
		slices.SortStableFunc(ranked, func(a, b attempt) int { return cmp.Compare(b.nats, a.nats) })
		chosen = append(chosen, attempt{timing: hold.phases(hold.positions)[0], blend: blends()[0]})
		chosen = append(chosen, ranked[:max(1, 2-rank)]...)
	}
	return chosen
}

// readRun records what the best attempt that gives anything gives.
func (v *videoReader) readRun(r run) {
	const exhaustive = 2 // attempts
	for i, a := range attempts(r.frames, v.rate) {
		channels := a.channels(r.frames)
		reading := verdict.Reading{
			Rows:       a.blend.of(channels),
			Hypotheses: r.views * float64(len(blends())) / a.prior, Effort: verdict.Thorough,
		}
		if i < exhaustive {
			reading.Effort = verdict.Exhaustive
		}
		matches := v.decode(reading, func(c claim) bool {
			return picturesOwn(c, reading.Rows, channels[0], a.gather(r.frames, originalOf))
		})
		for _, m := range matches {
			v.record(v.timeline, r, a.timing, m)
		}
		if len(matches) > 0 {
			return
		}
	}
}
