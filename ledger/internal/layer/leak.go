package layer

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/verdict"
)

// Leak gathers what a leak holds in the layer's band. It knows nothing of viewers, so
// whatever it and the reader try costs nothing in the bound. The zero value is empty.
type Leak struct {
	pieces []piece
	frames int
}

// piece is a screenshot, or a stretch of a recording.
type piece struct {
	file     string
	readings [][]extract.Residual // the likeliest first
}

// mostFrames bounds the memory, at 4.5 KB each. A recording names its viewer long before.
const mostFrames = 8000

// Add takes one observation of the reader's.
func (l *Leak) Add(o extract.StillObservation) {
	if len(o.Readings) == 0 || len(o.Readings[0]) == 0 || l.frames > mostFrames {
		return
	}
	p := piece{o.File, o.Readings}
	if first := o.Readings[0]; len(first) > 1 {
		p.readings = append(slices.Clip(p.readings), steady(first))
	}
	l.pieces, l.frames = append(l.pieces, p), l.frames+len(o.Readings)*len(o.Readings[0])
}

// steady returns the frames as if they played at the title's own speed. Where the
// footage stands still, that is a better guide than what each frame looks like.
func steady(frames []extract.Residual) []extract.Residual {
	offsets := make([]float64, len(frames))
	for i := range frames {
		offsets[i] = frames[i].SourceTime - frames[i].Time
	}
	offset, moved := dsp.Median(offsets), slices.Clone(frames)
	for i := range moved {
		moved[i].SourceTime = moved[i].Time + offset
	}
	return moved
}

// hypothesis says which pattern each of some frames shows: that of its time in the
// title, plus a shift.
type hypothesis struct {
	readings [][]extract.Residual // one of each of its pieces
	shift    float64
	prior    float64
}

// lateSeconds is how far a pattern may lag behind its frame, or the player's clock lead the title's.
const lateSeconds = 0.1

// hypotheses returns the likeliest, until they hold so many patterns in all. The priors
// add up to 1, and cost power if they are wrong, never the bound.
func (l *Leak) hypotheses(patterns int) (chosen []hypothesis) {
	var all []hypothesis
	var together [][]extract.Residual
	for _, p := range l.pieces {
		all, together = append(all, p.hypotheses(patterns, 1/float64(len(l.pieces)))...), append(together, p.readings[0])
	}
	if len(l.pieces) > 1 {
		all = append(all, hypothesis{together, 0, 2})
	}
	slices.SortStableFunc(all, func(a, b hypothesis) int { return cmp.Compare(b.prior, a.prior) })
	var total float64
	for left := patterns; left > 0 && len(all) > 0; all = all[1:] {
		chosen, total = append(chosen, all[0]), total+all[0].prior
		left -= len(all[0].patterns(mostPatterns(patterns)))
	}
	for i := range chosen {
		chosen[i].prior /= total
	}
	return chosen
}

// mostPatterns is the most that one hypothesis may take of a budget.
func mostPatterns(budget int) int { return budget / 3 }

// hypotheses places a piece as it was found, a little to each side, and ever further
// off, since footage that stands still looks the same at many times.
func (p piece) hypotheses(reach int, prior float64) (all []hypothesis) {
	single, seen := len(p.readings[0]) == 1, map[int]bool{}
	add := func(reading []extract.Residual, shift, weight float64) {
		last := patternAt(max(reading[0].SourceTime, reading[len(reading)-1].SourceTime) + shift)
		// Look-alikes of a screenshot differ little, so each pattern is tried with one.
		if last >= 0 && (!single || !seen[last]) {
			seen[last], all = true, append(all, hypothesis{[][]extract.Residual{reading}, shift, prior * weight})
		}
	}
	for rank, reading := range p.readings {
		add(reading, 0, 1/float64(1+rank))
		add(reading, -lateSeconds, 0.3/float64(1+rank))
		add(reading, lateSeconds, 0.1/float64(1+rank))
	}
	moved := p.readings[0]
	if !single {
		moved = p.readings[len(p.readings)-1]
	}
	for step := 1.0; step <= 2*float64(reach); step++ {
		add(moved, -step*patternSeconds/2, 0.05/step)
		add(moved, step*patternSeconds/2, 0.05/step)
	}
	return all
}

// patterns returns the numbers of those that its frames show, or so many of them, evenly spread.
func (h hypothesis) patterns(most int) map[int]bool {
	shown := map[int]bool{}
	for _, reading := range h.readings {
		for i := range reading {
			if n := patternAt(reading[i].SourceTime + h.shift); n >= 0 {
				shown[n] = true
			}
		}
	}
	if all := slices.Sorted(maps.Keys(shown)); len(all) > most {
		clear(shown)
		for i := range most {
			shown[all[(2*i+1)*len(all)/(2*most)]] = true
		}
	}
	return shown
}

// spectra adds up the frames of each pattern. A viewer has the same signs for all of
// those, so they must never be scored apart.
func (h hypothesis) spectra(most int) verdict.StillSpectra {
	wanted, spectra := h.patterns(most), verdict.StillSpectra{}
	for _, reading := range h.readings {
		for i := range reading {
			if n := patternAt(reading[i].SourceTime + h.shift); wanted[n] {
				spectra.Add(n, (*spectrum)(&reading[i].Spectrum))
			}
		}
	}
	return spectra
}

// Marks says which stretches of the leak were read, and where in the title they lie. The
// mark of a screenshot ends where it starts.
func (l *Leak) Marks() (marks []extract.Mark) {
	for _, p := range l.pieces {
		first, last := &p.readings[0][0], &p.readings[0][len(p.readings[0])-1]
		marks = append(marks, extract.Mark{
			File: p.file, Stream: "video:0", Start: first.Time, End: last.Time, SourceStart: math.Max(first.SourceTime, 0), Referenced: true,
		})
	}
	return marks
}
