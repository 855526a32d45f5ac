package reference

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

// timing says which symbols the frames of a run show.
type timing struct {
	// positions has each frame's place in the original's frames, plus phase. A
	// fraction is a blend of two frames.
	positions []float64
	phase     float64
	hold      int
	// prior is this timing's share of the false-alarm bound. Over all that a run
	// could be given, the shares sum to at most 1.
	prior float64
}

// origin is the position at which row 0 begins.
func (t timing) origin() float64 {
	hold := float64(t.hold)
	return math.Floor((slices.Min(t.positions)+t.phase)/hold)*hold - t.phase
}

// spread calls add for each row that each frame has a share in.
func (t timing) spread(add func(frame, row int, share float32)) {
	origin := t.origin()
	for frame, position := range t.positions {
		const slight = 0.02
		whole, late := math.Modf(position - origin + slight)
		row, next := int(whole)/t.hold, (int(whole)+1)/t.hold
		if next == row || late < 2*slight {
			add(frame, row, 1)
		} else {
			add(frame, row, float32(1-late))
			add(frame, next, float32(late))
		}
	}
}

// channel picks one of a frame's correlations.
type channel func(*scoredFrame) *video.Correlation

func directOf(f *scoredFrame) *video.Correlation   { return &f.Direct }
func changeOf(f *scoredFrame) *video.Correlation   { return &f.Change }
func codedOf(f *scoredFrame) *video.Correlation    { return &f.Coded }
func originalOf(f *scoredFrame) *video.Correlation { return &f.Original }

// sum adds up the frames of each symbol.
func (t timing) sum(frames []scoredFrame, of channel) (rows []format.Row) {
	t.spread(func(frame, row int, share float32) {
		rows = append(rows, make([]format.Row, max(0, row+1-len(rows)))...)
		dsp.Mix(rows[row][:], rows[row][:], of(&frames[frame]).Scores[:], 1, share)
	})
	return rows
}

// gather is sum, with scores that have a mean square of 1.
func (t timing) gather(frames []scoredFrame, of channel) []format.Row {
	rows := t.sum(frames, of)
	if size := rmsOf(rows); size > 0 {
		for i := range rows {
			dsp.Affine(rows[i][:], rows[i][:], float32(1/size), 0)
		}
	}
	return rows
}

// pilot returns the share of the pilot's power that turns as the timing says.
// It tells holds apart, but hardly phases.
func (t timing) pilot(frames []scoredFrame) float64 {
	var sum complex128
	var power float64
	t.spread(func(frame, row int, share float32) {
		value := complex128(frames[frame].Direct.Pilot)
		sum += value * cmplx.Rect(float64(share), -2*math.Pi*float64(row)/video.PilotPeriod)
		power += float64(share) * real(value*cmplx.Conj(value))
	})
	return real(sum*cmplx.Conj(sum)) / (power*float64(len(frames)) + math.SmallestNonzeroFloat64)
}

// slowest is the least speed that is believed. Footage that stands still may seem to
// stop, or to creep back.
const slowest = 0.2

// A run has at most trajectoryCount trajectories, in this order.
const (
	usualTrajectory = iota
	measuredTrajectory
	_ // a steady one at the pace that was measured
	trajectoryCount
)

// trajectories returns accounts of the frames' positions, the likeliest first. The
// footage gives each frame's place, even where some were lost; but where it
// stands still, a steady pace is the better guide. rate is the original's.
func trajectories(frames []scoredFrame, rate float64) [][]float64 {
	measured := make([]float64, len(frames))
	for i := range frames {
		measured[i] = frames[i].position
	}
	usual := direction(frames, rate) * rate
	all := [][]float64{steadyTrajectory(frames, usual), measured}
	const fastest = 4
	if pace := min(max(paceOf(frames), -fastest*rate), fastest*rate); math.Abs(pace) > slowest*rate && math.Abs(pace-usual)*(frames[len(frames)-1].time-frames[0].time) > 0.3 {
		all = append(all, steadyTrajectory(frames, pace))
	}
	return all
}

