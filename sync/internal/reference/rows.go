package reference

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
)

// attempt is a timing, and a blend of a run's direct scores with their changes.
type attempt struct {
	timing
	direct float32 // the share of the former
	nats   float64 // for ranking
}

func directShares() []float32 { return []float32{0, 0.5, 1} }

func blend(direct, change []format.Row, share float32) []format.Row {
	rows := make([]format.Row, len(direct))
	for i := range rows {
		dsp.Mix(rows[i][:], direct[i][:], change[i][:], share, 1-share)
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
				direct, change := t.gather(frames, directOf), t.gather(frames, changeOf)
				for _, share := range directShares() {
					ranked = append(ranked, attempt{t, share, math.Log(t.prior) + verdict.Strength(blend(direct, change, share))})
				}
			}
		}
		slices.SortStableFunc(ranked, func(a, b attempt) int { return cmp.Compare(b.nats, a.nats) })
		chosen = append(chosen, attempt{timing: hold.phases(hold.positions)[0], direct: 0.5})
		chosen = append(chosen, ranked[:max(1, 2-rank)]...)
	}
	return chosen
}

// readRun records what the best attempt that gives anything gives.
func (v *videoReader) readRun(r run) {
	const exhaustive = 2 // attempts
	for i, a := range attempts(r.frames, v.rate) {
		direct := a.gather(r.frames, directOf)
		reading := verdict.Reading{
			Rows:       blend(direct, a.gather(r.frames, changeOf), a.direct),
			Hypotheses: r.views * float64(len(directShares())) / a.prior, Effort: verdict.Thorough,
		}
		if i < exhaustive {
			reading.Effort = verdict.Exhaustive
		}
		matches := v.decode(reading, func(c claim) bool {
			return picturesOwn(c, reading.Rows, direct, a.gather(r.frames, originalOf))
		})
		for _, m := range matches {
			v.record(v.timeline, r, a.timing, m)
		}
		if len(matches) > 0 {
			return
		}
	}
}

// record puts a match on a timeline.
func (v *videoReader) record(onto *timeline.Timeline, r run, t timing, m verdict.Match) {
	origin, hold := t.origin(), float64(t.hold)
	within := func(position float64) bool {
		row := int(position-origin+0.5) / t.hold
		return row >= m.First && row < m.End
	}
	first, last := slices.IndexFunc(t.positions, within), len(t.positions)-1
	for last > first && !within(t.positions[last]) {
		last--
	}
	if first < 0 || last == first {
		return
	}
	seconds := r.frames[last].time - r.frames[first].time
	f := timeline.Timing{
		Start: r.frames[first].time, End: r.frames[last].time + seconds/float64(last-first),
		Offset: math.Round(t.positions[first]-origin)/hold - float64(m.First), SymbolSeconds: hold / v.rate, Edit: describe(v.original.stream.Picture, v.leak.stream.Picture, r.h),
	}
	// Each end is known to about a frame. Counting frames misleads where the
	// original's rate varies, and its clock does where the footage stands still.
	differs := func(frames float64) bool { return math.Abs(frames-seconds*v.rate) > 2+0.002*frames }
	sign := direction(r.frames, v.rate)
	passed := sign * (t.positions[last] - t.positions[first])
	f.Edit.Reversed = sign < 0
	if seconds > 0 && differs(passed) && differs(sign*(r.frames[last].moment-r.frames[first].moment)*v.rate) {
		f.Edit.Speed = timeline.Round(passed/v.rate/seconds, 0.001)
	}
	if own := v.leak.stream.Picture.FrameRate; f.Edit.Speed == 0 && math.Abs(own/v.rate-1) > 0.02 {
		f.Edit.FrameRate = timeline.Round(own, 0.01)
	}
	onto.Add(m, f)
}
