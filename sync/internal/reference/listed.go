package reference

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
)

// tallyRun gives the list a run, of which the last so many frames are fresh.
//
// If the original is the very file that was marked, a frame's number gives its
// symbol, and the fresh frames add to the sum over the whole leak. If it was trimmed,
// each candidate must be sought at every place, in as long a run as there is.
func (v *videoReader) tallyRun(r run, fresh int) {
	if v.Listed.Tally == nil {
		return
	}
	part := run{frames: r.frames[len(r.frames)-fresh:], h: r.h}
	v.tally(part, placedTimings(part.frames, v.rate), true)
	if !v.answered() {
		// The usual timing is always tried: a faint mark does not show its own.
		usual := allHolds(v.rate)[0]
		usual.positions = rounded(trajectories(r.frames, v.rate)[usualTrajectory])
		timings := []timing{usual}
		for _, a := range attempts(r.frames, v.rate)[:2] {
			if !slices.ContainsFunc(timings, a.same) {
				timings = append(timings, a.timing)
			}
		}
		v.tally(r, timings, false)
	}
}

// same reports whether two timings put each frame in the same row.
func (t timing) same(other timing) bool {
	const slight = 0.2 // frames
	return t.hold == other.hold && slices.EqualFunc(t.positions, other.positions, func(a, b float64) bool {
		return math.Abs(a+t.phase-b-other.phase) < slight
	})
}

// placedTimings returns the likely timings of frames whose original is the very file
// that was marked.
func placedTimings(frames []scoredFrame, rate float64) (timings []timing) {
	add := func(t timing) {
		if !slices.ContainsFunc(timings, t.same) {
			timings = append(timings, t)
		}
	}
	all := trajectories(frames, rate)
	for rank, hold := range likelyHolds(frames, all, rate) {
		for i, trajectory := range slices.Concat([][]float64{hold.positions}, all) {
			t := timing{positions: trajectory, hold: hold.hold, prior: cmp.Or(hold.prior, 1) / float64(1+rank) / float64(1+3*i)}
			add(t)
			if t.positions = rounded(trajectory); t.hold == video.FramesPerSymbol(rate, 1) {
				add(t)
			}
		}
	}
	return timings
}

// rounded returns the nearest whole frames. A compressed picture lags, by up to half a
// frame where the footage is slow, and then passes for a blend of two.
func rounded(positions []float64) []float64 {
	whole := make([]float64, len(positions))
	for i, position := range positions {
		whole[i] = math.Round(position)
	}
	return whole
}

// stillSpectra adds up the frames of each half-second, once their positions are shifted.
func (v *videoReader) stillSpectra(frames []scoredFrame, positions []float64, shift float64) verdict.StillSpectra {
	spectra := verdict.StillSpectra{}
	for i, position := range positions {
		spectra.Add(max(0, int(math.Round(position+shift)))/video.FramesPerStill(v.rate), &frames[i].Still)
	}
	return spectra
}

func (v *videoReader) tally(r run, timings []timing, placed bool) {
	piece := verdict.Piece{Kind: verdict.SubtractedPicture, Start: r.frames[0].time, End: r.frames[len(r.frames)-1].time}
	for i, t := range timings {
		direct, rows := t.gather(r.frames, directOf), t.sum(r.frames, codedOf)
		o := verdict.Observation{
			Rows: rows, Prior: t.prior,
			Record: func(m verdict.Match) { v.record(v.Listed.Timeline, r, t, m) },
			Accept: v.accepter(func(c claim) bool { return picturesOwn(c, rows, direct, t.gather(r.frames, originalOf)) }),
		}
		if placed {
			o.Known = []int{format.Modulo(int(math.Round(t.origin()))/t.hold, format.Period)}
			// The holds of one trajectory share its spectra.
			if same := slices.IndexFunc(timings, func(other timing) bool { return slices.Equal(other.positions, t.positions) }); same < i {
				o.Still = piece.Observations[same].Still
			} else {
				o.Still = v.stillSpectra(r.frames, t.positions, 0)
			}
		} else {
			o.Search = verdict.AnyPlace
			o.StillAt = func(place int) verdict.StillSpectra {
				return v.stillSpectra(r.frames, t.positions, float64(place*t.hold)-t.origin())
			}
		}
		piece.Observations = append(piece.Observations, o)
	}
	v.Listed.Tally.Add(piece)
}
