package reference

import (
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
)

// shot is the frames of a run from first to last, both included.
type shot struct{ first, last int }

// record puts a match on a timeline: whole, or shot by shot if it has jump cuts.
func (v *videoReader) record(onto *timeline.Timeline, r run, t timing, m verdict.Match) {
	origin := t.origin()
	within := func(position float64) bool {
		row := int(position-origin+0.5) / t.hold
		return row >= m.First && row < m.End
	}
	whole := shot{slices.IndexFunc(t.positions, within), len(t.positions) - 1}
	for whole.last > whole.first && !within(t.positions[whole.last]) {
		whole.last--
	}
	sequence, err := v.scheme.Sequence(m.Payload)
	if whole.first < 0 || err != nil {
		return
	}
	a := account{run: r, claim: claim{m, sequence}, positions: t.positions, origin: origin, hold: t.hold}
	measured := a
	measured.positions = trajectories(r.frames, v.rate)[measuredTrajectory]
	// A shot counts if noise would hardly give its score. Together they must do about as
	// well as the whole, since the positions mislead where the footage stands still.
	const sureScore, asWell = 3.5, 0.9
	shots := shotsOf(r.frames, whole, direction(r.frames, v.rate)*v.rate)
	cut := len(shots) > 1
	shots = slices.DeleteFunc(shots, func(s shot) bool { return measured.score(s) < sureScore })
	if !cut || len(shots) == 0 || measured.score(shots...) < asWell*a.score(whole) {
		onto.Add(m, v.timing(a, m, whole))
		return
	}
	for _, s := range shots {
		part, first, last := m, measured.row(s.first), measured.row(s.last)
		part.First, part.End = min(first, last), max(first, last)+1
		part.Symbol = format.Modulo(m.Symbol+part.First-m.First, v.scheme.Period())
		part.Errors = m.Errors * (part.End - part.First) / (m.End - m.First)
		part.Support = min(m.Support, math.Pow(measured.score(s), 2)/2)
		onto.Add(part, v.timing(measured, part, s))
	}
}

// shotsOf divides frames at their jump cuts. usual is the original's frames that pass in a
// second at its own speed. A change of speed drops or repeats single frames, so only a
// jump of two or more is a cut. Frames that keep no pace with the original are left out.
func shotsOf(frames []scoredFrame, within shot, usual float64) (shots []shot) {
	const jitter, leastJump, fewest = 0.6, 1.6, 6 // frames
	lag := func(i int) float64 { return frames[i].position - usual*frames[i].time }
	for first, end := within.first, within.first; first <= within.last; first = end {
		for end <= within.last && math.Abs(lag(end)-lag(first)) < jitter {
			end++
		}
		end = max(end, first+1)
		switch n := len(shots); {
		case end-first < fewest:
		case n > 0 && math.Abs(lag(first)-lag(shots[n-1].last)) < leastJump:
			shots[n-1].last = end - 1
		default:
			shots = append(shots, shot{first, end - 1})
		}
	}
	return shots
}

// account says which symbol of a claim each frame of a run shows.
type account struct {
	run
	claim     claim
	positions []float64
	origin    float64 // the position at which the claim's row 0 begins
	hold      int
}

func (a account) row(frame int) int {
	return int(math.Floor((a.positions[frame] - a.origin + 0.5) / float64(a.hold)))
}

// score is the matched filter of some shots, in standard deviations.
func (a account) score(shots ...shot) float64 {
	var sum, power float64
	for _, s := range shots {
		for frame := s.first; frame <= s.last; frame++ {
			scores := a.frames[frame].Coded.Scores[:]
			if row := a.row(frame); row >= a.claim.First-a.claim.Symbol { // the source has no earlier one
				sum += float64(scores[a.claim.pattern(row)])
			}
			power += float64(dsp.Dot(scores, scores)) / format.Alphabet
		}
	}
	return sum / math.Sqrt(power+math.SmallestNonzeroFloat64)
}

// opening returns the position of a shot's first frame, as the median of what its first
// few frames make of it. One alone may be misplaced.
func (a account) opening(s shot) float64 {
	const few = 9
	var guesses []float64
	step := (a.positions[s.last] - a.positions[s.first]) / float64(max(1, s.last-s.first))
	for i := range min(few, s.last-s.first+1) {
		guesses = append(guesses, a.positions[s.first+i]-step*float64(i))
	}
	return dsp.Median(guesses)
}

// timing says where a shot, which has the rows of a match, lies in the leak.
func (v *videoReader) timing(a account, m verdict.Match, s shot) timeline.Timing {
	first, last, hold := &a.frames[s.first], &a.frames[s.last], float64(a.hold)
	seconds, frameSeconds := last.time-first.time, 1/v.rate
	if s.last > s.first {
		frameSeconds = seconds / float64(s.last-s.first)
	}
	f := timeline.Timing{
		Start: first.time, End: last.time + frameSeconds,
		Offset: math.Round(a.opening(s)-a.origin)/hold - float64(m.First), SymbolSeconds: hold / v.rate,
		Edit: describe(v.original.stream.Picture, v.leak.stream.Picture, a.h),
	}
	// Each end is known to about a frame. Counting frames misleads where the
	// original's rate varies, and its clock does where the footage stands still.
	differs := func(frames float64) bool { return math.Abs(frames-seconds*v.rate) > 2+0.002*frames }
	sign := direction(a.frames, v.rate)
	passed := sign * (a.positions[s.last] - a.positions[s.first])
	f.Edit.Reversed = sign < 0
	if seconds > 0 && differs(passed) && differs(sign*(last.moment-first.moment)*v.rate) {
		if speed := passed / v.rate / seconds; speed >= slowest {
			f.Edit.Speed = timeline.Round(speed, 0.001)
		} else {
			f.PlaceUnknown = true // all of it may have been matched to one frame
		}
	}
	if own := v.leak.stream.Picture.FrameRate; f.Edit.Speed == 0 && math.Abs(own/v.rate-1) > 0.02 {
		f.Edit.FrameRate = timeline.Round(own, 0.01)
	}
	return f
}