// usualPrior is the prior of the default hold, and of the robust one.
const usualPrior = 0.44

// allHolds returns a timing with no positions for each hold that can be asked for.
func allHolds(rate float64) []timing {
	const longest, robust = format.MaxHold, format.RobustHold
	all := make([]timing, longest)
	for i := range all {
		all[i] = timing{hold: video.FramesPerSymbol(rate, i+1), prior: (1 - 2*usualPrior) / (longest - 2)}
	}
	all[0].prior, all[robust-1].prior = usualPrior, usualPrior
	return all
}

// likelyHolds returns the hold that the pilot prefers and the two usual ones,
// each on the trajectory that suits it best.
func likelyHolds(frames []scoredFrame, trajectories [][]float64, rate float64) []timing {
	const clearly = 1.2
	all, pilots := allHolds(rate), map[int]float64{}
	for i, t := range all {
		for _, t.positions = range trajectories {
			if share := t.pilot(frames); all[i].positions == nil || share > clearly*pilots[t.hold] {
				all[i], pilots[t.hold] = t, share
			}
		}
	}
	slices.SortStableFunc(all, func(a, b timing) int { return cmp.Compare(pilots[b.hold], pilots[a.hold]) })
	return append(all[:1], slices.DeleteFunc(all[1:], func(t timing) bool { return t.prior < usualPrior })...)
}

// phases returns the timing on a trajectory, at every phase from 0 on. Phase 0 is
// right if the original is the very file that was marked, and gets half the prior.
func (t timing) phases(trajectory []float64) (all []timing) {
	steps := max(1, min(4, 8/t.hold)) // to a frame
	count := steps * t.hold
	for i := range count {
		share := 0.5 / float64(count)
		if i == 0 {
			share += 0.5
		}
		all = append(all, timing{trajectory, float64(i) / float64(steps), t.hold, t.prior * share / trajectoryCount})
	}
	return all
}

// steadyTrajectory returns the positions of a clip that passes pace frames of the
// original a second.
func steadyTrajectory(frames []scoredFrame, pace float64) []float64 {
	positions := make([]float64, len(frames))
	for i := range frames {
		positions[i] = frames[i].position - pace*(frames[i].time-frames[0].time)
	}
	// A compressed picture lags a little, so what is nearly a whole frame is one.
	start := mode(positions)
	if math.Abs(start-math.Round(start)) < 0.2 {
		start = math.Round(start)
	}
	for i := range frames {
		positions[i] = start + pace*(frames[i].time-frames[0].time)
	}
	return positions
}

// mode returns the median of the most values that lie within a frame of each other. Where
// an encoder has left a still scene as it was, all its frames seem to show the first.
func mode(positions []float64) float64 {
	const width = 1
	sorted := slices.Sorted(slices.Values(positions))
	var densest []float64
	for first, end := 0, 0; first < len(sorted); first++ {
		for end < len(sorted) && sorted[end] <= sorted[first]+width {
			end++
		}
		if end-first > len(densest) {
			densest = sorted[first:end]
		}
	}
	// Frames that are spread evenly have no mode.
	if len(densest) < len(sorted)/8 {
		densest = sorted
	}
	return dsp.Median(densest)
}

// direction is −1 for frames that play the original backwards, and else 1.
func direction(frames []scoredFrame, rate float64) float64 {
	if paceOf(frames) < -slowest*rate {
		return -1
	}
	return 1
}

// paceOf returns the frames of the original that pass in a second of the run.
func paceOf(frames []scoredFrame) float64 {
	var paces []float64
	for i, later := range frames[len(frames)/2:] {
		if later.time > frames[i].time {
			paces = append(paces, (later.position-frames[i].position)/(later.time-frames[i].time))
		}
	}
	return dsp.Median(paces)
}
